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
import type { Address } from "../history/operations.js";
import { inChunks } from "./chunks.js";
import { afterTag, isStatement } from "./axe-noise.js";
import { isPlainName } from "./axe-syntax.js";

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

/** Such as `M[1] := 5`, with no thread or times. */
export function operationText(history: History, id: number): string {
  const { kinds, addresses, addressNames, readValues, writeValues } = history.columns;
  const place = addresses[id] === NONE ? "" : addressText(addressNames[addresses[id]]);
  const loaded = history.value(readValues[id]);
  const stored = history.value(writeValues[id]);
  switch (kinds[id]) {
    case READ:
      return `${place} == ${loaded}`;
    case WRITE:
      return `${place} := ${stored}`;
    case RMW:
      return `{ ${place} == ${loaded}; ${place} := ${stored} }`;
    case FENCE:
      return "sync";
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
  yield* memoryLines(history, "initial");
  for (let id = 0; id < history.length; id++) {
    const remark = comment?.(id);
    const ending = remark ? `  # ${commentText(remark)}\n` : "\n";
    yield `${history.thread(id)}: ${operationText(history, id)}${details(history, id)}${ending}`;
  }
  yield* memoryLines(history, "final");
  yield "check\n";
}

function* memoryLines(history: History, when: "initial" | "final"): Generator<string> {
  const keyword = when === "initial" ? "init" : "final";
  for (const [address, { value }] of history.columns[when]) {
    const place = addressText(history.columns.addressNames[address]);
    yield `${keyword} ${place} == ${history.value(value)}\n`;
  }
}

function details({ columns }: History, id: number): string {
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
