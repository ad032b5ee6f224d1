import { expect, test } from "vitest";
import { explain } from "../../src/index.js";
import { eventsHtml } from "../../src/report/protocol/chart.js";
import { eventsText } from "../../src/report/protocol/text.js";
import { actions, protocolEvents, simulate, tableProtocol } from "../../src/simulator/index.js";
import { SYNC_PROTOCOLS } from "../../src/simulator/sync/table.js";
import { mesi } from "../../src/simulator/tables/mesi.js";
import { mi } from "../../src/simulator/tables/mi.js";
import { moesi } from "../../src/simulator/tables/moesi.js";
import { operationsOf } from "../support/histories.js";

/** The events behind the first failing runs. */
async function failures(options, count, limit) {
  const logs = [];
  for (let seed = 1; logs.length < count; seed++) {
    const { history, model } = simulate({ ...options, seed });
    const { core } = await explain(history, { model });
    if (core) logs.push(protocolEvents({ ...options, seed }, { core, limit }));
  }
  return logs;
}

const editedMi = (cache) => tableProtocol({ ...mi, cache: { ...mi.cache, ...cache } });

test.each(["sc", "pso", "weak"])(
  "a replay on the %s core is the same run, told in full",
  (core) => {
    const options = { protocol: "mesi", core, atomics: 5 };
    const { history, messages } = simulate(options);
    const log = protocolEvents(options);
    expect(operationsOf(log.history)).toEqual(operationsOf(history));
    const states = new Map();
    for (const { kind, node, line, before, after, operation } of log.events) {
      if (kind === "access") {
        expect(history.thread(operation)).toBe(node);
        expect(Math.floor(history.operation(operation).addr / log.lineSize)).toBe(line);
        continue;
      }
      expect(before).toBe(states.get(`${node} ${line}`) ?? "I");
      states.set(`${node} ${line}`, after);
    }
    // A few are still on their way when the last thread ends.
    const arrived = log.events.filter(({ message }) => message).length;
    expect(messages - arrived).toBeGreaterThanOrEqual(0);
    expect(messages - arrived).toBeLessThan(10);
  },
);

test("stale-fill shows the invalidation overtake the data", { tags: "sweep" }, async () => {
  for (const log of await failures({ protocol: "mesi", fault: "stale-fill" }, 10, 30)) {
    expect(log.events.length).toBeLessThanOrEqual(30);
    expect(eventsText(log)).toMatch(
      /(cache \d) +Inv from home.* IS_D +<- overtakes Data\n[^]*\1 +Data .* IS_D -> S\n[^]*<- stale/,
    );
  }
});

test.each([
  [mi, "lost-dirty-data"],
  [mi, "writeback-race"],
  [mesi, "early-ack"],
  [mesi, "forgotten-sharer"],
  [moesi, "early-ack"],
  [moesi, "lost-dirty-data"],
  [moesi, "writeback-race"],
  [moesi, "upgrade-race"],
])(
  "the events of a failure mostly hold the faulty cell %#",
  { tags: "sweep" },
  async (tables, fault) => {
    const logs = await failures({ protocol: tables.name, fault, threads: 3, locations: 4 }, 6, 30);
    const isFaulty = ({ node, before, event }) =>
      tables.faults[fault][node === 3 ? "home" : "cache"]?.[before]?.[event];
    expect(logs.filter(({ events }) => events.some(isFaulty)).length).toBeGreaterThanOrEqual(5);
  },
);

test.each(SYNC_PROTOCOLS)(
  "a failure of $name shows its messages",
  { tags: "sweep" },
  async ({ name, faults }) => {
    const [log] = await failures({ protocol: name, fault: Object.keys(faults).at(-1) }, 1, 30);
    expect(eventsText(log)).toMatch(/from (home|cache \d), sent at/);
    expect(eventsText(log)).toMatch(/operation \d+: M/);
    expect(eventsHtml(log)).not.toMatch(/NaN|undefined/);
  },
);

test("a deadlock shows the line that is stuck, not the one that waits for its room", () => {
  const protocol = editedMi({ MI_A: { ...mi.cache.MI_A, PutAck: [] } });
  const client = () => [
    [
      { kind: "read", addr: 0 },
      { kind: "read", addr: 9 },
    ],
  ];
  const log = protocolEvents({ protocol: { ...protocol, client }, threads: 1, cacheLines: 1 });
  expect(log.finished).toBe(false);
  expect(eventsText(log)).toMatch(/Load for line 4 +MI_A, stalled\n[^]*PutAck from home.* MI_A\n$/);
});

test("a protocol without tables shows the events that it records, and their names stay text", () => {
  const build = ({ clock, record }) => ({
    perform({ thread }, done) {
      const place = { cycle: clock.now, node: thread, line: 0, origin: thread };
      record?.({ kind: "transition", ...place, event: "<b>\x1b", before: "A", after: "B" });
      done(0);
    },
  });
  const log = protocolEvents({ protocol: { name: "mine", build }, threads: 1, ops: 1 });
  expect(eventsText(log)).toMatch(/cache 0 +<b>\\x1b +A -> B\n/);
  expect(eventsHtml(log)).toContain("&#60;b&#62;\\x1b");
  expect(eventsHtml(log)).not.toContain("<b>");
});

test.each([
  [{ M: { Load: actions.hit } }, "in the cache table, Load in state M must be an array"],
  [{ M: { Load: [undefined] } }, "Load in state M has undefined as its step 1"],
  [{ M: { Evict: ["I", "MI_A"] } }, "Evict in state M leads to both I and MI_A"],
  [{ M: [] }, "state M of the cache table must be an object"],
])("a bad cell is named %#", (rows, message) => {
  expect(() => editedMi(rows)).toThrow(message);
});

test("a bad table is named", () => {
  expect(() => tableProtocol({ ...mi, home: undefined })).toThrow("the home table must be");
  expect(() =>
    tableProtocol({ ...mi, faults: { late: { home: { M: { PutM: ["X"] } } } } }),
  ).toThrow("in the home table of the fault late, PutM in state M leads to X");
});
