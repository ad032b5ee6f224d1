import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { verify } from "../../src/explain/verify.js";
import { check, parseTraces, read, write } from "../../src/index.js";
import { flatten, smallHistories } from "../support/histories.js";

const claim = (model, witness) => ({ verdict: "consistent", model, witness });
const loads = ({ kind }) => kind === "read" || kind === "rmw";
const stores = ({ kind }) => kind === "write" || kind === "rmw";
const fenced = (i, j) => i.kind === "fence" || j.kind === "fence";
const storesToOneAddress = (i, j) => stores(i) && stores(j) && i.addr === j.addr;
const KEPT = {
  sc: () => true,
  tso: (i, j) => loads(i) || (stores(i) && stores(j)) || fenced(i, j),
  pso: (i, j) => loads(i) || storesToOneAddress(i, j) || fenced(i, j),
  wmo: (i, j) =>
    (loads(i) && (i.addr === j.addr || i.response < j.request)) ||
    storesToOneAddress(i, j) ||
    fenced(i, j),
};

/** The axioms, pair by pair. */
function satisfiesAxioms(history, model, order) {
  const byId = flatten(history);
  for (const [id, j] of byId.entries()) {
    if (byId[id - 1]?.thread === j.thread) j.request ??= byId[id - 1].request;
  }
  const operations = order.map((id) => byId[id]);
  const inThread = (i, j) => i.thread === j.thread && i.id < j.id;
  const inMemory = (i, j) => order.indexOf(i.id) < order.indexOf(j.id);
  const latest = (addr, visible) =>
    operations.findLast((i) => stores(i) && i.addr === addr && visible(i))?.value ?? 0;
  const seen = (j) => latest(j.addr, (i) => inThread(i, j) || inMemory(i, j));
  return (
    byId.every((i) => byId.every((j) => !inThread(i, j) || !KEPT[model](i, j) || inMemory(i, j))) &&
    byId.filter(loads).every((j) => seen(j) === (j.old ?? j.value)) &&
    Object.entries(history.final).every(([addr, value]) => latest(+addr, () => true) === value)
  );
}

describe.each(["sc", "tso", "pso", "wmo"])("%s", (model) => {
  test("takes the engine's witness, and a changed one only if the axioms do", async () => {
    const answers = new Set();
    const moves = fc.array(fc.tuple(fc.nat(9), fc.nat(9)), { minLength: 8 });
    const histories = smallHistories({ operations: 9, threads: 3, times: "any" });
    await fc.assert(
      fc.asyncProperty(histories, moves, async (history, moves) => {
        const result = await check(history, { model });
        if (result.verdict === "consistent") expect(verify(history, result)).toBe(true);
        for (const [from, to] of moves) {
          const order = result.witness?.slice() ?? flatten(history).map(({ id }) => id);
          order.splice(to, 0, ...order.splice(from, 1));
          const expected = satisfiesAxioms(history, model, order);
          answers.add(expected);
          expect(verify(history, claim(model, order))).toBe(expected);
        }
      }),
    );
    expect(answers.size).toBe(2);
  });
});

test("rejects what is not a witness at all", () => {
  const history = [[write("x", 1)], [write("y", 1)]];
  expect(verify(history, claim("sc", [1, 0]))).toBe(true);
  for (const witness of [undefined, null, "01", [0], [0, 0], [0, 2], [0, -1], [0, "1"], [0, 0.5]]) {
    expect(verify(history, claim("sc", witness))).toBe(false);
  }
  for (const result of [null, 3, {}, claim("pow", [0, 1]), { verdict: "unknown", model: "sc" }]) {
    expect(verify(history, result)).toBe(false);
  }
});

test("goes by values, and honours from, init and final", () => {
  const history = (details) => [[write("x", 1)], [write("x", 1)], [read("x", 1, details)]];
  expect(verify(history(), claim("sc", [0, 1, 2]))).toBe(true);
  expect(verify(history({ from: 0 }), claim("sc", [0, 1, 2]))).toBe(false);
  expect(verify(history({ from: 0 }), claim("sc", [1, 0, 2]))).toBe(true);
  const threads = [[read("x", 7)], [write("x", 1)], [write("x", 2)]];
  const whole = { threads, initial: { x: 7 }, final: { x: 1 } };
  expect(verify(whole, claim("sc", [0, 2, 1]))).toBe(true);
  expect(verify(whole, claim("sc", [0, 1, 2]))).toBe(false);
  expect(verify(threads, claim("sc", [0, 2, 1]))).toBe(false);
});

test.each([
  ["0: acquire v0 grant 1; 0: release v0; 1: acquire v0 grant 2; 1: release v0", "0123", "0213"],
  ["0: acquire v0 grant 2; 0: release v0; 1: acquire v0 grant 1; 1: release v0", "2301", "0123"],
  ["0: signal 1; 0: signal 1; 1: wait 0; 1: wait 0", "0213", "0231"],
  ["0: v0 := 1; 0: barrier 1; 1: barrier 1; 1: v1 := 1", "0123", "2301"],
  [
    "0: barrier 1; 0: v0 := 1; 0: barrier 1; 1: barrier 1; 1: barrier 1; 1: sync",
    "031245",
    "034512",
  ],
  [
    "0: v0 := 1; 0: barrier 1; 1: barrier 1; 1: barrier 2; 2: barrier 2; 2: sync",
    "012345",
    "245013",
  ],
])("respects the synchronisation in %s", (text, allowed, forbidden) => {
  const [history] = parseTraces(text.replaceAll("; ", "\n"));
  expect(verify(history, claim("sc", [...allowed].map(Number)))).toBe(true);
  expect(verify(history, claim("sc", [...forbidden].map(Number)))).toBe(false);
  expect(verify(history, claim("tso", [...allowed].map(Number)))).toBe(false);
});
