import { flatten } from "../support/histories.js";
import { addressesOf, reaches } from "./sync-order.js";

/**
 * The state machine of location consistency, run in every order. Each location has agents of its
 * own. An event is known by the set of the writes at or before it, and a write by its value.
 */
export function literalLc(history) {
  const all = flatten(history);
  return addressesOf(all).every((addr) => {
    const todo = history.threads.map((operations) => operations.filter((op) => op.addr === addr));
    const readable = (value, seen, earlierThan) =>
      value in earlierThan && !seen.some((other) => earlierThan[other].includes(value));
    const step = (state, thread) => {
      const [next, ...rest] = state.todo[thread];
      const seen = state.latestEvent[thread];
      const moved = { ...state, todo: state.todo.with(thread, rest) };
      const after = (writes) =>
        state.latestEvent.with(thread, [...new Set([...seen, ...writes])].sort());
      switch (next?.kind) {
        case "read":
          return readable(next.value, seen, state.earlierThan) ? [moved] : [];
        case "write": {
          const earlierThan = { ...state.earlierThan, [next.value]: seen };
          return [{ ...moved, earlierThan, latestEvent: after([next.value]) }];
        }
        case "acquire":
          if (state.releases + 1 !== next.grant) return [];
          return [{ ...moved, latestEvent: after(state.latestRelease) }];
        case "release":
          return [{ ...moved, latestRelease: seen, releases: state.releases + 1 }];
        default:
          return [];
      }
    };
    const isDone = ({ todo, latestEvent, earlierThan }) =>
      todo.flat().length === 0 &&
      (!(addr in history.final) || readable(history.final[addr], latestEvent.flat(), earlierThan));
    const start = {
      todo,
      latestEvent: todo.map(() => [0]),
      latestRelease: [0],
      releases: 0,
      earlierThan: { 0: [] },
    };
    return reaches(start, (state) => todo.flatMap((_, thread) => step(state, thread)), isDone);
  });
}
