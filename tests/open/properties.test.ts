import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check, rmw, verify, write } from "../../src/index.js";
import { machines } from "../reference/machines.js";
import { synchronisedSc } from "../reference/sync-sc.js";
import { flatten, smallHistories } from "../support/histories.js";
import { syncHistories } from "../sync-models/histories.js";
import { runs } from "../support/runs.js";
import { methodsAlone } from "./support.js";

const VIA_SAT = { strategy: "wsc+enum", solver: "sat" };

const initialValues = fc.dictionary(fc.constantFrom("0", "1"), fc.nat(1), { maxKeys: 1 });
const histories = fc
  .tuple(
    fc.oneof(
      smallHistories({ operations: 10, times: "rising", values: 2, addresses: 2 }),
      smallHistories({ operations: 11, times: "rising", values: 3, threads: 3 }),
      smallHistories({ operations: 12, values: 2, threads: 2, addresses: 2, atomics: false }),
    ),
    initialValues,
  )
  .map(([history, initial]) => ({ ...history, initial: { ...initial } }));

async function allows(history, options) {
  const result = await check(history, options);
  if (result.verdict === "consistent") expect(verify(history, result)).toBe(true);
  else expect(result.verdict).toBe("inconsistent");
  return result.verdict === "consistent";
}

/** Each method must give the answer of `reference`, and both answers must come up. */
async function expectAgreement(arbitrary, model, reference, count) {
  const answers = new Set();
  const property = fc.asyncProperty(arbitrary, async (history) => {
    const expected = await reference(history);
    answers.add(expected);
    expect(await allows(history, { model })).toBe(expected);
    expect(await allows(history, { model, ...VIA_SAT })).toBe(expected);
    const { searches, findsStaleLoad } = methodsAlone(history, { model });
    expect(searches).toEqual([expected, expected]);
    expect(findsStaleLoad && expected).toBe(false);
  });
  await fc.assert(property, runs(count));
  expect(answers.size).toBe(2);
}

const mapOperations = (history, change) => {
  let id = 0;
  const threads = history.threads.map((thread) => thread.map((step) => change(step, id++)));
  return { ...history, threads };
};

/** Keeps only whether each value is odd. */
function folded(history) {
  const final = Object.entries(history.final).map(([addr, value]) => [addr, value % 2]);
  return mapOperations({ ...history, final: Object.fromEntries(final) }, (operation) => ({
    ...operation,
    ...("value" in operation && { value: operation.value % 2 }),
    ...("old" in operation && { old: operation.old % 2 }),
  }));
}

/** A history of unique values, folded, in which some reads name the write that they had. */
function withNamedSources(unique, names) {
  const all = flatten(unique);
  return mapOperations(folded(unique), (operation, id) => {
    const loaded = all[id].kind === "read" ? all[id].value : all[id].old;
    const isSource = ({ kind, addr, value }) =>
      kind !== "read" && addr === operation.addr && value === loaded;
    const from = all.find(isSource)?.id ?? "init";
    return loaded !== undefined && names[id] && from !== id ? { ...operation, from } : operation;
  });
}

/** Gives each store a value of its own, and tries every source that the loads could have had. */
function allowsWithSomeSources(history, machine) {
  const all = flatten(history);
  const sourcesOf = ({ kind, addr, value, old = value, from }) => {
    if (kind !== "read" && kind !== "rmw") return [undefined];
    if (from !== undefined) return [from === "init" ? -1 : from];
    const stores = all.filter((store) => store.kind !== "read" && store.addr === addr);
    const ids = stores.filter((store) => store.value === old).map(({ id }) => id);
    return old === 0 ? [-1, ...ids] : ids;
  };
  const renamed = (sources) =>
    mapOperations(history, (operation, id) => ({
      ...operation,
      value: 1 + (operation.kind === "read" ? sources[id] : id),
      old: 1 + sources[id],
    }));
  const extend = (sources) =>
    sources.length === all.length
      ? machine(renamed(sources))
      : sourcesOf(all[sources.length]).some((source) => extend([...sources, source]));
  return extend([]);
}

describe.each(["sc", "tso", "pso", "wmo"])("repeated values under %s", (model) => {
  test("every method agrees with the machine", () =>
    expectAgreement(histories, model, machines[model], 100));

  test("a read that names its write gets that one", () => {
    const unique = smallHistories({ operations: 8, threads: 3, addresses: 2, finals: false });
    const names = fc.array(fc.boolean(), { minLength: 8, maxLength: 8 });
    const named = fc.tuple(unique, names).map((drawn) => withNamedSources(...drawn));
    const reference = (history) => allowsWithSomeSources(history, machines[model]);
    return expectAgreement(named, model, reference, 50);
  });

  test("the methods agree with each other on longer histories", () => {
    const longer = smallHistories({ operations: 36, threads: 3, values: 3, times: "rising" });
    return expectAgreement(longer, model, (history) => allows(history, { model, ...VIA_SAT }), 25);
  });
});

test("locks, barriers and signals order repeated values under sc", () => {
  const kinds = ["read", "write", "read", "write", "rmw", "lock", "barrier", "handoff"];
  return expectAgreement(syncHistories({ kinds, steps: 12 }).map(folded), "sc", synchronisedSc, 60);
});

test("the search refutes where several sources are left and all fail", async () => {
  // Four swaps each use up a 1, but 1 is stored only three times.
  const swaps = [rmw("x", 1, 2), rmw("x", 1, 2)];
  const threads = [[write("x", 1)], [write("x", 1)], [write("x", 1)], swaps, swaps];
  expect(machines.sc({ threads })).toBe(false);
  expect(await allows(threads)).toBe(false);
  expect(await allows([...threads, [write("x", 1)]])).toBe(true);
});
