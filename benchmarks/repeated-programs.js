// Traces of small programs whose values repeat, as Axe text grouped by thread.
import { Random } from "../dist/src/base/random.js";

const [LOCK, COUNTER] = [0, 1];

/**
 * Runs one generator for each thread under a random schedule. A generator yields `[address]` to
 * load, `[address, value]` to store and `[address, value, true]` to swap, and is sent what it read.
 * The value of a swap may be a function of the old one.
 */
function interleave(programs, random, { buffered = false, grouped = true }) {
  const memory = [];
  const lines = [];
  const running = programs.map((program, thread) => ({ program, thread, buffer: [] }));
  while (running.length > 0) {
    const core = random.pick(running);
    const drain = (count) => {
      for (const [address, value] of core.buffer.splice(0, count)) memory[address] = value;
    };
    if (random.chance(core.buffer.length / 4)) drain(1);
    const { done, value: [address, operand, swaps] = [] } = core.program.next(core.loaded);
    if (done || swaps) drain(Infinity);
    if (done) {
      running.splice(running.indexOf(core), 1);
      continue;
    }
    core.loaded = core.buffer.findLast(([other]) => other === address)?.[1] ?? memory[address] ?? 0;
    const value = typeof operand === "function" ? operand(core.loaded) : operand;
    const [load, store] = [`M[${address}] == ${core.loaded}`, `M[${address}] := ${value}`];
    const text = swaps ? `{ ${load}; ${store} }` : value === undefined ? load : store;
    lines.push({ thread: core.thread, text });
    if (value !== undefined) core.buffer.push([address, value]);
    if (swaps || !buffered) drain(Infinity);
  }
  if (grouped) lines.sort((left, right) => left.thread - right.thread);
  return lines.map(({ thread, text }) => `${thread}: ${text}\n`).join("");
}

/**
 * Threads that take a lock of 0 and 1 in turn. `testFirst` spins on a load before each swap, and
 * `counter` adds one to a shared word inside. `fault` is "early-entry", where a swap half-way
 * through finds 0 in a lock that is held, or "phantom-holder", where the last release is followed
 * by one more failed swap in each thread.
 */
export function spinLockTrace({ operations, threads = 2, seed = 1, ...shape }) {
  const { testFirst, counter, fault } = shape;
  let left = operations;
  const step = (...access) => (left--, access);
  function* program() {
    while (left > 0) {
      do while (testFirst && (yield step(LOCK)) === 1);
      while ((yield step(LOCK, 1, true)) === 1);
      if (counter) yield step(COUNTER, (yield step(COUNTER)) + 1);
      yield step(LOCK, 0);
    }
  }
  const programs = Array.from({ length: threads }, program);
  const text = interleave(programs, new Random(seed), shape);
  return fault ? FAULTS[fault](text, threads) : text;
}

const FAULTS = {
  "early-entry"(text) {
    const [failed, won] = ["== 1; M[0] := 1", "== 0; M[0] := 1"];
    const at = text.indexOf(failed, text.length / 4);
    return text.slice(0, at) + won + text.slice(at + failed.length);
  },
  "phantom-holder": (text, threads) =>
    text + Array.from({ length: threads }, (_, id) => `${id}: { M[0] == 1; M[0] := 1 }\n`).join(""),
};

/** Random loads and stores. A share `repeats` of the stores draw from `values` values, 0 first. */
export function smallValueTrace({ operations, threads, addresses, seed = 1, ...shape }) {
  const { values, repeats = 1 } = shape;
  const random = new Random(seed);
  let fresh = values;
  function* program() {
    for (let step = 0; step < operations / threads; step++) {
      const address = random.below(addresses);
      if (random.chance(0.5)) yield [address];
      else yield [address, random.chance(repeats) ? random.below(values) : fresh++];
    }
  }
  return interleave(Array.from({ length: threads }, program), random, shape);
}

/** Each thread stores 0, 1 and 2 in turn to a word that its neighbour loads between two barriers. */
export function barrierTrace({ rounds, threads, seed = 1, ...shape }) {
  const [ARRIVED, SENSE, FIRST_WORD] = [0, 1, 2];
  function* barrier(sense) {
    if ((yield [ARRIVED, (count) => count + 1, true]) < threads - 1) {
      while ((yield [SENSE]) !== sense);
      return;
    }
    yield [ARRIVED, 0];
    yield [SENSE, sense];
  }
  function* program(_, thread) {
    for (let round = 0; round < rounds; round++) {
      yield [FIRST_WORD + thread, round % 3];
      yield* barrier(1);
      yield [FIRST_WORD + ((thread + 1) % threads)];
      yield* barrier(0);
    }
  }
  return interleave(Array.from({ length: threads }, program), new Random(seed), shape);
}
