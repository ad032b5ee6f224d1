import { NONE, type History } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import { EdgeList, PROGRAM_ORDER, READS_FROM } from "../../engine/graph.js";
import { describePath, PathFinder } from "../../engine/paths.js";
import type { Sources } from "../sources.js";
import { topologicalOrder } from "../../engine/topological-order.js";
import type { Violation } from "../../engine/result.js";
import type { Task } from "../../base/task.js";
import { Lanes } from "./lanes.js";
import { cycleViolation } from "./steps.js";
import { addSynchronisation } from "./synchronisation.js";

/** Finds a load that sees a store which can only be issued after it. */
export function* findUnissued(history: History, { ofRead }: Sources): Task<Violation | undefined> {
  const edges = issueOrder(history, ofRead);
  const sorted = yield* topologicalOrder(edges.toGraph(history.length));
  if (sorted.order) return undefined;
  const [start] = sorted.cycle;
  const cycle = new PathFinder(edges, history.length).find((id) => id === start, start);
  const rule = "a load cannot see a store that was not yet issued";
  return cycleViolation(history, ofRead, rule, describePath(edges, cycle));
}

function issueOrder(history: History, sourceOf: Int32Array): EdgeList {
  const edges = new EdgeList(2 * history.length);
  const lanes = new Lanes(history, (kind) => kind !== FENCE);
  for (let address = 0; address < history.columns.addressNames.length; address++) {
    for (const lane of lanes.of(address)) {
      lane.forEach((id, index) => {
        edges.add(index > 0 ? lane[index - 1] : NONE, id, PROGRAM_ORDER);
        edges.add(sourceOf[id], id, READS_FROM);
      });
    }
  }
  addSynchronisation(history, edges, history.length);
  return edges;
}
