import { InputError } from "../../history/input-error.js";
import { isBuiltIn, MEMORY_ORDER_NAMES, type ModelName } from "../../models/table.js";
import type { StrategyName } from "../../engine/settings.js";
import type { Strategy } from "../../engine/problem.js";

interface Row {
  /** The models for which it has a meaning: all of them if absent. */
  models?: readonly ModelName[];
  /** Absent for `auto`, which is the schedule's own. */
  load?(): Promise<Strategy>;
}

const paper = (): Promise<typeof import("./paper.js")> => import("./paper.js");

async function withSolver(strategy: "wscEnum" | "ccmEnum"): Promise<Strategy> {
  const { canSpawn } = await import("../../../encodings/spawn.js");
  if (canSpawn) return (await paper())[strategy];
  const advice = "in a browser, choose auto, dbcop or wsc+dbcop";
  throw new InputError(`the +enum strategies need Node.js for their solvers; ${advice}`);
}

const STRATEGIES: Record<StrategyName, Row> = {
  auto: {},
  "wsc+enum": { models: MEMORY_ORDER_NAMES, load: () => withSolver("wscEnum") },
  // CCM is built on the whole of program order.
  "ccm+enum": { models: ["sc"], load: () => withSolver("ccmEnum") },
  dbcop: { models: MEMORY_ORDER_NAMES, load: async () => (await paper()).dbcop },
  "wsc+dbcop": { models: MEMORY_ORDER_NAMES, load: async () => (await paper()).wscDbcop },
};

export function strategyApplies(name: StrategyName, model: ModelName): boolean {
  const { models } = STRATEGIES[name];
  return !models || (isBuiltIn(model) ? models.includes(model) : models === MEMORY_ORDER_NAMES);
}

const loaded = new Map<StrategyName, Strategy | undefined>();

export async function loadStrategy(
  name: StrategyName,
  model: ModelName,
): Promise<Strategy | undefined> {
  const { models, load } = STRATEGIES[name];
  if (!strategyApplies(name, model)) {
    const advice = `it applies to ${models?.join(", ")}`;
    throw new InputError(`the strategy ${name} has no meaning for the model ${model}; ${advice}`);
  }
  const strategy = loaded.get(name) ?? (await load?.());
  loaded.set(name, strategy);
  return strategy;
}
