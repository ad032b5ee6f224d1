import { INITIAL, NONE, type History } from "../history/history.js";
import {
  ACQUIRE,
  BARRIER,
  FENCE,
  kindName,
  READ,
  RELEASE,
  RMW,
  SIGNAL,
  WAIT,
  WRITE,
} from "../history/kinds.js";
import { linkedFrom, type Links } from "../history/links.js";
import {
  fenceSets,
  LOADED_UNKNOWN,
  splitOf,
  STORED_UNKNOWN,
  type FenceSets,
} from "../history/marks.js";
import type { Address, Value } from "../history/operations.js";
import { hex } from "../history/values.js";
import { inChunks } from "./chunks.js";
import { afterTag, isStatement } from "./axe-noise.js";
import { isPlainName, LINK_WORDS, MARK_WORDS } from "./axe-words.js";

export interface AxeTextOptions {
  /** In place of the history's own name. */
  name?: string;
  /** A comment for the end of an operation's line. */
  comment?: (id: number) => string | undefined;
}

/** Such as `M[1]`, `M[flag]` or `M["a b"]`. */
export function addressText(address: Address): string {
  if (typeof address !== "string" || isPlainName(address)) return `M[${address}]`;
  // Escaped, so that no name can pass for the tag of a log or for a damaged byte.
  return `M[${JSON.stringify(address).replaceAll("#", "\\u0023").replaceAll("\ufffd", "\\ufffd")}]`;
}

/** An address of a history as its input spelled it, such as `M[0x10]`. */
export function placeText(history: History, address: number): string {
  const name = history.columns.addressNames[address];
  return typeof name === "string" ? addressText(name) : `M[${history.addressSpelling(address)}]`;
}

/** Such as `M[0x10]:4 := 5 rel`, for a message: with no thread, references or times. */
export function operationText(
  history: History,
  id: number,
  spell?: (code: number) => string,
): string {
  const address = history.columns.addresses[id];
  return textAt(address === NONE ? "" : placeText(history, address), history, id, spell);
}

function textAt(
  address: string,
  history: History,
  id: number,
  spell?: (code: number) => string,
): string {
  const { kinds, readValues, writeValues, widths, masks } = history.columns;
  const marks = history.columns.marks?.[id] ?? 0;
  const place = address + widthText(widths?.[id]);
  // Grants, barriers and peers are no values.
  const valueText = (code: number): Value | string =>
    spell && kinds[id] & RMW ? spell(code) : history.value(code);
  const loaded = marks & LOADED_UNKNOWN ? "?" : valueText(readValues[id]);
  const stored = marks & STORED_UNKNOWN ? "?" : valueText(writeValues[id]);
  const details = (masks?.[id] ? ` mask ${hex(history.value(masks[id]))}` : "") + marksText(marks);
  switch (kinds[id]) {
    case READ:
      return `${place} == ${loaded}${details}`;
    case WRITE:
      return `${place} := ${stored}${details}`;
    case RMW:
      return `{ ${place} == ${loaded}; ${place} := ${stored} }${details}`;
    case FENCE:
      return marks === 0 ? "sync" : fenceText(fenceSets(marks));
    case ACQUIRE:
      return `acquire ${place} grant ${loaded}`;
    case RELEASE:
      return `release ${place}`;
    case BARRIER:
    case SIGNAL:
    case WAIT:
      return `${kindName(kinds[id])} ${loaded}`;
    default:
      return kindName(kinds[id]);
  }
}

function widthText(width: number | undefined): string {
  return width ? `:${width}` : "";
}

function marksText(marks: number): string {
  if (marks === 0) return "";
  const split = splitOf(marks) ? ` split ${splitOf(marks)}` : "";
  return split + MARK_WORDS.map(({ word, mark }) => (marks & mark ? ` ${word}` : "")).join("");
}

function fenceText({ pred, succ, variant }: FenceSets): string {
  return variant === "isb" ? "isb" : `sync ${variant ?? `${pred},${succ}`}`;
}

/** The whole trace, up to and with its `check` line. */
export function axeText(history: History, options?: AxeTextOptions): string {
  return [...axeChunks(history, options)].join("");
}

/** `axeText` in pieces, for traces too long for one string. */
export function axeChunks(history: History, options: AxeTextOptions = {}): Iterable<string> {
  return inChunks(axeLines(history, options));
}

function* axeLines(history: History, options: AxeTextOptions): Generator<string> {
  const { name = history.name, comment } = options;
  for (const { text } of history.expectations) yield `# expect: ${commentText(text)}\n`;
  if (name) yield `# ${commentText(name).replace(/^(expect)\s*:/i, "$1")}\n`;
  const { addresses, addressNames, links, startsUnknown } = history.columns;
  const positions = links && positionsInThreads(history);
  if (startsUnknown) yield "init unknown\n";
  yield* memoryLines(history, "initial");
  for (let id = 0; id < history.length; id++) {
    const remark = comment?.(id);
    const ending = remark ? `  # ${commentText(remark)}\n` : "\n";
    // Axe itself reads decimal addresses only.
    const place = addresses[id] === NONE ? "" : addressText(addressNames[addresses[id]]);
    const linked = positions ? linksText(links, positions, id) : "";
    const operation = `${textAt(place, history, id)}${linked}${sourceAndTimes(history, id)}`;
    yield `${history.thread(id)}: ${operation}${ending}`;
  }
  yield* memoryLines(history, "final");
  yield "check\n";
}

function* memoryLines(history: History, when: "initial" | "final"): Generator<string> {
  const keyword = when === "initial" ? "init" : "final";
  for (const [address, { value, width }] of history.columns[when]) {
    const place = addressText(history.columns.addressNames[address]);
    yield `${keyword} ${place}${widthText(width)} == ${history.value(value)}\n`;
  }
}

function positionsInThreads({ columns: { threads, threadIds } }: History): Int32Array {
  const counts = new Int32Array(threadIds.length);
  return threads.map((thread) => counts[thread]++);
}

function linksText(links: Links, positions: Int32Array, id: number): string {
  if (links.start[id] === links.start[id + 1]) return "";
  const texts = LINK_WORDS.map(({ word, sort }) => {
    const distances = linkedFrom(links, id, sort).map((to) => ` ^${positions[id] - positions[to]}`);
    return distances.length > 0 ? ` ${word}${distances.join("")}` : "";
  });
  return texts.join("");
}

function sourceAndTimes({ columns }: History, id: number): string {
  const source = columns.namedSources?.[id] ?? NONE;
  const request = columns.requestTimes?.[id] ?? NONE;
  const response = columns.responseTimes?.[id] ?? NONE;
  const from = source === NONE ? "" : ` from ${source === INITIAL ? "init" : source}`;
  if (request === NONE && response === NONE) return from;
  return `${from} @ ${request === NONE ? "" : request}:${response === NONE ? "" : response}`;
}

/** Keeps a comment on one line, and from passing for the tag of a log. */
function commentText(text: string): string {
  const line = text.replace(/[\r\n]+/g, " ").trim();
  const tagged = afterTag(`#${line}`);
  return tagged !== undefined && isStatement(tagged) ? line.replace(/\baxe\b/gi, "($&)") : line;
}
