import { lower } from "../../decide/admit.js";
import { SEVERAL_WRITES, WriteIndex } from "../../decide/write-index.js";
import { LIVE } from "./tuning.js";
import { History, NONE } from "../../history/history.js";
import { READ } from "../../history/kinds.js";
import { LOADED_UNKNOWN } from "../../history/marks.js";
import { hideLoadedValue } from "../../history/selection.js";
import { checkReferences } from "../../history/references.js";
import { ownersOfPieces } from "./effects.js";

/** The start of a trace, without the values of the loads that what is yet to come could excuse. */
export interface Beginning {
  history: History;
  /** Whether a violation in it stands whatever stores follow, and not only while values stay unique. */
  isBeyondStores: boolean;
}

/**
 * Holds back the loads whose value nobody has stored yet. Where values repeat a later store is a
 * likely excuse, so all the recent loads wait, as they do when certainty is wanted of a window.
 */
export function beginningOf(
  soFar: History,
  window: number | undefined,
  wantsCertainty: boolean,
): Beginning {
  const { readValues, marks, namedSources, positions } = soFar.columns;
  const columns = {
    ...soFar.columns,
    readValues: readValues.slice(),
    marks: marks?.slice(),
    namedSources: namedSources?.slice(),
    final: new Map(),
  };
  const history = new History(columns, soFar);
  columns.namedSources?.forEach((source, id) => {
    if (source >= history.length) hideLoadedValue(columns, id);
  });
  checkReferences(history);
  const { unwritten, repeats } = surveyValues(history);
  const positionOf = (id: number): number => positions?.[id] ?? id;
  const reach = window ?? (isInterleaved(history) ? LIVE.heldBack : Infinity);
  const isRecent = (id: number): boolean => positionOf(history.length - 1) - positionOf(id) < reach;
  for (const id of unwritten)
    if (window === undefined || isRecent(id)) hideLoadedValue(columns, id);
  const holdsAll = repeats || wantsCertainty;
  for (let id = history.length - 1; holdsAll && id >= 0 && isRecent(id); id--)
    hideLoadedValue(columns, id);
  return { history, isBeyondStores: window !== undefined && holdsAll };
}

function surveyValues(history: History): { unwritten: number[]; repeats: boolean } {
  const lowered = lower(history, "sc");
  const { pieces } = lowered;
  const { kinds, addresses, readValues, marks } = pieces.columns;
  const index = new WriteIndex(pieces);
  index.insertWrites(0, pieces.length);
  const ownerOf = ownersOfPieces(lowered);
  const survey = { unwritten: [] as number[], repeats: false };
  for (let piece = 0; piece < pieces.length; piece++) {
    if (!(kinds[piece] & READ) || (marks?.[piece] ?? 0) & LOADED_UNKNOWN) continue;
    const source = index.find(addresses[piece], readValues[piece]);
    if (source === NONE) survey.unwritten.push(ownerOf(piece));
    else if (source === SEVERAL_WRITES) survey.repeats = true;
  }
  return survey;
}

/** In a file that is grouped by thread, any load's store may be yet to come. */
function isInterleaved({ columns: { threads, threadIds } }: History): boolean {
  let switches = 0;
  for (let id = 1; id < threads.length; id++) if (threads[id] !== threads[id - 1]) switches++;
  return switches >= threadIds.length;
}
