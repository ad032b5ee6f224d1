import type { History } from "../history/history.js";
import type { KindName } from "../history/kinds.js";
import type { ProblemBuilder } from "../problem/builder.js";

export const SYNCHRONISATION_OPERATIONS: readonly KindName[] = [];

export function validateSynchronisation(history: History): void {
  void history;
}

export function orderBySynchronisation(builder: ProblemBuilder): void {
  void builder;
}
