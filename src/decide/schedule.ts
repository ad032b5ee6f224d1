// Who runs when, under a model with one memory order. What is cheap and likely comes before what is
// not, and each group of methods is loaded only once it is needed. Every budget counts work and not
// time, so a verdict without a timeout never depends on the load of the machine.
import { firstOf } from "../engine/methods.js";
import type { OrderingProblem, Solution } from "../engine/problem.js";
import type { Outcome } from "../engine/result.js";
import type { Run } from "../engine/run.js";
import type { LogMethods } from "./log/methods.js";
import { LOG } from "./log/tuning.js";
import { liftedFrom } from "./lowering/lift.js";
import type { Lowered } from "./lowering/lowered.js";
import { findSources, hasOpenSources, unwrittenOutcome, type Sources } from "./sources.js";
import { searchFirst } from "./strategies/first-search.js";
import { loadStrategy } from "./strategies/table.js";
import { outcomeIn } from "./violation.js";

/** A log with mixed widths or repeated values is followed line by line, before anything is built. */
export async function decideMemoryOrder(lowered: Lowered, run: Run): Promise<Outcome> {
  const { history, cutsAccesses } = lowered;
  const sources = cutsAccesses ? undefined : await run.perform("prepare", findSources(history));
  const isPlain = sources && (sources.unwritten || !hasOpenSources(sources));
  let log: LogMethods | undefined;
  if (!isPlain && run.settings.strategy === "auto" && history.length >= LOG.leastOperations) {
    log = await (await import("./log/methods.js")).LogMethods.start(lowered, run, decidePieces);
    const outcome = await firstOf([["follow", () => log?.follow()]]);
    if (outcome) return outcome;
  }
  return decidePieces(lowered, run, lowered.isWhole ? sources : undefined, log);
}

/** Cuts the accesses into pieces, and builds the whole problem unless a part of it is refuted. */
async function decidePieces(
  lowered: Lowered,
  run: Run,
  known?: Sources,
  log?: LogMethods,
): Promise<Outcome> {
  // A value from nowhere is the plainest violation, but a long log takes long to cut.
  const early = log && isLong(lowered) && (await refuteNearStall(lowered, log));
  if (early) return early;
  if (!lowered.isWhole) await run.perform("prepare", lowered.cut());
  const sources = known ?? (await run.perform("prepare", findSources(lowered.pieces)));
  const unwritten = unwrittenOutcome(sources);
  if (unwritten) return liftedFrom(lowered, unwritten);
  const late =
    log && !isLong(lowered) && hasOpenSources(sources) && (await refuteNearStall(lowered, log));
  if (late) return late;

  const problem = await run.perform("prepare", lowered.state(sources));
  if (!hasOpenSources(sources) && !problem.holds)
    return outcomeIn(lowered, sources, await solve(problem, run), run);

  const { OpenMethods } = await import("./open/methods.js");
  const open = new OpenMethods(lowered, sources, problem, run, solve);
  if (run.settings.strategy !== "auto") return open.decideByStrategy();
  const outcome = await firstOf([
    ["mend the log", () => !log && open.mendLog()],
    ["drain buffers", () => log && log.follower.going !== "smooth" && open.mendDrainedBuffers()],
    ["known sources", () => open.refuteKnownSources()],
    ["sure clocks", () => open.refuteBySureClocks(log !== undefined)],
    ["narrow early", () => log?.follower.going === "smooth" && open.refuteByAtomics()],
    ["sure stretches", () => log && open.refuteSureStretches(log)],
    ["follow on", () => log?.followOn()],
    ["mend the log late", () => log && open.mendLog()],
    ["mend known sources", () => open.mendKnownSources()],
    ["sure clocks late", () => !open.hasLog && open.refuteBySureClocks(false)],
  ]);
  return outcome ?? open.narrowAndTakeTurns(log);
}

function isLong({ history }: Lowered): boolean {
  return history.length > LOG.mostOperationsToCutFirst;
}

async function refuteNearStall(lowered: Lowered, log: LogMethods): Promise<Outcome | undefined> {
  if (log.follower.going === "rough") return undefined;
  // A short log of whole words is cheaper to state than to try in stretches.
  const isDear = lowered.cutsAccesses || isLong(lowered);
  return firstOf([
    ["stretches", () => isDear && log.refuteStretches()],
    ["shared words", () => log.refuteSharedWords()],
  ]);
}

/** Solves a problem whose sources are all known, by the run's strategy. */
export async function solve(problem: OrderingProblem, run: Run): Promise<Solution> {
  const strategy = await loadStrategy(run.settings.strategy, run.settings.model);
  if (strategy) return strategy(problem, run);

  // The search alone settles nearly everything, in a few steps for each operation.
  const found = await searchFirst(problem, run);
  if (found && (found.solved || found.refutation.cycle || run.verdictOnly)) return found;
  const { Saturating } = await import("./strategies/saturating.js");
  const heavy = new Saturating(problem, run);
  if (found) return heavy.findCycle(found.refutation);
  const solution = await firstOf([
    ["first sweeps", () => heavy.isDear && heavy.searchAfterFirstSweeps()],
    ["saturation", () => heavy.saturate()],
    ["search again", () => heavy.searchUntilStalled()],
    ["z3", () => heavy.handToZ3()],
  ]);
  return solution ?? heavy.searchToTheEnd();
}
