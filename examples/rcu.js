// RCU Classic on processors with cooperative scheduling. The writer replaces an object, and then
// runs on each processor in turn before it collects the old one. A reader holds a pointer only
// between two context switches, so by then no reader can have the old object.
//
//   seqcheck explore examples/rcu.js --model pso
//   seqcheck explore examples/rcu.js --export skippedProcessor

const [OLD, NEW] = [1, 2];
const [IDLE, BUSY] = [0, 1];
const [UNUSED, LIVE, COLLECTED] = [0, 1, 2];

/** Gives up a processor. A context switch finishes the accesses before it. */
function* halt(m, processor) {
  yield* m.fence();
  yield* m.store(`processor${processor}`, IDLE);
}

/** Waits in a processor's ready list until the task that runs there gives it up. */
function* resched(m, from, to) {
  yield* halt(m, from);
  yield* m.rmwWhen(
    `processor${to}`,
    (state) => state === IDLE,
    () => BUSY,
  );
  yield* m.fence();
}

function* dereference(m, object) {
  const throughPointer = { dependsOn: { address: "pointer" } };
  const value = yield* m.load(`object${object}.value`, throughPointer);
  const state = yield* m.load(`object${object}.state`, throughPointer);
  if (state === COLLECTED) throw new Error(`object ${object} was collected while in use`);
  if (state === UNUSED || value === 0) throw new Error(`object ${object} was not filled in yet`);
}

/** The writer starts on processor 0, and each reader on a processor of its own. */
export function rcu({
  readers = 2,
  rounds = 2,
  skipsProcessor = false,
  keepsPointer = false,
  fenceBeforePublishing = true,
} = {}) {
  const others = Array.from({ length: readers }, (_, index) => index + 1);

  function* writer(m) {
    const value = yield* m.load(`object${OLD}.value`);
    yield* m.store(`object${NEW}.value`, value + 1);
    yield* m.store(`object${NEW}.state`, LIVE);
    if (fenceBeforePublishing) yield* m.fence();
    yield* m.store("pointer", NEW);

    let current = 0;
    for (const next of [...(skipsProcessor ? others.slice(0, -1) : others), 0]) {
      yield* resched(m, current, next);
      current = next;
    }
    yield* m.store(`object${OLD}.state`, COLLECTED);
  }

  const readerOn = (processor) =>
    function* reader(m) {
      let object;
      for (let round = 0; round < rounds; round++) {
        if (round > 0) yield* resched(m, processor, processor);
        if (round === 0 || !keepsPointer) object = yield* m.load("pointer");
        yield* dereference(m, object);
      }
      yield* halt(m, processor);
    };

  return {
    initial: {
      pointer: OLD,
      [`object${OLD}.value`]: 1,
      [`object${OLD}.state`]: LIVE,
      ...Object.fromEntries([0, ...others].map((processor) => [`processor${processor}`, BUSY])),
    },
    threads: [writer, ...others.map(readerOn)],
    check: (returns, memory) => memory(`object${OLD}.state`) === COLLECTED,
  };
}

export const skippedProcessor = rcu({ skipsProcessor: true });
export const keptPointer = rcu({ keepsPointer: true });
/** It holds under sc and tso, and fails under pso. */
export const noFence = rcu({ fenceBeforePublishing: false });

export default rcu();
