import { LimitReached } from "../../base/task.js";
import { decide } from "../../decide/decide.js";
import type { Coverage } from "../../engine/coverage.js";
import type { Outcome } from "../../engine/result.js";
import { Run } from "../../engine/run.js";
import type { History } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import type { ModelName } from "../../models/table.js";
import { CoverageCounter } from "./counter.js";

/** Up to this length, a trace is checked again under the stronger models. */
const SHORT_TRACE = 1000;
const STRONGER_MS = 1000;
const MOST_NAMED = 8;

type Consistent = Extract<Outcome, { verdict: "consistent" }>;

/** The fields that a consistent result gains. */
export interface Covered {
  coverage?: Coverage;
  warnings?: string[];
}

/** For a whole history. `warnings` are those that its result has already. */
export async function coverageOf(
  history: History,
  outcome: Consistent,
  run: Run,
  warnings: string[] = [],
): Promise<Covered> {
  const { model } = run.settings;
  let coverage = outcome.witness && countedBy(history, outcome, model);
  if (coverage && (coverage.strongest.exact || history.length > SHORT_TRACE))
    return covered(coverage, warnings);
  // A model with no memory order borrows the witness of one that has.
  const candidates: ModelName[] = coverage ? ["sc", "tso", "pso"] : ["sc", "tso", "pso", "wmo"];
  // A user's model has no known place among these.
  let exact = !run.settings.table;
  for (const name of candidates) {
    if (name === coverage?.strongest.model) break;
    const other = await tryUnder(name, history, run, coverage ? STRONGER_MS : Infinity);
    exact &&= other !== undefined;
    if (other?.verdict !== "consistent") continue;
    coverage = countedBy(history, other, name);
    break;
  }
  if (coverage) {
    coverage.strongest.exact ||= exact;
    return covered(coverage, warnings);
  }
  return {
    warnings: [...warnings, "coverage needs a memory order, and none from sc to wmo was found"],
  };
}

function countedBy(
  history: History,
  { witness = [], earlyParts }: Consistent,
  model: ModelName,
): Coverage {
  const counter = new CoverageCounter(model);
  counter.add(history, witness);
  const coverage = counter.finish();
  // The order of whole operations does not show all that was reordered.
  if (earlyParts) coverage.strongest = { model, exact: model === "sc" };
  return coverage;
}

async function tryUnder(
  model: ModelName,
  history: History,
  run: Run,
  mostMs: number,
): Promise<Outcome | undefined> {
  const timeoutMs = Math.max(0, Math.min(run.remainingMs, mostMs));
  const other = new Run(history, { ...run.settings, model, strategy: "auto", timeoutMs });
  other.verdictOnly = true;
  try {
    return await decide(history, other);
  } catch (error) {
    if (error instanceof LimitReached || error instanceof InputError) return undefined;
    throw error;
  }
}

/** With the warnings that it earns. */
export function covered(coverage: Coverage, earlier: string[] = []): Covered {
  const warnings = [...earlier, ...coverageWarnings(coverage)];
  return { coverage, ...(warnings.length > 0 && { warnings }) };
}

/** The usual signs of a monitor that is wired wrongly. */
export function coverageWarnings({ threads, pairs }: Coverage): string[] {
  const busy = new Set(
    threads.filter((row) => row.loads + row.stores + row.atomics > 0).map((row) => row.thread),
  );
  // A thread with no line shows only as a gap, and only where threads are numbered in a row.
  const lowest = threads[0]?.thread ?? 0;
  const span = (threads.at(-1)?.thread ?? 0) - lowest + 1;
  const numbers =
    span <= 2 * threads.length
      ? Array.from({ length: span }, (_, step) => lowest + step)
      : threads.map((row) => row.thread);
  const idle = numbers.filter((thread) => !busy.has(thread));
  const named = idle.slice(0, MOST_NAMED).join(", ") + (idle.length > MOST_NAMED ? ", ..." : "");
  const advice = "check the test and the wiring of the monitor";
  const warnings: string[] = [];
  if (idle.length > 0) {
    const subject = idle.length > 1 ? `threads ${named} are` : `thread ${named} is`;
    warnings.push(`${subject} idle, with no load or store; ${advice}`);
  }
  if (pairs.length === 0) warnings.push(`no load returns another thread's store; ${advice}`);
  return warnings;
}
