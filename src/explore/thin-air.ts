// A model forbids a value that justifies itself only if it is told of the dependencies on the way.
// Where a program leaves some out, they show when its threads are run again with other values.
import type { Address, Value } from "../history/operations.js";
import { START, type Event } from "./graph/events.js";
import type { Graph } from "./graph/graph.js";
import type { Step, Subject } from "./steps.js";

/**
 * A store is grounded if its thread still makes it when only the loads of grounded stores get their
 * values. True if each load has such a source. `ways` has each thread's choices. Widths must be 0.
 */
export function isGrounded(graph: Graph, subject: Subject<unknown>, ways: number[][]): boolean {
  const readings = graph.events.flatMap((event) => event.readings);
  if (!readings.some(({ expected }) => expected)) return true;
  const grounded = new Set([START]);
  for (let known = 0; known < grounded.size;) {
    known = grounded.size;
    graph.threads.forEach((events, thread) =>
      runAgain(subject, thread, events, ways[thread], grounded),
    );
  }
  return readings.every(({ source }) => !source || grounded.has(source.store));
}

/** Any other load gets what it would if the thread ran alone. */
function runAgain(
  subject: Subject<unknown>,
  thread: number,
  events: Event[],
  ways: number[],
  grounded: Set<Event>,
): void {
  const readings = events.flatMap((event) => event.readings);
  const writings = events.flatMap((event) => event.writings);
  const stored = new Map<Address, Value>();
  let [loads, choices] = [0, 0];
  let step: Step<unknown> | undefined = subject.threads[thread];
  while (step && step.kind !== "end" && step.kind !== "retry") {
    if (step.kind === "choice") step = step.next(Math.min(ways[choices++] ?? 0, step.ways - 1));
    else if (step.kind === "load") {
      const address: Address = step.address;
      const source = readings[loads++]?.source;
      const isSure = source?.cell.address === address && grounded.has(source.store);
      step = step.next(
        isSure ? source.value : (stored.get(address) ?? subject.initial(address, 0)),
      );
    } else {
      if (step.kind === "store") {
        stored.set(step.address, step.value);
        for (const { store, cell, value } of writings) {
          if (cell.address === step.address && value === step.value) grounded.add(store);
        }
      }
      step = step.next();
    }
  }
}
