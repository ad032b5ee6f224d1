import type { Outcome } from "../engine/result.js";
import type { Run } from "../engine/run.js";
import type { History } from "../history/history.js";
import { hasMemoryOrder, MODELS } from "../models/table.js";
import { admitKinds, lower } from "./admit.js";
import { lifted } from "./lowering/lift.js";
import { plainView } from "./lowering/plain-view.js";
import { decideMemoryOrder } from "./memory-order.js";
import { PROCEDURES } from "./procedures.js";
import { findSources, hasOpenSources, repeatedValueError, type Sources } from "./sources.js";
import { loadStrategy } from "./strategies/table.js";

/** Throws InputError for a history that the run's model cannot read, and LimitReached at a limit. */
export async function decide(history: History, run: Run): Promise<Outcome> {
  const { model: name, strategy } = run.settings;
  await loadStrategy(strategy, name);
  if (hasMemoryOrder(name)) {
    const lowered = lower(history, run.settings, run.settings);
    const { pieces } = lowered;
    const sources = await run.perform("prepare", findSources(pieces));
    const outcome = unwritten(sources) ?? (await decideMemoryOrder(lowered, sources, run));
    return lifted(outcome, pieces, pieces === history ? undefined : lowered.events.joinsNext);
  }
  const procedure = await PROCEDURES[name]();
  admitKinds(history, name);
  const plain = plainView(history, `the model ${name}`);
  procedure.validate?.(plain);
  const sources = await run.perform("prepare", findSources(plain));
  if (hasOpenSources(sources) && !MODELS[name].takesRepeatedValues) {
    throw repeatedValueError(plain, sources, `the model ${name}`);
  }
  return lifted(unwritten(sources) ?? (await procedure.decide(plain, sources, run)), plain);
}

function unwritten({ unwritten: violation }: Sources): Outcome | undefined {
  return violation && { verdict: "inconsistent", stage: "prepare", violation };
}
