import { toHistory, type HistoryInput } from "../history/from-input.js";
import { InputError } from "../history/input-error.js";
import { finish } from "../base/task.js";
import { lower } from "../decide/admit.js";
import type { ModelName } from "../models/table.js";
import {
  SOLVER_NAMES,
  STRATEGY_NAMES,
  toSettings,
  type CheckOptions,
  type Settings,
  type SolverName,
  type StrategyName,
} from "../engine/settings.js";
import { oneOf } from "../history/choices.js";
import { findSources, hasOpenSources, repeatedValueError } from "../decide/sources.js";
import type { Verdict } from "../engine/result.js";
import { timeContenders, type Contender, type StrategyRun } from "./compare-timing.js";
import { loadStrategy, strategyApplies } from "../decide/strategies/table.js";
import { ANY, checkOptions, STEERING, wholeFrom } from "../history/options.js";

export type { Contender, StrategyRun };

export const COMPARE_TIMEOUT_MS = 10_000;
const OPTIONS = { model: ANY, strategies: ANY, solvers: ANY, repeat: wholeFrom(1), ...STEERING };

export interface CompareOptions extends Pick<CheckOptions, "model" | "signal" | "onProgress"> {
  /** By default, all that apply to the model and the history. */
  strategies?: readonly StrategyName[];
  /** Each `+enum` strategy runs once with each of these: both by default. */
  solvers?: readonly SolverName[];
  /** How many timed runs each strategy gets after its warm-up: 1 by default. */
  repeat?: number;
  /** For each run, without a solver's start-up: 10 seconds by default. */
  timeoutMs?: number;
}

export interface Comparison {
  model: ModelName;
  /** The verdict of every run that reached one; `unknown` if none did. */
  verdict: Verdict;
  runs: StrategyRun[];
}

/** Two strategies gave opposite verdicts, which can only be a bug in seqcheck. */
export class StrategiesDisagree extends Error {
  override readonly name = "StrategiesDisagree";

  constructor(readonly runs: StrategyRun[]) {
    const saying = (verdict: Verdict): string => {
      const names = runs.filter((run) => run.verdict === verdict).map(contenderName);
      return `${verdict} by ${names.join(", ")}`;
    };
    super(`the strategies disagree: ${saying("consistent")}; ${saying("inconsistent")}`);
  }
}

export function contenderName({ strategy, solver }: Contender): string {
  return solver ? `${strategy} (${solver})` : strategy;
}

/** Times each strategy on a history. Rejects with StrategiesDisagree if they do. */
export async function compare(input: HistoryInput, options?: CompareOptions): Promise<Comparison> {
  const { settings, contenders, repeat } = await planComparison(options);
  const { model } = settings;
  const history = toHistory(input);
  const { pieces, events } = lower(history, settings);
  const sources = finish(findSources(pieces));
  // Of the paper's strategies only one takes repeated values, and then by other rules.
  if (hasOpenSources(sources)) throw repeatedValueError(pieces, sources, "a comparison");

  // DBCOP takes no access that covers several cells, which is an error only if it was asked for.
  const applies = ({ strategy }: Contender): boolean =>
    !events.joinsNext || !strategy.endsWith("dbcop") || options?.strategies !== undefined;
  const runs = await timeContenders(history, settings, contenders.filter(applies), repeat);
  const verdicts = new Set(runs.map((run) => run.verdict).filter((one) => one !== "unknown"));
  if (verdicts.size > 1) throw new StrategiesDisagree(runs);
  return { model, verdict: [...verdicts][0] ?? "unknown", runs };
}

/** Checks the options, and loads the strategies so that no run is charged for that. */
export async function planComparison(
  options: CompareOptions = {},
): Promise<{ settings: Settings; contenders: Contender[]; repeat: number }> {
  checkOptions(options, OPTIONS);
  const { strategies, solvers = SOLVER_NAMES, repeat = 1, ...checking } = options;
  const { timeoutMs = COMPARE_TIMEOUT_MS } = checking;
  const settings = toSettings({ ...checking, timeoutMs });
  const applicable = STRATEGY_NAMES.filter((name) => strategyApplies(name, settings.model));
  if (applicable.length === 1) {
    throw new InputError(`the model ${settings.model} has one strategy, so nothing to compare`);
  }
  const chosenSolvers = someOf("solver", solvers, SOLVER_NAMES);
  const contenders: Contender[] = [];
  for (const strategy of someOf("strategy", strategies ?? applicable, STRATEGY_NAMES)) {
    await loadStrategy(strategy, settings.model);
    if (!strategy.endsWith("+enum")) contenders.push({ strategy });
    else for (const solver of chosenSolvers) contenders.push({ strategy, solver });
  }
  return { settings, contenders, repeat };
}

function someOf<Name extends string>(what: string, given: unknown, names: readonly Name[]): Name[] {
  if (!Array.isArray(given) || given.length === 0) {
    throw new InputError(`give a list of at least one ${what} from ${names.join(", ")}`);
  }
  return [...new Set(given.map((name) => oneOf(what, name, names)))];
}
