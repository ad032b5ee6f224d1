// Nothing is recorded while a run is tested. Its seed gives the same run again, with a listener.
import { NONE, type History } from "../../history/history.js";
import { HistoryBuilder } from "../../history/builder.js";
import { InputError } from "../../history/input-error.js";
import type { Machine, MemorySystem, Request, Settings } from "../protocol.js";
import { run } from "../simulate.js";
import type { TransitionEvent } from "./event.js";

/** A request that a core gave to the protocol. */
export interface TrackedRequest {
  request: Request;
  line: number;
  /** The cycles of the request and of the answer. */
  asked: number;
  answered?: number;
  found?: number;
  /** Its id in the history, once it has retired. */
  operation?: number;
}

export interface Replay {
  history: History;
  /** In the order of their answers. */
  answered: TrackedRequest[];
  unanswered: TrackedRequest[];
  /** "stuck" is a deadlock or a livelock. "broke" is any other error, in the last event. */
  ending: "finished" | "stuck" | "broke";
}

/** A protocol that has no lines keeps each word by itself. */
export const wordsInLine = ({ protocol, lineWords }: Settings): number =>
  protocol.unsupported?.includes("lineWords") ? 1 : lineWords;

/** The listener hears of each transition, and of each access as it is answered. */
export function replay(
  settings: Settings,
  listener?: (happening: TransitionEvent | TrackedRequest) => void,
): Replay {
  const answered: TrackedRequest[] = [];
  const unanswered = new Set<TrackedRequest>();
  // The weak core copies its requests, and takes up one in a cycle at most.
  const keyOf = (request: Request): unknown =>
    settings.core === "weak" ? request.issued * settings.threads + request.thread : request;
  const trackedRequests: [unknown, TrackedRequest][] = [];
  const ids = new Map<unknown, number>();
  const trace = new HistoryBuilder();
  let ending: Replay["ending"] = "finished";
  let machine: Machine;
  let hasOwnCores = false;

  const begin = (request: Request, asked: number): ((found?: number) => void) => {
    const isAccess = ["read", "write", "rmw"].includes(request.kind);
    const line = isAccess ? Math.floor(request.addr / wordsInLine(settings)) : NONE;
    const tracked: TrackedRequest = { request, line, asked };
    trackedRequests.push([keyOf(request), tracked]);
    unanswered.add(tracked);
    return (found) => {
      unanswered.delete(tracked);
      answered.push(Object.assign(tracked, { answered: machine.clock.now, found }));
      listener?.(tracked);
    };
  };
  const watch = (memory: MemorySystem, builtFor: Machine): MemorySystem => {
    [machine, hasOwnCores] = [builtFor, memory.run !== undefined];
    if (hasOwnCores) return memory;
    return {
      misses: memory.misses?.bind(memory),
      perform(request, done) {
        const end = begin(request, machine.clock.now);
        memory.perform(request, (found) => {
          end(found);
          done(found);
        });
      },
    };
  };
  try {
    run(settings, trace, {
      record: listener,
      watch,
      onRetire(request, id) {
        ids.set(keyOf(request), id);
        // Such a core performs nothing that could be watched.
        if (hasOwnCores) begin(request, request.issued)();
      },
      onStuck: () => (ending = "stuck"),
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (ending === "finished") ending = "broke";
  }
  for (const [key, tracked] of trackedRequests) tracked.operation = ids.get(key);
  return { history: trace.build(), answered, unanswered: [...unanswered], ending };
}
