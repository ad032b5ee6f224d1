import { Random } from "../../src/base/random.js";

/**
 * A long run of a machine with a copy of memory for each thread. Stores reach the copies in one
 * order but at different times, and a release waits for its thread's. So it is RC, and racing
 * threads can tell that its stores are not atomic.
 */
export function runCopies({ threads, operations, addresses, locks, syncPercent, seed }) {
  const random = new Random(seed);
  const stored = new Array(addresses).fill(0);
  const grants = new Array(locks).fill(0);
  const taken = new Set();
  const cores = Array.from({ length: threads }, () => ({
    trace: [],
    copy: stored.slice(),
    unreleased: new Map(),
    held: undefined,
  }));
  const publish = (core) => {
    for (const [addr, value] of core.unreleased) {
      for (const { copy } of cores) copy[addr] = Math.max(copy[addr], value);
    }
    core.unreleased.clear();
  };
  for (let step = 0; step < operations; step++) {
    const core = cores[random.below(threads)];
    const addr = random.below(addresses);
    const lock = core.held ?? random.below(locks);
    if (random.below(100) < syncPercent && (core.held !== undefined || !taken.has(lock))) {
      if (taken.delete(lock)) {
        publish(core);
        core.trace.push({ kind: "release", addr: lock });
        core.held = undefined;
      } else {
        taken.add((core.held = lock));
        core.trace.push({ kind: "acquire", addr: lock, grant: ++grants[lock] });
      }
    } else if (random.below(2) === 0) {
      core.unreleased.set(addr, (core.copy[addr] = ++stored[addr]));
      core.trace.push({ kind: "write", addr, value: stored[addr] });
    } else {
      if (random.below(2) === 0)
        core.copy[addr] += random.below(stored[addr] - core.copy[addr] + 1);
      core.trace.push({ kind: "read", addr, value: core.copy[addr] });
    }
  }
  return cores.map(({ trace }) => trace);
}
