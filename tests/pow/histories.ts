import fc from "fast-check";
import { parseTraces } from "../../src/formats/parse.js";
import { Random } from "../../src/base/random.js";
import { powTrace } from "./machine.js";

export const machineHistory = (shape, seed = 1) =>
  parseTraces(powTrace(new Random(seed), shape))[0];

/**
 * Small histories that are coherent at each address and have many fences and dependencies, so that
 * POW's own rules decide them. `untimed` and `backwards` are the chances that a time is missing and
 * that a thread's clock jumps back.
 */
export function fencedHistories(shape = {}) {
  return fc.noBias(fc.nat()).map((seed) => fencedHistory(new Random(seed), shape));
}

export function fencedHistory(random, { operations = 16, untimed = 0.15, backwards = 0 } = {}) {
  const threads = Array.from({ length: random.between(2, 4) }, () => []);
  const newest = Array(random.between(2, 3)).fill(0);
  const views = threads.map(() => newest.slice());
  const clocks = threads.map(() => random.below(8));
  let fencesLeft = Math.ceil(operations / 4);
  for (let count = random.between(operations >> 1, operations); count > 0; count--) {
    const thread = random.below(threads.length);
    const addr = random.below(newest.length);
    const view = views[thread];
    let kind = random.pick(["read", "read", "read", "read", "write", "write", "write", "rmw"]);
    if (threads[thread].length > 0 && random.chance(0.35) && fencesLeft-- > 0) kind = "fence";
    const operation = kind === "fence" ? { kind } : { kind, addr };
    if (kind === "rmw")
      operation.old = newest[addr] - Number(newest[addr] > 0 && random.chance(0.1));
    if (kind === "read") view[addr] = random.pick([view[addr], newest[addr]]);
    else if (kind !== "fence") view[addr] = ++newest[addr];
    if (kind !== "fence") operation.value = view[addr];
    clocks[thread] = random.chance(backwards)
      ? random.below(8)
      : clocks[thread] + random.between(1, 4);
    if (!random.chance(untimed)) operation.request = clocks[thread];
    if (kind !== "write" && !random.chance(untimed)) {
      operation.response = clocks[thread] + random.between(1, 3);
    }
    threads[thread].push(operation);
  }
  const final = {};
  newest.forEach((value, addr) => {
    if (value > 0 && random.chance(0.3)) final[addr] = value - Number(random.chance(0.3));
  });
  return { threads: threads.filter((thread) => thread.length > 0), final };
}
