import { HistoryBuilder } from "./builder.js";
import { History, INITIAL, NONE } from "./history.js";
import { InputError } from "./input-error.js";
import { KIND_CODES } from "./kinds.js";
import type { Operation, Value } from "./operations.js";

export type Threads = readonly (readonly Operation[])[];

/** Threads, with the values that addresses start and end with. */
export interface ThreadsWithMemory {
  threads: Threads;
  initial?: Readonly<Record<string, Value>>;
  final?: Readonly<Record<string, Value>>;
}

/** Every form in which the library takes a history. */
export type HistoryInput = History | Threads | ThreadsWithMemory;

export function toHistory(input: HistoryInput): History {
  if (input instanceof History) return input;
  const whole: ThreadsWithMemory = "threads" in input ? input : { threads: input };
  const builder = new HistoryBuilder();
  whole.threads.forEach((operations, threadId) => {
    const thread = builder.threadIndex(threadId);
    for (const operation of operations) addOperation(builder, thread, operation);
  });
  for (const when of ["initial", "final"] as const) {
    for (const [address, value] of Object.entries(whole[when] ?? {})) {
      builder.setMemory(when, builder.addressIndex(address), builder.valueCode(value), 0);
    }
  }
  if (builder.length === 0) throw new InputError("the history has no operations");
  return builder.build();
}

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
    builder.setSource(id, operation.from === "init" ? INITIAL : operation.from);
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
