import { JSON_VERSION } from "../history/assembler.js";
import type { History } from "../history/history.js";
import type { Address, Operation, ReadDetails } from "../history/operations.js";
import { groupByKey, membersOf } from "../base/arrays.js";
import { inChunks } from "./chunks.js";

/** A history as one JSON object, with a line for each operation and no line end after it. */
export function jsonText(history: History): string {
  return [...jsonChunks(history)].join("");
}

/** `jsonText` in pieces, for traces too long for one string. */
export function jsonChunks(history: History): Iterable<string> {
  return inChunks(jsonPieces(history));
}

function* jsonPieces(history: History): Generator<string> {
  const { name, expectations, columns } = history;
  const threadIds = columns.threadIds.toSorted((first, second) => first - second);
  yield `{\n  "version": ${JSON_VERSION}`;
  if (name !== undefined) yield `,\n  "name": ${JSON.stringify(name)}`;
  if (expectations.length > 0) {
    yield `,\n  "expect": ${JSON.stringify(expectations.map(({ text }) => text))}`;
  }
  if (threadIds.some((id, position) => id !== position)) {
    yield `,\n  "threadIds": [${threadIds.join(", ")}]`;
  }
  yield* memoryPieces(history, "initial");
  yield* threadPieces(history, threadIds);
  yield* memoryPieces(history, "final");
  yield "\n}";
}

function* threadPieces(history: History, threadIds: number[]): Generator<string> {
  const { threads, threadIds: idOfIndex, namedSources } = history.columns;
  const positions = new Map(threadIds.map((id, position) => [id, position]));
  const positionOfIndex = idOfIndex.map((id) => positions.get(id) ?? 0);
  const byThread = groupByKey(
    threads.map((thread) => positionOfIndex[thread]),
    threadIds.length,
  );
  // Ids count thread after thread in JSON, so those in `from` change.
  const newIds = new Int32Array(namedSources ? history.length : 0);
  if (namedSources) byThread.members.forEach((id, newId) => (newIds[id] = newId));

  yield ',\n  "threads": [';
  for (let position = 0; position < threadIds.length; position++) {
    yield position === 0 ? "\n    [" : ",\n    [";
    let separator = "";
    for (const id of membersOf(byThread, position)) {
      const operation: Operation & ReadDetails = history.operation(id);
      if (typeof operation.from === "number") operation.from = newIds[operation.from];
      const fields = Object.entries(operation).map(([key, value]) => `"${key}": ${scalar(value)}`);
      yield `${separator}\n      { ${fields.join(", ")} }`;
      separator = ",";
    }
    yield separator ? "\n    ]" : "]";
  }
  yield "\n  ]";
}

function* memoryPieces(history: History, when: "initial" | "final"): Generator<string> {
  const { addressNames, [when]: values } = history.columns;
  if (values.size === 0) return;
  let opening = `,\n  "${when}": {`;
  for (const [address, { value }] of values) {
    yield `${opening}\n    ${scalar(String(addressNames[address]))}: ${scalar(history.value(value))}`;
    opening = ",";
  }
  yield "\n  }";
}

function scalar(value: Address): string {
  return typeof value === "number" ? String(value) : JSON.stringify(String(value));
}
