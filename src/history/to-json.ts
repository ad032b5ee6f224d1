// A history as the plain data of the JSON format.
import { groupByKey, membersOf } from "../base/arrays.js";
import { renumber, type Details } from "./details.js";
import { splitOf } from "./marks.js";
import type { Address, Operation, Value } from "./operations.js";
import type { Columns } from "./columns.js";

/** The newest version of the JSON format. A history is written in the oldest that holds it. */
export const JSON_VERSION = 3;

const NUMBERS = ["addr", "old", "value", "mask"] as const;

interface Described {
  name: string | undefined;
  expectations: { text: string }[];
  columns: Columns;
  operation(id: number): Operation;
  value(code: number): Value;
}

export interface JsonParts {
  /** The fields that stand before `initial`. */
  head: Record<string, unknown>;
  initial: [address: string, value: unknown][];
  /** Each thread's operations, made as they are asked for. */
  threads: Iterable<object>[];
  final: [address: string, value: unknown][];
}

export function jsonParts(history: Described): JsonParts {
  const { name, expectations, columns } = history;
  const threadIds = columns.threadIds.toSorted((first, second) => first - second);
  const head: JsonParts["head"] = { version: versionFor(columns) };
  if (name !== undefined) head.name = name;
  if (expectations.length > 0) head.expect = expectations.map(({ text }) => text);
  if (threadIds.some((id, position) => id !== position)) head.threadIds = threadIds;
  if (columns.startsUnknown) head.startsUnknown = true;
  const memory = (when: "initial" | "final"): JsonParts["initial"] =>
    Array.from(columns[when], ([address, { value: code, width }]) => {
      const value = exact(history.value(code));
      return [String(columns.addressNames[address]), width ? { value, width } : value];
    });
  const threads = threadsOf(history, threadIds);
  return { head, initial: memory("initial"), threads, final: memory("final") };
}

export function jsonObject(history: Described): object {
  const { head, initial, threads, final } = jsonParts(history);
  return {
    ...head,
    ...(initial.length > 0 && { initial: Object.fromEntries(initial) }),
    threads: threads.map((operations) => [...operations]),
    ...(final.length > 0 && { final: Object.fromEntries(final) }),
  };
}

function versionFor({
  widths,
  masks,
  marks,
  links,
  startsUnknown,
  initial,
  final,
}: Columns): number {
  if (masks?.some(Boolean) || marks?.some(splitOf)) return 3;
  const isSized = [...initial.values(), ...final.values()].some(({ width }) => width);
  const hasAny = (column: Uint8Array | Uint16Array | undefined): boolean => !!column?.some(Boolean);
  return startsUnknown || isSized || hasAny(widths) || hasAny(marks) || hasAny(links?.sorts)
    ? 2
    : 1;
}

function threadsOf(history: Described, threadIds: number[]): Iterable<object>[] {
  const { threads, threadIds: idOfIndex, namedSources, links } = history.columns;
  const positions = new Map(threadIds.map((id, position) => [id, position]));
  const positionOfIndex = idOfIndex.map((id) => positions.get(id) ?? 0);
  const byThread = groupByKey(
    threads.map((thread) => positionOfIndex[thread]),
    threadIds.length,
  );
  // Ids count thread after thread in JSON, so references change.
  const newIds = new Int32Array(namedSources || links ? threads.length : 0);
  if (newIds.length > 0) byThread.members.forEach((id, newId) => (newIds[id] = newId));
  return threadIds.map(function* (_, position) {
    for (const id of membersOf(byThread, position)) {
      const operation: Omit<Details, "mask"> & Partial<Record<(typeof NUMBERS)[number], Address>> =
        history.operation(id);
      renumber(operation as Details, newIds);
      for (const field of NUMBERS) {
        const given = operation[field];
        if (given !== undefined) operation[field] = exact(given);
      }
      yield operation;
    }
  });
}

/** Most JSON tools would round a number that needs a bigint. */
function exact(value: Address): string | number {
  return typeof value === "bigint" ? String(value) : value;
}
