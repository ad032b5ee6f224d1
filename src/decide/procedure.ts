import type { Outcome } from "../engine/result.js";
import type { Run } from "../engine/run.js";
import type { History } from "../history/history.js";
import type { Sources } from "./sources.js";

/** How a model without one memory order is decided. Its only strategy is `auto`. */
export interface Procedure {
  /** Throws InputError for a history that the model cannot read. It runs before any verdict. */
  validate?(history: History): void;
  decide(history: History, sources: Sources, run: Run): Promise<Outcome>;
}
