// The traces of methods.js, by name. Each gives a history and the options to check it with.
import { formatTrace, parseTraces } from "../dist/src/index.js";
import { simulate } from "../dist/src/simulator/index.js";
import { corpusLog, fromTool } from "./corpus.js";
import { bufferedTrace, randomTrace } from "./generate.js";
import { groupedByThread } from "./measure.js";
import { programLog } from "./program-logs.js";
import { smallValueTrace, spinLockTrace } from "./repeated-programs.js";

const under = (model, makeText, more) => () => [parseTraces(makeText(), more)[0], { model }];
const program = (model, settings) =>
  under(model, () => fromTool("programs", `m=${model} vals=256 ${settings}`));
const races = (shape) => under("sc", () => smallValueTrace({ operations: 4000, ...shape }));
const locks = (shape) => under("sc", () => spinLockTrace({ operations: 2000, ...shape }));
const usual = { operations: 200_000, threads: 16, addresses: 128 };
const plain = (shape) => under("sc", () => randomTrace({ ...usual, ...shape }));
const buffered = (model, shape) =>
  under(model, () => bufferedTrace({ ...usual, buffers: { depth: 32, drain: 0.3 }, ...shape }));

/** A word load near the end of a log gets the value that the word had some hundred lines before. */
function withStaleLoad(lines) {
  const loadOn = (line) => /(M\[\w+\]:4) == (\w+) @/.exec(lines[line]) ?? [];
  let line = Math.floor(0.9 * lines.length);
  while (!loadOn(line)[0]) line++;
  const [, place, value] = loadOn(line);
  let older = line - 400;
  while (loadOn(older)[1] !== place || loadOn(older)[2] === value) older--;
  lines[line] = lines[line].replace(value, loadOn(older)[2]);
  return lines.join("\n");
}

export const METHOD_CASES = {
  "a lock, 30 lines out of order": under("rvwmo", () =>
    programLog({ program: "spin lock", operations: 50_000, threads: 16, jitter: 30 }),
  ),
  "rtl/stale-fill-c": under("rvwmo", () => corpusLog("rtl", "stale-fill-c"), {
    initial: "unknown",
  }),
  "a third of rtl/ok-long, with a stale load": under("rvwmo", () =>
    withStaleLoad(corpusLog("rtl", "ok-long").toString().split("\n", 250_000)),
  ),
  "gem5's arm-o3-bank": under("armv8", () => corpusLog("gem5-programs", "arm-o3-bank")),
  "a lost update in a lock": under("sc", () =>
    fromTool("byte-programs", "prog=ttas T=4 n=50000 stale=.9"),
  ),
  "racy counters under pso": program("pso", "prog=counter n=50000 order=time"),
  "races in deep buffers": program(
    "pso",
    "prog=random n=20000 order=time vals=4 depth=32 drain=.2",
  ),
  "a stale load behind barriers": program("sc", "prog=stencil n=50000 order=time stale=.5 saddr=1"),
  "a stale load among races": program("sc", "prog=random n=50000 order=time stale=.6 seed=2"),
  "a short log of races": program("tso", "prog=counter n=120 order=time"),
  "a ring, grouped": program("tso", "prog=ring n=3000"),
  "counters, grouped": program("tso", "prog=counter n=3000"),
  "reference counts, grouped": program("sc", "prog=refcount n=3000"),
  "four locks, grouped": program("sc", "prog=spin n=3000 A=4"),
  "zeroed buffers, grouped": program("pso", "prog=zero n=3000"),
  "a lock entered early, grouped": locks({ fault: "early-entry" }),
  "four threads on a lock, grouped": locks({ threads: 4 }),
  "races on two values, grouped": races({ threads: 2, addresses: 4, values: 2 }),
  "races on 256 values, grouped": races({ threads: 4, addresses: 8, values: 256 }),
  "mixed widths, grouped": () => {
    const shape = { protocol: "mi", core: "weak", threads: 16, ops: 1000, locations: 256 };
    const text = groupedByThread(formatTrace(simulate(shape).history, "axe"));
    return [parseTraces(text)[0], { model: "armv8" }];
  },
  "256 threads": plain({ threads: 256, addresses: 256 }),
  "512 threads": plain({ threads: 512, addresses: 512, seed: 2 }),
  "256 threads on 4 addresses": plain({ threads: 256, addresses: 4 }),
  "threads that seldom meet": plain({ skew: 3, own: 0.99, addresses: 256 }),
  "deep buffers, in the order of time": buffered("tso", { threads: 64, inTimeOrder: true }),
  "deep buffers of 128 threads": buffered("tso", { operations: 50_000, threads: 128 }),
  "short buffers, under sc": buffered("sc", {
    operations: 300_000,
    threads: 64,
    addresses: 512,
    seed: 3,
    buffers: { depth: 8, drain: 0.9 },
  }),
};
