import type { OrderModel } from "../models/model.js";
import type { Solution } from "../problem/problem.js";
import type { Run } from "../runtime/run.js";
import type { Narrowed } from "./narrow.js";
import { ValueSearch } from "./search.js";
import { timelinesOf } from "./timelines.js";

export async function settle(narrowed: Narrowed, _model: OrderModel, run: Run): Promise<Solution> {
  const search = new ValueSearch(narrowed, run.stats);
  const timelines = await run.perform("search", timelinesOf(narrowed.problem));
  for (let patience = 20000; ; patience *= 4) {
    for (const ranks of timelines) {
      const solution = await run.perform("search", search.attempt(ranks, patience));
      if (solution) return solution;
    }
  }
}
