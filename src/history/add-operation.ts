import type { HistoryBuilder } from "./builder.js";
import { marksOf, type Details } from "./details.js";
import { INITIAL, NONE } from "./history.js";
import { KIND_CODES } from "./kinds.js";
import { DEPENDENCY_SORTS, PAIRED, type Dependencies } from "./links.js";
import type { Operation, Value } from "./operations.js";

/** Every id fits the column, so one that is too large cannot wrap round to a real one. */
const LARGEST_ID = 2 ** 31 - 1;

/** Adds a plain operation to the thread with the given index, and returns its id. */
export function addOperation(
  builder: HistoryBuilder,
  thread: number,
  operation: Operation,
  line = 0,
): number {
  const address = "addr" in operation ? builder.addressIndex(operation.addr) : NONE;
  const loaded = builder.valueCode(operandOf(operation));
  const stores = operation.kind === "write" || operation.kind === "rmw";
  const stored = stores ? builder.valueCode(operation.value) : 0;
  const id = builder.add(KIND_CODES[operation.kind], thread, address, loaded, stored, line);
  if (operation.request !== undefined || operation.response !== undefined) {
    builder.setTimes(id, operation.request ?? NONE, operation.response ?? NONE);
  }
  if ("from" in operation && operation.from !== undefined) {
    builder.setSource(
      id,
      operation.from === "init" ? INITIAL : Math.min(operation.from, LARGEST_ID),
    );
  }
  addDetails(builder, id, KIND_CODES[operation.kind], operation);
  return id;
}

function addDetails(builder: HistoryBuilder, id: number, kind: number, details: Details): void {
  const { width, mask, dependsOn, pairedWith } = details;
  if (width !== undefined) builder.setWidth(id, width);
  if (mask !== undefined) builder.setMask(id, mask);
  builder.setMarks(id, marksOf(kind, details));
  if (pairedWith !== undefined) builder.addLink(id, Math.min(pairedWith, LARGEST_ID), PAIRED);
  for (const name in dependsOn) {
    const sort = name as keyof Dependencies;
    for (const target of dependsOn[sort] ?? []) {
      builder.addLink(id, Math.min(target, LARGEST_ID), DEPENDENCY_SORTS[sort]);
    }
  }
}

function operandOf(operation: Operation): Value {
  switch (operation.kind) {
    case "read":
      return operation.value;
    case "rmw":
      return operation.old;
    case "acquire":
      return operation.grant;
    case "barrier":
      return operation.barrier;
    case "signal":
    case "wait":
      return operation.peer;
    default:
      return 0;
  }
}
