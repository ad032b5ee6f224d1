import { countUpTo, lookedUp } from "../../base/arrays.js";
import { NONE, type Columns, type History } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import {
  ACQUIRE_MARK,
  LOADED_UNKNOWN,
  PASSES_ALL,
  RELEASE_MARK,
  STORED_UNKNOWN,
} from "../../history/marks.js";
import { pickColumns } from "../../history/selection.js";
import { Cells } from "./cells.js";
import { Pieces } from "./pieces.js";

/**
 * A history for something that knows only whole words and full fences, such as "the model pow".
 * Partial fences are left out. Throws InputError where leaving out a detail could invent a violation.
 */
export function plainView(history: History, who: string): History {
  const { widths, marks, startsUnknown } = history.columns;
  if (startsUnknown) {
    const cause = `${who} needs to know the initial memory; if it is all zero, give --initial zero`;
    throw new InputError(cause, { file: history.file });
  }
  const hidden =
    marks?.findIndex((bits) => (bits & (LOADED_UNKNOWN | STORED_UNKNOWN)) !== 0) ?? NONE;
  if (hidden !== NONE)
    throw history.errorAt(hidden, `${who} needs every value, but the trace does not show this one`);
  const cells = widths && new Cells(history);
  if (cells?.cutsAnything) {
    const { addresses } = history.columns;
    const isCut = (width: number, id: number): boolean =>
      width > 0 && cells.end(addresses[id], width) - cells.first(addresses[id]) > 1;
    const id = Math.max(0, widths?.findIndex(isCut) ?? 0);
    throw history.errorAt(
      id,
      `${who} needs accesses that overlap to be of one width, and aligned, with no mask or split`,
    );
  }
  if (!marks?.some((bits) => bits & PASSES_ALL)) return history;
  const kept = countUpTo(history.length).filter((id) => !(marks[id] & PASSES_ALL));
  return new Pieces(keptColumns(history, kept), history, kept);
}

/** The details of a history that its plain view gives no meaning, in words. */
export function ignoredDetails({ columns: { marks, links } }: History): string[] {
  const has = (wanted: number): boolean => marks?.some((bits) => bits & wanted) ?? false;
  return [
    ...(has(ACQUIRE_MARK | RELEASE_MARK) ? ["acquire and release marks"] : []),
    ...(has(PASSES_ALL) ? ["partial fences"] : []),
    ...(links ? ["dependencies and exclusive pairs"] : []),
  ];
}

function keptColumns({ columns, length }: History, kept: Int32Array): Columns {
  const newIds = new Int32Array(length);
  kept.forEach((id, newId) => (newIds[id] = newId));
  const picked = pickColumns(columns, kept);
  const namedSources = picked.namedSources && lookedUp(picked.namedSources, newIds);
  return { ...picked, namedSources, widths: undefined, marks: undefined };
}
