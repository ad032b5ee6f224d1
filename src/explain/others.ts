// Goes on after a violation: its suspect is excused, and the whole trace is checked again.
import type { Run } from "../engine/run.js";
import { EXPLAIN, PROVER } from "./tuning.js";
import type { History } from "../history/history.js";
import { READ } from "../history/kinds.js";
import { Budget, passLimit } from "./budget.js";
import { CoreFinder, type Effort } from "./core.js";
import type { ExplainedViolation, Explanation, OtherViolation } from "./explanation.js";
import { Parts } from "./parts.js";
import { withValuesHidden } from "./suspect.js";

const MOST_OTHERS = 100;
const SLIGHT: Effort = {
  checking: EXPLAIN.outlinedWork,
  proving: PROVER.slightEffort,
  isSlight: true,
};

export async function othersAfter(
  given: Parts,
  first: ExplainedViolation,
  run: Run,
): Promise<NonNullable<Explanation["others"]>> {
  const violations: OtherViolation[] = [];
  let [parts, load, complete] = [given, suspectOf(given, first), false];
  while (load !== undefined) {
    parts = new Parts(withValuesHidden(parts.history, withRepeats(parts.history, load)));
    const result = await new Budget(run, Infinity).check(parts.history).catch(passLimit);
    complete = result?.verdict === "consistent";
    if (result?.verdict !== "inconsistent" || violations.length === MOST_OTHERS) break;
    const { explained } = await new CoreFinder(parts, result, run, SLIGHT).find();
    load = suspectOf(parts, explained);
    if (load === undefined) break;
    const { pattern, stale, minimal, violation } = explained;
    const core = minimal ? explained.core : violation.operations;
    const pc = programCounterOf(parts.history, load);
    violations.push({ load, ...(pc && { pc }), ...(pattern && { pattern }), core, stale });
  }
  return { violations: violations.sort((left, right) => left.load - right.load), complete };
}

function suspectOf(parts: Parts, explained: ExplainedViolation): number | undefined {
  const { byteSources, stale = [], violation } = explained;
  return [
    byteSources?.load,
    ...stale.map(({ load }) => load),
    violation.suspect,
    ...violation.operations.toReversed(),
  ].find((id) => id !== undefined && parts.showsLoad(id));
}

/** A thread that goes on loading the same wrong value shows one violation. */
function withRepeats({ length, columns }: History, load: number): number[] {
  const { kinds, threads, addresses, readValues } = columns;
  const ids = [load];
  for (let id = load + 1; id < length; id++) {
    if (threads[id] !== threads[load] || addresses[id] !== addresses[load]) continue;
    if (kinds[id] !== READ || readValues[id] !== readValues[load]) break;
    ids.push(id);
  }
  return ids;
}

/** From an instruction log, or from a comment such as `pc=40000300`. */
function programCounterOf(history: History, id: number): string | undefined {
  const inComment = /\bpc\s*[=: ]\s*((?:0x)?[\da-f]+)\b/i.exec(history.comment(id) ?? "")?.[1];
  return history.instruction(id)?.pc || inComment;
}
