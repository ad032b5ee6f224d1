// The spin lock of Kato, Ichiba, Honda and Takada, "Model Checking of the Spin-lock in Consideration
// of Hardware Behavior". Each processor adds 1 to a counter while it holds the lock, so an update is
// lost if the lock fails to exclude.
//
//   seqcheck explore examples/spinlock.js --model pso
//   seqcheck explore examples/spinlock.js --model pso --export noFence

const FREE = 0;
const TAKEN = 1;

export function spinLock({
  processors = 2,
  rounds = 1,
  fenceAfterAcquire = false,
  fenceBeforeRelease = false,
} = {}) {
  function* acquire(m) {
    yield* m.retry(function* () {
      if ((yield* m.loadLinked("lock")) !== FREE) return false;
      return yield* m.storeConditional("lock", TAKEN);
    });
    if (fenceAfterAcquire) yield* m.fence();
  }

  function* release(m) {
    if (fenceBeforeRelease) yield* m.fence();
    yield* m.store("lock", FREE);
  }

  function* processor(m) {
    for (let round = 0; round < rounds; round++) {
      yield* acquire(m);
      const count = yield* m.load("counter");
      yield* m.store("counter", count + 1);
      yield* release(m);
    }
  }

  return {
    threads: Array.from({ length: processors }, () => processor),
    check: (returns, memory) => memory("counter") === processors * rounds,
  };
}

/** Enough under sc and tso. */
export const noFence = spinLock();
/** Enough under pso. */
export const releaseFence = spinLock({ fenceBeforeRelease: true });

export default spinLock({ fenceAfterAcquire: true, fenceBeforeRelease: true });
