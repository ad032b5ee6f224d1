import { readFileSync } from "node:fs";
import fc from "fast-check";
import { parseTraces, read, write } from "../../src/index.js";
import { fixture } from "../support/paths.js";

export const fixtureTraces = (folder) => parseTraces(readFileSync(fixture(folder, "tests.axe")));

/**
 * Runs of a memory in which each thread has its own copy and takes in the others' stores late.
 * They keep clear of the shallow cycles that end most random histories,
 * so the verdict turns on the derived orders. A `lag` of 0 gives SC runs.
 */
export function replicatedRuns({ threads = 3, operations = 16, addresses = 2, lag = 3 } = {}) {
  const uniform = (count) => fc.noBias(fc.nat(count - 1));
  const step = fc.tuple(uniform(threads), uniform(addresses), fc.boolean(), uniform(lag + 1));
  return fc.array(step, { minLength: operations, maxLength: operations }).map((steps) => {
    const stores = [];
    const cores = Array.from({ length: threads }, () => ({ program: [], memory: {}, taken: 0 }));
    for (const [thread, addr, isStore, behind] of steps) {
      const core = cores[thread];
      for (; core.taken < stores.length - behind; core.taken++) {
        const { addr, value } = stores[core.taken];
        core.memory[addr] = Math.max(core.memory[addr] ?? 0, value);
      }
      if (isStore) stores.push({ addr, value: (core.memory[addr] = stores.length + 1) });
      core.program.push({ kind: isStore ? "write" : "read", addr, value: core.memory[addr] ?? 0 });
    }
    return { threads: cores.map((core) => core.program), final: {} };
  });
}

/** A history's operations as plain objects, thread after thread. */
export function toThreads(history) {
  const threads = [];
  for (let id = 0; id < history.length; id++) {
    (threads[history.thread(id)] ??= []).push(history.operation(id));
  }
  return { threads: threads.filter(Boolean), final: {} };
}

/** Store buffering behind `threads` independent threads, which a frontier search must exhaust. */
export function wideViolation(threads, rounds = 4) {
  const bystanders = Array.from({ length: threads }, (_, addr) =>
    Array.from({ length: rounds }, (_, round) => [
      write(addr, round + 1),
      read(addr, round + 1),
    ]).flat(),
  );
  return [...bystanders, [write("x", 1), read("y", 0)], [write("y", 1), read("x", 0)]];
}
