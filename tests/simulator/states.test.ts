import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { eventsText } from "../../src/report/protocol/text.js";
import { actions, exploreProtocol, simulate, tableProtocol } from "../../src/simulator/index.js";
import { mesi } from "../../src/simulator/tables/mesi.js";
import { mi } from "../../src/simulator/tables/mi.js";
import { jsonLines, seqcheck } from "../support/cli.js";
import { root } from "../support/paths.js";
import { runs } from "../support/runs.js";
import { edited, expectAsReference, mutantsOf } from "./mutants.js";

const { fill, finishMiss, hit, miss, reply, setOwner, stall, supply } = actions;

const explored = (changes, options = {}, tables = mi) =>
  exploreProtocol({ protocol: tableProtocol(edited(tables, changes)), threads: 2, ...options });
const askAgain = (line, _, node) => node.send(node.home, "GetM", line);
/** Changes `mi` so that an action runs whenever a cache gets its data. */
const onData = (action) => ({ cache: { IM_D: { Data: [action, fill, finishMiss, "M"] } } });

test("a slip in the tables fares as in the reference", () =>
  fc.assert(
    fc.asyncProperty(mutantsOf(mi), (mutant) => expectAsReference(mutant, 2, 1500)),
    runs(15),
  ));

test("cells that nothing takes are told from those that need a second access", async () => {
  const changes = { cache: { M: { PutAck: [] } } };
  expect(await explored(changes)).toMatchObject({
    verdict: "holds",
    unreachable: ["cache M PutAck"],
    needOverlap: ["cache IM_D Load", "cache IM_D Store"],
    stats: { symmetric: true },
  });
  expect(await explored(changes, { core: "pso" })).toMatchObject({
    unreachable: ["cache M PutAck"],
    needOverlap: [],
  });
});

test.each([
  ["missing-cell", { ordered: [] }, /state I, has no transition for FwdGetM/],
  ["throw", onData((line) => line.no.such), /the protocol threw TypeError/],
  ["deadlock", { cache: { MI_A: { PutAck: [] } } }, /cache \d has a (load|store) under way/],
  ["invariant", { cache: { M: { FwdGetM: [supply("Data")] } } }, /"single-writer"/],
  ["invariant", { invariants: { idle: (_, home) => home.owner !== 1 } }, /"idle" is broken/],
  ["invariant", { invariants: { never: () => false } }, /"never" is broken/],
  [
    "livelock",
    { home: { M: { GetM: [reply("Nack")] } }, cache: { IM_D: { Nack: [askAgain] } } },
    /messages go round for ever/,
  ],
])("a failure has the reason %s %#", async (reason, changes, message) => {
  const result = await explored(changes);
  expect(result).toMatchObject({
    verdict: "fails",
    reason,
    message: expect.stringMatching(message),
  });
});

test("a second miss that takes the place of the first fails only where accesses overlap", async () => {
  const changes = { cache: { IM_D: { Store: [(line, { access }) => void (line.miss = access)] } } };
  expect((await explored(changes)).verdict).toBe("holds");
  expect(await explored(changes, { core: "tso" })).toMatchObject({ reason: "deadlock" });
});

test("a counter that wraps is found, in a field of the protocol's own", async () => {
  const number = (line, { requester }, node) => {
    line.epoch = (line.epoch + 1) % 8;
    node.send(requester, "Data", line, { words: line.words, epoch: line.epoch });
  };
  const { log, reason } = await explored({
    lineFields: { epoch: 0 },
    classify: (line, message) => (message.epoch === 0 ? "Wrapped" : mi.classify(line, message)),
    home: { I: { GetM: [number, setOwner, "M"] } },
  });
  expect(reason).toBe("missing-cell");
  expect(log.events.filter(({ event }) => event === "Data")).toHaveLength(7);
  expect(eventsText(log)).toMatch(/Wrapped .*IM_D: no cell\n$/);
});

test("a load may return the word that a store replaced while it was under way", async () => {
  const cache = {
    IS_D: { Inv: [reply("InvAck"), "IS_DI"] },
    IS_DI: { "Store FwdGetS FwdGetM": [stall], Data: [fill, finishMiss, "I"] },
  };
  expect((await explored({ cache }, {}, mesi)).verdict).toBe("holds");
  const protocol = tableProtocol(edited(mesi, { cache }));
  const reached = new Set();
  for (let seed = 1; seed <= 10; seed++)
    simulate({ protocol, seed, invariants: true }, { reached });
  expect(reached).toContain("cache IS_DI Data");

  cache.IS_DI.Data = [finishMiss, "I"];
  expect((await explored({ cache }, {}, mesi)).message).toContain("found an old value");
});

