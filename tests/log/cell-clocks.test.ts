import fc from "fast-check";
import { expect, test } from "vitest";
import { programLog } from "../../benchmarks/program-logs.js";
import { finish } from "../../src/base/task.js";
import { lower } from "../../src/decide/admit.js";
import { CellClocks } from "../../src/decide/log/cell-clocks.js";
import { startFollower } from "../../src/decide/log/methods.js";
import { check, parseTraces } from "../../src/index.js";

const HIDDEN = "?";

/** The lines of the stores that the clocks leave to each line of a log of one address. */
function sourcesByClocks(text, clockedLines) {
  const [history] = parseTraces(`init unknown\n${text}`);
  const { machine } = finish(startFollower(lower(history, "sc", { window: 1e6 }), {}));
  const cell = new CellClocks(machine, Int32Array.from(machine.ids), 0xff);
  if (clockedLines > 0) finish(cell.confirm(clockedLines));
  return (line) => {
    const sources = [];
    cell.visitSources(line, (source) => sources.push(source));
    return sources.sort((left, right) => left - right);
  };
}

/** Every pair of a load and its source in any interleaving. A hidden value fits every load. */
function literalSources(accesses) {
  const pairs = new Set();
  const extend = (left, last, chosen) => {
    if (left.length === 0) chosen.forEach((pair) => pairs.add(pair.join()));
    for (const line of left) {
      const { thread, loads, stores } = accesses[line];
      if (left.find((other) => accesses[other].thread === thread) !== line) continue;
      const held = accesses[last.store]?.stores ?? last.initial ?? HIDDEN;
      const isShown = loads !== undefined && loads !== HIDDEN;
      if (isShown && held !== HIDDEN && held !== loads) continue;
      const isFromStart = last.store === undefined;
      extend(
        left.filter((other) => other !== line),
        stores === undefined ? { ...last, ...(isShown && { initial: loads }) } : { store: line },
        isShown && !isFromStart ? [...chosen, [line, last.store]] : chosen,
      );
    }
  };
  extend([...accesses.keys()], {}, []);
  return [...pairs].map((pair) => pair.split(",").map(Number));
}

function textOf({ thread, loads, stores }) {
  const [load, store] = [`M[0] == ${loads}`, `M[0] := ${stores}`];
  if (loads === undefined || stores === undefined)
    return `${thread}: ${loads === undefined ? store : load}`;
  return `${thread}: { ${load}; ${store} }`;
}

/** A run of one memory cell, whose lines are then shuffled without changing any thread. */
const logs = fc
  .array(
    fc.record({
      thread: fc.nat(2),
      kind: fc.constantFrom("load", "load", "store", "store", "atomic"),
      value: fc.integer({ min: 1, max: 4 }),
      isHidden: fc.nat(11).map((draw) => draw === 5),
      delay: fc.nat(4),
    }),
    { minLength: 6, maxLength: 10 },
  )
  .map((steps) => {
    const printedAt = [0, 0, 0];
    let held = 1;
    const accesses = steps.map(({ thread, kind, value, isHidden, delay }, step) => {
      const at = (printedAt[thread] = Math.max(printedAt[thread], step + delay));
      if (kind === "load") return { at, thread, loads: isHidden ? HIDDEN : held };
      const loads = kind === "atomic" ? held : undefined;
      held = value;
      return { at, thread, loads, stores: isHidden ? HIDDEN : value };
    });
    return accesses.sort((left, right) => left.at - right.at);
  });

test("clocks leave a load every store that it returns in some interleaving", () => {
  let ruledOut = 0;
  const property = fc.property(logs, fc.integer({ min: 4, max: 12 }), (accesses, clockedLines) => {
    const text = accesses.map(textOf).join("\n");
    const [byValue, byClocks] = [sourcesByClocks(text, 0), sourcesByClocks(text, clockedLines)];
    for (const [load, store] of literalSources(accesses)) {
      expect(byClocks(load)).toContain(store);
      ruledOut += byValue(load).length - byClocks(load).length;
    }
  });
  fc.assert(property, { numRuns: 5 * fc.readConfigureGlobal().numRuns });
  expect(ruledOut).toBeGreaterThan(0);
});

test("clocks rule out a store that is overwritten, and one that comes after", () => {
  const text = `
    0: M[0] := 1
    0: M[0] := 2
    1: M[0] := 9
    1: M[0] == 2
    0: M[0] := 1
    1: M[0] == 1
    1: M[0] := 3
    0: M[0] == 3
    0: M[0] := 1`;
  expect(sourcesByClocks(text, 0)(5)).toEqual([0, 4, 8]);
  expect(sourcesByClocks(text, 9)(5)).toEqual([4]);
});

test("a stale load among many equal bytes is refuted nearby", { tags: "sweep" }, async () => {
  const lines = programLog({ program: "racy bytes", operations: 150_000, threads: 4 }).split("\n");
  const wordOn = (line) => /M\[4096\]:4 == (\d+)/.exec(lines[line])?.[1];
  const [older, stale] = [130_000, 140_000].map((start) =>
    lines.findIndex((_, line) => line > start && wordOn(line)),
  );
  lines[stale] = lines[stale].replace(wordOn(stale), wordOn(older));
  const { violation } = await check(parseTraces(lines.join("\n"))[0], { model: "rvwmo" });
  expect(violation.operations).toContain(stale);
  expect(violation.operations.length).toBeLessThan(100);
});
