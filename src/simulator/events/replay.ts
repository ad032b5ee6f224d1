// Nothing is recorded while a run is tested. Its seed gives the same run again, with a listener.
import type { History } from "../../history/history.js";
import { HistoryBuilder } from "../../history/builder.js";
import { InputError } from "../../history/input-error.js";
import type { MemorySystem, Request, Settings } from "../protocol.js";
import { run } from "../simulate.js";
import type { TransitionEvent } from "./event.js";

/** A request that a core gave to the protocol. */
export interface Performance {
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
  answered: Performance[];
  unanswered: Performance[];
  /** "stuck" is a deadlock or a livelock. "broke" is any other error, in the last event. */
  ending: "finished" | "stuck" | "broke";
}

/** The listener hears of each transition, and of each access as it is answered. */
export function replay(
  settings: Settings,
  listener?: (happening: TransitionEvent | Performance) => void,
): Replay {
  const answered: Performance[] = [];
  const unanswered = new Set<Performance>();
  // A core may copy a request, but no two of a thread are issued in one cycle.
  const keyOf = ({ thread, issued }: Request): number => issued * settings.threads + thread;
  const performances: [number, Performance][] = [];
  const ids = new Map<number, number>();
  const trace = new HistoryBuilder();
  let ending: Replay["ending"] = "finished";

  const watched = (memory: MemorySystem, now: () => number): MemorySystem["perform"] => {
    const perform = memory.perform?.bind(memory);
    return (request, done) => {
      if (!["read", "write", "rmw"].includes(request.kind)) return perform(request, done);
      const line = Math.floor(request.addr / settings.lineWords);
      const performance: Performance = { request, line, asked: now() };
      performances.push([keyOf(request), performance]);
      unanswered.add(performance);
      perform(request, (found) => {
        unanswered.delete(performance);
        answered.push(Object.assign(performance, { answered: now(), found }));
        listener?.(performance);
        done(found);
      });
    };
  };
  try {
    run(settings, trace, {
      record: listener,
      onBuilt: (memory, { clock }) => void (memory.perform = watched(memory, () => clock.now)),
      onRetire: (request, id) => ids.set(keyOf(request), id),
      onStuck: () => (ending = "stuck"),
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (ending === "finished") ending = "broke";
  }
  for (const [key, performance] of performances) performance.operation = ids.get(key);
  return { history: trace.build(), answered, unanswered: [...unanswered], ending };
}