test("a waived invariant is not checked", async () => {
  const cache = { M: { FwdGetM: [supply("Data"), "Stale"] }, Stale: { "Load Store": [hit] } };
  const invariants = { "single-writer": false };
  expect((await explored({ cache, invariants })).message).toContain('"latest-value"');
  invariants["latest-value"] = false;
  expect((await explored({ cache, invariants })).verdict).toBe("holds");
});

describe("no verdict rests on a wrong assumption", () => {
  test.each([0, 1, 2])("cache %i is unlike the others", async (odd) => {
    const forget = (line, _, node) => void (node.id === odd && (line.dirty = false));
    const changes = { cache: { IM_D: { Data: [fill, finishMiss, forget, "M"] } } };
    const result = await explored(changes, { threads: 3 });
    expect(result).toMatchObject({ verdict: "fails", stats: { symmetric: false } });
  });

  test("a field of the protocol's own holds the number of a cache", async () => {
    const note = (line, { requester }) => void (line.last = requester);
    const home = { I: { GetM: [supply("Data"), setOwner, note, "M"] } };
    const invariants = { noted: (_, { state, last }) => state === "I" || last >= 0 };
    const result = await explored({ home, invariants });
    expect(result).toMatchObject({ verdict: "holds", stats: { symmetric: false } });
  });

  test("plain stores are treated otherwise than atomics", async () => {
    const classify = (line, message) =>
      line.state === "M" && message.access?.request.kind === "write"
        ? "Write"
        : mi.classify(line, message);
    expect((await explored({ classify })).message).toContain("no transition for Write");
  });

  test("every random choice is tried", async () => {
    const gamble = (_line, _message, { machine }) => {
      if (machine.random.chance(0.001) && machine.random.between(1, 5) === 4)
        machine.fail("unlucky");
    };
    expect(await explored(onData(gamble))).toMatchObject({ reason: "throw", message: "unlucky" });
  });
});

test.each([
  [{ maxStates: 100 }, "size"],
  [{ maxMemory: 1 }, "memory"],
  [{ timeoutMs: 0 }, "timeout"],
])("the limit %j gives unknown", async (limit, reason) => {
  const count = (line) => void (line.fills = (line.fills ?? 0) + 1);
  expect(await explored(onData(count), limit)).toMatchObject({ verdict: "unknown", reason });
});

let calls = 0;
test.each([
  [(line, _, node) => void (line.at = node.machine.clock.now), "uses the clock"],
  [(line) => void (line.later = () => {}), "the field later holds a function"],
  [(_line, _message, node) => void (node.seen = true), "keeps seen on the node"],
  [(line, _, node) => node.remind(1, `Tick${calls++}`, line), "did not do the same twice"],
  [(line, message, node) => miss("GetM")({ index: 1 }, message, node), "another line"],
])("what a state cannot hold is refused %#", (action, message) =>
  expect(explored(onData(action))).rejects.toThrow(message),
);

test(
  "the command gives the verdict as its exit code, with the shortest path",
  { tags: "sweep" },
  () => {
    const explore = (line) =>
      seqcheck(["explore", "--protocol", ...line.split(" ")], { cwd: root });
    const holds = explore("examples/msi.js --threads 2 --json");
    expect(jsonLines(holds.stdout)).toMatchObject([{ verdict: "holds", protocol: "msi" }]);
    expect(holds.status).toBe(0);

    const fails = explore("examples/msi.js --fault eager-store");
    expect(fails.stdout).toMatch(/fails with 3 caches\n[^]* 6 .*DataBeforeAcks.* IM_AD -> M_A\n/);
    expect(fails.status).toBe(1);
    expect(explore("mi --fault writeback-race --html -").stdout).toContain('<svg class="chart"');

    expect(explore("mi --max-states 10").status).toBe(3);
    expect(explore("lc")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("not made of tables"),
    });
    expect(explore("mi --model tso").stderr).toContain("--model is for programs");
  },
);
