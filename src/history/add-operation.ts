import type { HistoryBuilder } from "./builder.js";
import { INITIAL, NONE } from "./history.js";
import { KIND_CODES } from "./kinds.js";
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
  return id;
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
