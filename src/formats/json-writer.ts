import type { History } from "../history/history.js";
import { jsonParts, type JsonParts } from "../history/to-json.js";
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
  const { head, initial, threads, final } = jsonParts(history);
  const headLines = Object.entries(head).map(
    ([field, value]) =>
      `  "${field}": ${field === "expect" ? JSON.stringify(value) : oneLine(value)}`,
  );
  yield `{\n${headLines.join(",\n")}`;
  yield* memoryPieces("initial", initial);
  yield ',\n  "threads": [';
  for (const [position, operations] of threads.entries()) {
    yield position === 0 ? "\n    [" : ",\n    [";
    let separator = "";
    for (const operation of operations) {
      yield `${separator}\n      ${oneLine(operation)}`;
      separator = ",";
    }
    yield separator ? "\n    ]" : "]";
  }
  yield "\n  ]";
  yield* memoryPieces("final", final);
  yield "\n}";
}

function* memoryPieces(field: string, values: JsonParts["initial"]): Generator<string> {
  if (values.length === 0) return;
  let opening = `,\n  "${field}": {`;
  for (const [address, value] of values) {
    yield `${opening}\n    ${JSON.stringify(address)}: ${oneLine(value)}`;
    opening = ",";
  }
  yield "\n  }";
}

function oneLine(value: unknown): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(oneLine).join(", ")}]`;
  const fields = Object.entries(value).map(([field, inner]) => `"${field}": ${oneLine(inner)}`);
  return `{ ${fields.join(", ")} }`;
}
