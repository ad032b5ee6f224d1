// Tests a concurrent queue against a FIFO queue, with two enqueuers and a dequeuer. Each call takes
// a ticket from a shared clock before and after it, which shows the calls that do not overlap.

export const EMPTY = -1;
/** The calls that each client makes. */
export const CLIENTS = [[{ enqueues: 10 }], [{ enqueues: 20 }], [{}, {}]];

/** `queue` has `enqueue(m, client, value)`, `dequeue(m, client)` and perhaps a `server` thread. */
export function queueProgram(queue) {
  const tick = (m) => m.rmw("clock", (time) => time + 1);

  function* makeCalls(m, client) {
    const calls = [];
    for (const { enqueues } of CLIENTS[client]) {
      const start = yield* tick(m);
      let call = { enqueues };
      if (enqueues) yield* queue.enqueue(m, client, enqueues);
      else call = { dequeues: yield* queue.dequeue(m, client) };
      calls.push({ ...call, start, end: yield* tick(m) });
    }
    return calls;
  }

  const enqueuer = (client) =>
    function* enqueuer(m) {
      return yield* makeCalls(m, client);
    };
  function* dequeuer(m) {
    return yield* makeCalls(m, 2);
  }

  return {
    threads: [enqueuer(0), enqueuer(1), dequeuer, ...(queue.server ? [queue.server] : [])],
    check: (returns) => isLinearizable(returns.slice(0, CLIENTS.length).flat()),
  };
}

/** Whether the calls have an order that a FIFO queue could give, and that keeps real time. */
export function isLinearizable(calls, items = []) {
  if (calls.length === 0) return true;
  return calls.some((first) => {
    if (calls.some((other) => other.end < first.start)) return false;
    const rest = calls.filter((other) => other !== first);
    if (first.enqueues) return isLinearizable(rest, [...items, first.enqueues]);
    return first.dequeues === (items[0] ?? EMPTY) && isLinearizable(rest, items.slice(1));
  });
}
