// Why a model forbids an outcome: an execution that would end in it, and the proof against that.
import { LimitReached, type Task } from "../../base/task.js";
import type { Run } from "../../engine/run.js";
import { explain } from "../../explain/explain.js";
import type { ExplainedViolation } from "../../explain/explanation.js";
import { History, NONE } from "../../history/history.js";
import type { ModelChoice } from "../../models/choice.js";
import { fromTable } from "../../models/language.js";
import type { MemoryOrderModel } from "../../models/model.js";
import { visitExecutions } from "../explorer.js";
import type { LitmusTest } from "./parse.js";
import { holds, type Proposition } from "./propositions.js";
import { showState, someState } from "./states.js";
import { subjectOf } from "./threads.js";

/** One execution that would end in a forbidden state. Any other is forbidden too. */
export interface Refutation {
  state: string;
  /** The lines of its operations are those of the test. */
  history: History;
  explanation: ExplainedViolation;
  /** The locations whose addresses stand in the history as numbers. */
  addresses: Record<string, number>;
}

/** An execution that keeps each address in order says more than one that fails even at that. */
const COHERENCE = fromTable({
  name: "coherence",
  forwarding: true,
  splitsAtomics: true,
  keeps: {
    stores: { earlier: "access", later: "store", when: "same address" },
    loads: { earlier: "load", later: "load", when: "different sources" },
  },
});

/** Null if no choice of a store for each load gives the outcome, whatever the model. */
export async function refute(
  test: LitmusTest,
  outcome: Proposition,
  { model, table, unroll }: ModelChoice & { unroll: number },
  run: Run,
): Promise<Refutation | null> {
  const found =
    (await run.perform("search", findCandidate(test, outcome, COHERENCE, unroll))) ??
    (await run.perform("search", findCandidate(test, outcome, undefined, unroll)));
  if (!found) return null;
  const named = withNames(test, found.history);
  const timeoutMs = Math.max(0, run.remainingMs);
  const explanation = await explain(named.history, {
    model: table ?? model,
    timeoutMs,
    signal: run.settings.signal,
  });
  if (explanation.verdict === "inconsistent") {
    // A test states its initial memory, so that is no assumption.
    delete explanation.restsOn;
    return { state: found.state, ...named, explanation };
  }
  if (explanation.verdict === "unknown")
    throw new LimitReached(explanation.reason, explanation.message);
  throw new Error(`${model} is found both to forbid and to allow ${found.state} in ${test.name}`);
}

function* findCandidate(
  test: LitmusTest,
  outcome: Proposition,
  model: MemoryOrderModel | undefined,
  unroll: number,
): Task<{ state: string; history: History } | undefined> {
  let found;
  yield* visitExecutions(subjectOf(test, unroll), model, {
    visit: (execution) =>
      someState(test, execution, (valueOf) => {
        const values = test.observed.map(valueOf);
        if (!holds(outcome, valueOf)) return false;
        found = { state: showState(test, values), history: execution.history() };
        return true;
      }),
  });
  return found;
}

/** Where no accesses overlap in part, the names of the test replace addresses and widths. */
function withNames(
  { places, name, file }: LitmusTest,
  { columns }: History,
): Pick<Refutation, "history" | "addresses"> {
  const { addresses, addressNames, widths, initial, final } = columns;
  const stated = [...initial, ...final].map(([address, { width }]) => ({ address, width }));
  const extents = [...addresses]
    .map((address, id) => ({ address, width: widths?.[id] }))
    .concat(stated)
    .filter(({ address }) => address !== NONE)
    .map(({ address, width = 0 }) => ({ start: Number(addressNames[address]), width }));
  const overlap = extents.some((one) =>
    extents.some(({ start, width }) =>
      start === one.start
        ? width !== one.width
        : start > one.start && start < one.start + one.width,
    ),
  );
  const values = [...columns.readValues, ...columns.writeValues];
  const numbered = places.locations.filter(({ index }) => overlap || values.includes(index));
  const legend = Object.fromEntries(numbered.map(({ name, index }) => [name, index]));
  if (overlap) return { history: new History(columns, { name, file }), addresses: legend };
  const withoutWidths = (values: typeof initial): typeof initial =>
    new Map([...values].map(([address, { value, line }]) => [address, { value, line }]));
  const named = {
    ...columns,
    addressNames: addressNames.map((address) => places.nameOfAddress(Number(address)) ?? address),
    widths: undefined,
    initial: withoutWidths(initial),
    final: withoutWidths(final),
  };
  return { history: new History(named, { name, file }), addresses: legend };
}
