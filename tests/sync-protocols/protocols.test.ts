import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { axeText } from "../../src/formats/axe-writer.js";
import { simulate } from "../../src/simulator/index.js";
import { oneWriterClient } from "../../src/simulator/sync/clients/one-writer.js";
import { SYNC_PROTOCOLS } from "../../src/simulator/sync/table.js";
import { literalOfc } from "../reference/ofc.js";
import { operationsOf } from "../support/histories.js";
import { rejections, SEEDS, SMALL, variedOptions } from "./runs.js";

const named = (name) => SYNC_PROTOCOLS.find((protocol) => protocol.name === name);

async function expectAllowed(protocol, model, seeds) {
  for (let seed = 1; seed <= seeds; seed++) {
    const { history } = simulate(variedOptions(protocol, seed));
    const { verdict } = await check(history, { model });
    expect(verdict, history.name).toBe("consistent");
  }
}

describe.each(SYNC_PROTOCOLS)("$name", (protocol) => {
  test(`passes ${SEEDS} seeds under ${protocol.model}`, () =>
    expectAllowed(protocol, protocol.model, SEEDS));

  test("runs as many operations as asked for, and never stores 0 or a value twice", () => {
    for (let seed = 1; seed <= 30; seed++) {
      const options = variedOptions(protocol, seed);
      const operations = operationsOf(simulate(options).history);
      for (let thread = 0; thread < options.threads; thread++) {
        expect(operations.filter((each) => each.thread === thread)).toHaveLength(options.ops);
      }
      const stores = operations.filter(({ kind }) => kind === "write" || kind === "rmw");
      expect(new Set([0, ...stores.map(({ value }) => value)]).size).toBe(stores.length + 1);
      expect(stores.every(({ addr }) => addr < options.locations)).toBe(true);
    }
  });

  test("repeats a seed exactly, and counts messages and cycles", () => {
    const [first, again, other] = [7, 7, 8].map((seed) => simulate({ protocol, seed }));
    const summary = ({ history, messages, cycles }) => [axeText(history), messages, cycles];
    expect(summary(again)).toEqual(summary(first));
    expect(operationsOf(other.history)).not.toEqual(operationsOf(first.history));
    expect(first.messages).toBeGreaterThan(50);
    expect(first.cycles).toBeGreaterThan(100);
  });

  test("finishes when many threads fight over one word", () => {
    expect(simulate({ protocol, threads: 64, ops: 20, locations: 1 }).history).toHaveLength(1280);
  });

  test.each(Object.keys(protocol.faults))(
    "has its fault %s caught often",
    { tags: "sweep" },
    async (fault) => {
      expect(await rejections({ protocol, fault, ...SMALL }, protocol.model, 200, 8)).toBe(8);
    },
  );

  test.each(Object.keys(protocol.faults))("always finishes with its fault %s", (fault) => {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const options = { ...variedOptions(protocol, seed), fault };
      expect(simulate(options).history).toHaveLength(options.threads * options.ops);
    }
  });
});

test.each([
  ["lc", "sc"],
  ["ofc", "lc"],
  ["write-cache", "sc"],
  ["dual-write-cache", "rc"],
  ["order-cache", "sc"],
  ["sequencer", "sc"],
  ["tso-atomicity", "atomicity"],
])("some traces of %s are too weak for %s", async (protocol, model) => {
  expect(await rejections({ protocol }, model, 300, 3)).toBe(3);
});

test.each([
  ["lc", "ofc"],
  ["write-cache", "psc"],
  ["atomicity", "tso-atomicity"],
])("the traces of %s also pass under %s", (name, model) =>
  expectAllowed(named(name), model, SEEDS),
);

test.each(["write-cache", "dual-write-cache", "order-cache", "sequencer"])(
  "%s is sequentially consistent for race-free programs",
  (name) => expectAllowed({ ...named(name), client: oneWriterClient }, "sc", SEEDS),
);

test("small runs of ofc pass the literal definition", () => {
  for (let seed = 1; seed <= SEEDS; seed++) {
    const { history } = simulate({ protocol: "ofc", threads: 3, ops: 10, locations: 2, seed });
    const all = operationsOf(history);
    const threads = [0, 1, 2].map((id) => all.filter(({ thread }) => thread === id));
    expect(literalOfc({ threads, final: {} }), history.name).toBe(true);
  }
});
