// A spin waits for ever if it fails on the last stores, since every store is seen in the end.
import type { Execution, FinalMemory } from "./execution.js";
import { isOverwritten, latestWritings } from "./graph/coherence.js";
import type { Reading, Writing } from "./graph/events.js";
import type { Graph } from "./graph/graph.js";
import type { RetryStep } from "./steps.js";

export function readingsOfAttempt(graph: Graph, thread: number, { since }: RetryStep): Reading[] {
  return graph.threads[thread].slice(since).flatMap(({ readings }) => readings);
}

/** A failed attempt matters only as part of a deadlock. Other runs have the attempt that succeeds. */
export function isFutile(graph: Graph, thread: number, step: RetryStep): boolean {
  const isStale = ({ source }: Reading): boolean => !!source && isOverwritten(graph.order, source);
  return step.byChance || readingsOfAttempt(graph, thread, step).some(isStale);
}

/** A quick test, which passes every deadlock. */
export function mayBeDeadlock({ graph, steps }: Execution<unknown>): boolean {
  return steps.every((step) => {
    if (step.kind !== "load") return true;
    if (!step.spins) return false;
    const [cell] = graph.memory.cellsOf(step);
    return latestWritings(graph.order, cell).some(({ value }) => !step.next(value));
  });
}

export function waitsForEver({ graph, steps }: Execution<unknown>, memory: FinalMemory): boolean {
  const staysSo = ({ cell, source }: Reading): boolean =>
    memory(cell.address, cell.width) === (source as Writing).value;
  return steps.every((step, thread) => {
    if (step.kind === "retry") return readingsOfAttempt(graph, thread, step).every(staysSo);
    return step.kind !== "load" || !step.next(memory(step.address, step.width));
  });
}
