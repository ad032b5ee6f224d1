import type { History } from "../../history/history.js";
import type { Lowered } from "../lowering/lowered.js";
import type { Solution } from "../../engine/problem.js";
import { repeatedValueError, type Sources } from "../sources.js";
import { outcomeOf } from "../violation.js";
import { solveResidual } from "../../engine/solvers/solve.js";
import type { Outcome, Violation } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { countOpenPairs } from "../../engine/saturation/write-pairs.js";
import { loadStrategy } from "../strategies/table.js";
import { encodeOpenProblem } from "./encode.js";
import { guessUnsaturated } from "./first-guess.js";
import { narrow, type Narrowed, type Narrowing } from "./narrow.js";
import { settle } from "./settle.js";

/** Decides a history in which several writes could have given some read or final value. */
export async function decideRepeated(
  history: History,
  given: Sources,
  lowered: Lowered,
  run: Run,
): Promise<Outcome> {
  const { strategy } = run.settings;
  if (strategy !== "auto" && strategy !== "wsc+enum") {
    throw repeatedValueError(history, given, `the strategy ${strategy}`);
  }
  const guessed = strategy === "auto" && (await guessUnsaturated(history, given, lowered, run));
  if (guessed) return outcomeOf(history, given, guessed);
  const narrowing = await run.perform("saturation", narrow(history, given, lowered));
  const { sources } = narrowing;
  let solution: Solution;
  switch (narrowing.state) {
    case "no-source":
    case "no-final":
      return {
        verdict: "inconsistent",
        stage: "saturation",
        violation: unseen(history, narrowing),
      };
    case "cycle":
      solution = { solved: false, stage: "saturation", refutation: narrowing.refutation };
      break;
    case "settled": {
      const solve = await loadStrategy(strategy, run.settings.model);
      solution = await solve(lowered.problem(sources), run);
      break;
    }
    case "open":
      solution = await complete(narrowing.narrowed, lowered, run);
  }
  const outcome = outcomeOf(history, sources, solution);
  if (outcome.verdict === "consistent") return outcome;
  const { operations, cycle } = outcome.violation;
  const restsOnChoice =
    sources.ofFinal.size > given.ofFinal.size ||
    operations.some((id) => sources.ofRead[id] !== given.ofRead[id]);
  if (cycle && !restsOnChoice) return outcome;
  // A cycle through a source that was worked out here would not show why the others fail.
  const message = "whichever stores the repeated values came from, no order of the stores fits";
  return { ...outcome, violation: { kind: "no-order", message, operations } };
}

async function complete(narrowed: Narrowed, lowered: Lowered, run: Run): Promise<Solution> {
  const { problem } = narrowed;
  const openPairs = await run.perform("saturation", countOpenPairs(problem, problem.order));
  run.stats.openPairs = openPairs;
  if (run.settings.strategy === "auto") {
    // Each guess counts the pairs of its own problem.
    return settle(narrowed, lowered, run).finally(() => (run.stats.openPairs = openPairs));
  }
  const residual = await run.perform("solver", encodeOpenProblem(narrowed));
  return solveResidual(residual, run.settings.solver, run);
}

function unseen(
  history: History,
  narrowing: Narrowing & { state: "no-source" | "no-final" },
): Violation {
  const { addresses, addressNames, readValues, final } = history.columns;
  const describe = (address: number, value: number): string =>
    `${history.value(value)} at M[${addressNames[address]}]`;
  const ascending = (ids: number[]): number[] => ids.sort((left, right) => left - right);
  if (narrowing.state === "no-final") {
    const { address, lastWrites } = narrowing;
    const what = describe(address, final.get(address)?.value ?? 0);
    const message = `the final value is ${what}, but every store of it is overwritten`;
    return { kind: "forbidden-value", message, operations: ascending(lastWrites) };
  }
  const { read, seenWrites } = narrowing;
  const load = `${history.where(read)} loads ${describe(addresses[read], readValues[read])}`;
  const message = `${load}, but every store of that value is overwritten by then or comes later`;
  return { kind: "forbidden-value", message, operations: ascending([read, ...seenWrites]) };
}
