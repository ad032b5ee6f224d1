import { NONE, type History } from "../history/history.js";
import { ProblemBuilder } from "../problem/builder.js";
import { PROGRAM_ORDER, READS_FROM } from "../problem/graph.js";
import type { OrderingProblem } from "../problem/problem.js";
import type { Sources } from "../problem/sources.js";
import { MEMORY_OPERATIONS, type OrderModel } from "./model.js";
import {
  orderBySynchronisation,
  SYNCHRONISATION_OPERATIONS,
  validateSynchronisation,
} from "./synchronisation.js";

/** Sequential consistency: memory order keeps program order, and a load follows its store. */
export const model: OrderModel = {
  operations: [...MEMORY_OPERATIONS, ...SYNCHRONISATION_OPERATIONS],
  takesRepeatedValues: true,
  validate: validateSynchronisation,

  problem(history: History, sources: Sources): OrderingProblem {
    const builder = new ProblemBuilder(history, sources);
    keepProgramOrder(builder);
    orderBySynchronisation(builder);
    return builder.build("all");
  },
};

function keepProgramOrder({ history, sources, edges }: ProblemBuilder): void {
  const { threads, threadIds } = history.columns;
  const lastOfThread = new Int32Array(threadIds.length).fill(NONE);
  for (let id = 0; id < history.length; id++) {
    edges.add(lastOfThread[threads[id]], id, PROGRAM_ORDER);
    edges.add(sources.ofRead[id], id, READS_FROM);
    lastOfThread[threads[id]] = id;
  }
}
