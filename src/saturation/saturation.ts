import type { Graph } from "../problem/graph.js";
import type { Refutation } from "../problem/problem.js";

/** What a set of saturation rules makes of an ordering problem. */
export type Saturation =
  | {
      consistent: true;
      /** The problem's edges and the derived ones. Every solution keeps them all. */
      order: Graph;
      /** The rules order one write before another to its address when this graph has a path. */
      storeOrder: Graph;
    }
  | { consistent: false; refutation: Refutation };
