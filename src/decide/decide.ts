import type { Outcome } from "../engine/result.js";
import type { Run } from "../engine/run.js";
import type { History } from "../history/history.js";
import { hasMemoryOrder, MODELS } from "../models/table.js";
import { admitKinds, lower } from "./admit.js";
import { lifted } from "./lowering/lift.js";
import { plainView } from "./lowering/plain-view.js";
import { decideMemoryOrder } from "./schedule.js";
import { PROCEDURES } from "./procedures.js";
import { findSources, hasOpenSources, repeatedValueError, unwrittenOutcome } from "./sources.js";
import { loadStrategy } from "./strategies/table.js";

/** Throws InputError for a history that the run's model cannot read, and LimitReached at a limit. */
export async function decide(history: History, run: Run): Promise<Outcome> {
  const { model: name, strategy } = run.settings;
  await loadStrategy(strategy, name);
  if (hasMemoryOrder(name))
    return decideMemoryOrder(lower(history, run.settings, run.settings), run);
  const procedure = await PROCEDURES[name]();
  admitKinds(history, name);
  const plain = plainView(history, `the model ${name}`);
  procedure.validate?.(plain);
  const sources = await run.perform("prepare", findSources(plain));
  if (hasOpenSources(sources) && !MODELS[name].takesRepeatedValues) {
    throw repeatedValueError(plain, sources, `the model ${name}`);
  }
  return lifted(unwrittenOutcome(sources) ?? (await procedure.decide(plain, sources, run)), plain);
}
