import type { Graph } from "../graph.js";
import type { OrderingProblem, Refutation } from "../problem.js";
import type { Task } from "../../base/task.js";

/** What a set of saturation rules makes of an ordering problem. */
export type Saturation =
  | {
      consistent: true;
      /** The problem with the derived edges, and maybe more junctions. Its solutions are the same. */
      problem: OrderingProblem;
      /** The rules order one write before another to its address when this graph has a path. */
      storeOrder: Graph;
    }
  | { consistent: false; refutation: Refutation };

export type SaturationRules = (problem: OrderingProblem) => Task<Saturation>;
