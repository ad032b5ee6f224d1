// Makes a small example of each cause of failure, and looks for the cells that may be to blame.
import { runName, toSettings, type SimulateOptions } from "../simulator/options.js";
import type { Settings } from "../simulator/protocol.js";
import { shrinkRun } from "../simulator/shrink.js";
import { simulate, type Simulation } from "../simulator/simulate.js";
import { causeOf, takenCells, Tally, type Cause } from "./causes.js";
import { unfinishedRun } from "./failure.js";
import { checksOf, judge } from "./judge.js";
import { UNREPEATABLE } from "./run-failure.js";
import type { Setup, TestResult } from "./work.js";

const MOST_SUSPECTS = 5;

export interface Diagnosis extends Cause {
  example: TestResult;
  /** The size of the example, if it is a smaller run than any of the suite's. */
  shrunk?: Pick<Settings, "threads" | "ops" | "locations">;
  /** With the shares of the failing and of the passing runs that take them. */
  suspects: { cell: string; failing: number; passing: number }[];
}

/** `options` are those of the suite, and `passing` is its tally. */
export async function diagnose(
  cause: Cause,
  passing: Tally,
  options: SimulateOptions,
  setup: Setup,
  shrinks: boolean,
): Promise<Diagnosis> {
  const { first } = cause;
  if (first.verdict === "consistent") return { ...cause, example: first, suspects: [] };
  const original = toSettings({ ...options, seed: first.seed });
  const cells = original.protocol.cells?.(original.fault) ?? [];
  const test = async (run: Settings, seeds: Setup["seeds"]): Promise<TestResult> => {
    const reached = new Set<string>();
    const result = await testRun(run, reached, {
      ...setup,
      checking: { ...setup.checking, coverage: false },
      model: first.model ?? setup.model,
      seeds,
      update: false,
    });
    const cause = result.status === "fail" ? causeOf(result.message as string) : undefined;
    return { ...result, cause, taken: takenCells(cells, reached) };
  };
  // Small runs take few cells, so those that are tried here tell much more than the suite's.
  const tried = { failing: new Tally(), passing: new Tally() };
  const fails = async (run: SimulateOptions): Promise<boolean> => {
    const { cause, status, taken } = await test(toSettings(run), "named");
    if (status === "pass") tried.passing.add(taken);
    if (cause === first.cause) tried.failing.add(taken);
    return cause === first.cause;
  };
  // What a baseline expects of one seed says nothing of another.
  const run =
    shrinks && first.expectedBy !== "baseline"
      ? toSettings(await shrinkRun(original, fails))
      : original;
  const example = await test(run, setup.draws ? "drawn" : "explained");
  if (example.cause !== first.cause)
    return { ...cause, example: { ...first, explanation: UNREPEATABLE }, suspects: [] };
  const suspects = rank(cells, example, [cause.failing, tried.failing], [passing, tried.passing]);
  return { ...cause, example, shrunk: example.name === first.name ? undefined : run, suspects };
}

async function testRun(run: Settings, reached: Set<string>, setup: Setup): Promise<TestResult> {
  const subject = { seed: run.seed, name: runName(run) };
  let simulation: Simulation;
  try {
    simulation = simulate(run, { reached });
  } catch (error) {
    return unfinishedRun(error, subject, setup, run);
  }
  const [check] = checksOf(simulation.history, subject, simulation.model, setup, undefined);
  return judge(simulation.history, check, setup, () => {}, run);
}

/** The example's cells, by how well taking one goes with failing (Ochiai's coefficient). */
function rank(
  cells: string[],
  { taken = "" }: TestResult,
  failing: Tally[],
  passing: Tally[],
): Diagnosis["suspects"] {
  const shareOf = (tallies: Tally[], cell: number): number =>
    tallies.reduce((sum, { takers }) => sum + (takers[cell] ?? 0), 0) /
    tallies.reduce((sum, { runs }) => sum + runs, 0);
  return cells
    .map((cell, at) => {
      const shares = { failing: shareOf(failing, at), passing: shareOf(passing, at) };
      // A cell at fault is in the small failures as well as in the large ones.
      const least = Math.min(
        ...failing.filter(({ runs }) => runs > 0).map((tally) => shareOf([tally], at)),
      );
      return { cell, ...shares, score: least / Math.sqrt(least + shares.passing) };
    })
    .filter((each, at) => taken[at] === "1" && each.failing > each.passing)
    .sort((one, other) => other.score - one.score)
    .slice(0, MOST_SUSPECTS);
}
