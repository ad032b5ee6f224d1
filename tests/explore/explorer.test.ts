import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { finish } from "../../src/base/task.js";
import { visitExecutions } from "../../src/explore/explorer.js";
import { marksOf } from "../../src/history/details.js";
import { KIND_CODES } from "../../src/history/kinds.js";
import { DEPENDENCY_SORTS, PAIRED } from "../../src/history/links.js";
import { check } from "../../src/index.js";
import { chooseModel, memoryOrderOf } from "../../src/models/choice.js";
import { MEMORY_ORDER_NAMES } from "../../src/models/table.js";
import { tableAllows } from "../reference/table.js";
import {
  DETAILED_MODELS,
  detailedHistories,
  referenceAllows,
} from "../support/detailed-histories.js";
import "../support/seed.js";
import { runs } from "../support/runs.js";
import { randomTables } from "../support/tables.js";

// A history serves as a program whose loads may return anything. Each byte that it stores is
// unique, so the values loaded tell the sources.

const loads = ({ kind }) => kind === "read" || kind === "rmw";
const stores = ({ kind }) => kind === "write" || kind === "rmw";
const bytesOf = ({ addr, width }) => Array.from({ length: width }, (_, offset) => addr + offset);
const product = (lists) =>
  lists.reduce((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);

function stepsOf(thread, firstId) {
  const positionOf = (id) =>
    id - firstId + thread.slice(0, id - firstId).filter(({ kind }) => kind === "rmw").length;
  const from = (index, loaded) => {
    const operation = thread[index];
    if (!operation) return { kind: "end", result: loaded };
    const { kind, addr: address, width, dependsOn = {}, pairedWith } = operation;
    const links = Object.entries(dependsOn).flatMap(([sort, ids]) =>
      ids.map((id) => ({ target: positionOf(id), sort: DEPENDENCY_SORTS[sort] })),
    );
    const common = { address, width, links, marks: marksOf(KIND_CODES[kind], operation) };
    const store = (values, details) => ({
      ...common,
      kind: "store",
      value: BigInt(operation.value),
      next: () => from(index + 1, values),
      ...details,
    });
    if (kind === "fence") return { ...common, kind, next: () => from(index + 1, loaded) };
    if (loads(operation)) {
      const next = (values) =>
        kind === "rmw" ? store(values, { atomic: true, links: [] }) : from(index + 1, values);
      return { ...common, kind: "load", next: (value) => next([...loaded, Number(value)]) };
    }
    if (pairedWith === undefined) return store(loaded);
    links.push({ target: positionOf(pairedWith), sort: PAIRED });
    const failed = { kind: "end", result: ["failed"] };
    return { kind: "choice", ways: 2, next: (way) => (way === 0 ? failed : store(loaded)) };
  };
  return from(0, []);
}

function explored({ threads }, model) {
  const steps = threads.map((thread, index) =>
    stepsOf(thread, threads.slice(0, index).flat().length),
  );
  let outcomes = [];
  const visitor = {
    visit: ({ results }) => void outcomes.push(results.flat().join()),
    restart: () => (outcomes = []),
  };
  const rules = memoryOrderOf(chooseModel(model, MEMORY_ORDER_NAMES));
  finish(visitExecutions({ threads: steps, initial: () => 0n }, rules, visitor));
  return outcomes.filter((outcome) => !outcome.includes("failed")).sort();
}

/** The values that each load could be made up of. */
function candidateValues({ threads }) {
  return threads.flatMap((thread) =>
    thread.filter(loads).map((load) => {
      const later = thread.slice(thread.indexOf(load));
      const sources = threads.flat().filter((store) => stores(store) && !later.includes(store));
      const choices = bytesOf(load).map((byte) => [
        0,
        ...sources.filter((store) => bytesOf(store).includes(byte)).map(({ value }) => value % 256),
      ]);
      return product(choices).map((bytes) => bytes.reduceRight((high, low) => 256 * high + low));
    }),
  );
}

function withLoaded({ threads }, values) {
  const left = values.slice();
  const fill = (operation) =>
    loads(operation)
      ? { ...operation, [operation.kind === "rmw" ? "old" : "value"]: left.shift() }
      : operation;
  return { threads: threads.map((thread) => thread.map(fill)) };
}

async function expectEachOnce(program, model, allows, mostCandidates) {
  const choices = candidateValues(program);
  fc.pre(choices.reduce((count, { length }) => count * length, 1) <= mostCandidates);
  const allowed = [];
  for (const values of product(choices)) {
    if (await allows(withLoaded(program, values))) allowed.push(values.join());
  }
  expect(explored(program, model)).toEqual(allowed.sort());
}

describe.each(DETAILED_MODELS)("under %s, each allowed assignment is visited once", (model) => {
  test("by the literal reference", async () => {
    const allows = (history) => referenceAllows(model, history);
    const property = fc.asyncProperty(
      detailedHistories({ accesses: 5, widths: "one" }),
      (program) => expectEachOnce(program, model, allows, 30),
    );
    await fc.assert(property, runs(30));
  });

  test.each([
    ["one", 8],
    ["mixed", 6],
    ["misaligned", 5],
  ])("by check, with widths %s", async (widths, accesses) => {
    const allows = async (history) => (await check(history, { model })).verdict === "consistent";
    const property = fc.asyncProperty(detailedHistories({ accesses, widths }), (program) =>
      expectEachOnce(program, model, allows, 150),
    );
    await fc.assert(property, runs(9));
  });
});

test.each([
  ["one", 7],
  ["mixed", 5],
  ["misaligned", 4],
])("so it is under random tables by the literal reference, with widths %s", (widths, accesses) => {
  const programs = detailedHistories({ accesses, widths });
  const property = fc.asyncProperty(programs, randomTables, (program, table) =>
    expectEachOnce(program, table, (history) => tableAllows(table, history), 60),
  );
  return fc.assert(property, runs(30));
});
