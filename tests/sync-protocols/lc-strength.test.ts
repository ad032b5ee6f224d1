// Section 6 of the location consistency report: p acquires, stores 1 and releases; then q stores 2,
// acquires and loads.
import { expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { simulate } from "../../src/simulator/index.js";
import { lc } from "../../src/simulator/sync/lc.js";
import { operationsOf } from "../support/histories.js";

const [P, Q] = [0, 1];
const program = (...kinds) => kinds.map((kind) => ({ kind, addr: 0 }));
const client = () => [
  program("acquire", "write", "release"),
  program("write", "acquire", "read", "release"),
];

/** The LC protocol, with q's request of the given kind held back until p has released. */
function scheduled(heldKind) {
  const build = (machine) => {
    const memory = lc.build(machine);
    let released = false;
    const perform = (request, done) => {
      if (request.thread === Q && request.kind === heldKind && !released) {
        return machine.clock.after(1, () => perform(request, done));
      }
      memory.perform(request, (result) => {
        released ||= request.thread === P && request.kind === "release";
        done(result);
      });
    };
    return { perform };
  };
  return { ...lc, client, build };
}

function runs(protocol) {
  return Array.from({ length: 500 }, (_, seed) => simulate({ protocol, threads: 2, seed }));
}

const loadedBy = ({ history }) => operationsOf(history).find(({ kind }) => kind === "read").value;

test("the protocol only ever gives q its own 2", () => {
  const simulations = runs(scheduled("write"));
  expect(new Set(simulations.map(loadedBy))).toEqual(new Set([2]));
  // The load goes to memory in some runs, which takes more messages, and stays local in others.
  expect(new Set(simulations.map(({ messages }) => messages)).size).toBeGreaterThan(1);
});

test.each([1, 2])("the model lets q load %i", async (value) => {
  const [{ history }] = runs(scheduled("write"));
  const threads = [P, Q].map((id) =>
    operationsOf(history)
      .filter(({ thread }) => thread === id)
      .map(({ kind, addr, grant, value: stored }) => {
        if (kind === "acquire") return { kind, addr, grant };
        if (kind === "release") return { kind, addr };
        return { kind, addr, value: kind === "read" ? value : stored };
      }),
  );
  expect((await check(threads, { model: "lc" })).verdict).toBe("consistent");
});

test("the protocol can give 1 on another schedule, where q stores before p has released", () => {
  expect(new Set(runs(scheduled("acquire")).map(loadedBy))).toEqual(new Set([1, 2]));
});
