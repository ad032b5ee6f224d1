import { NONE, type History } from "../history/history.js";
import { FENCE } from "../history/kinds.js";
import { EdgeList, PROGRAM_ORDER, READS_FROM } from "../problem/graph.js";
import { describePath, PathFinder } from "../problem/paths.js";
import type { Sources } from "../problem/sources.js";
import { topologicalOrder } from "../problem/topological-order.js";
import type { Violation } from "../result.js";
import type { Task } from "../runtime/task.js";
import type { ProcedureModel } from "./model.js";
import { decideBy } from "./sync/decide-by.js";
import { Lanes } from "./sync/lanes.js";
import { checkLocations } from "./sync/location-order.js";
import { cycleViolation } from "./sync/steps.js";
import { addSynchronisation, validateSynchronisation } from "./synchronisation.js";

/**
 * Location consistency: program order and its own lock order the events of a location. A load
 * returns a store that has been issued, and that no store before the load has overwritten.
 */
export const model: ProcedureModel = {
  operations: ["read", "write", "fence", "acquire", "release"],
  validate: validateSynchronisation,
  decide: decideBy("saturation", function* (history, sources) {
    return (yield* checkLocations(history, sources)) ?? (yield* findUnissued(history, sources));
  }),
};

function* findUnissued(history: History, { ofRead }: Sources): Task<Violation | undefined> {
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
