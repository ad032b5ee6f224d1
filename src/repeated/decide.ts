import type { History } from "../history/history.js";
import type { OrderModel } from "../models/model.js";
import { repeatedValueError, type Sources } from "../problem/sources.js";
import type { Outcome } from "../result.js";
import type { Run } from "../runtime/run.js";

export function decideRepeated(
  history: History,
  sources: Sources,
  _model: OrderModel,
  run: Run,
): Promise<Outcome> {
  throw repeatedValueError(history, sources, `the strategy ${run.settings.strategy}`);
}
