// Decides the models that are stated in the words of models/synchronised.ts.
import { LimitReached, type Task } from "../../base/task.js";
import { EdgeList, PROGRAM_ORDER, READS_FROM } from "../../engine/graph.js";
import { describePath, PathFinder } from "../../engine/paths.js";
import type { Outcome, Violation } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { topologicalOrder } from "../../engine/topological-order.js";
import { NONE, type History } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import type { Axiom, SynchronisedModel } from "../../models/synchronised.js";
import type { Procedure } from "../procedure.js";
import type { Sources } from "../sources.js";
import { SyncClocks } from "./clocks.js";
import { Tracks } from "./tracks.js";
import { LocationOrder } from "./location-order.js";
import { forbidInside } from "./nesting.js";
import { PropagationGraph } from "./propagation-graph.js";
import { searchStoreOrders } from "./propagation-search.js";
import { describeRefutation } from "./propagation-violation.js";
import { deadlinesOf, ReleaseOrder } from "./release-order.js";
import { findStaleLoad, type AccessOrder } from "./stale-loads.js";
import { cycleViolation, DEADLOCK } from "./steps.js";
import { SyncGraph } from "./sync-graph.js";
import { addSynchronisation, validateSynchronisation } from "./synchronisation.js";
import { findBrokenView } from "./views.js";

type Check = (
  history: History,
  sources: Sources,
  order: AccessOrder,
) => Task<Violation | undefined>;

/** The axioms that take no search. */
const CHECKS: Partial<Record<Axiom, Check>> = {
  "no stale load": findStaleLoad,
  "no load before issue": findUnissued,
  "a view for each thread": findBrokenView,
};

export function synchronisedProcedure(model: SynchronisedModel, name: string): Procedure {
  return {
    validate(history) {
      validateSynchronisation(history);
      if (model.notInSections) forbidInside(history, "critical section", model.notInSections, name);
    },
    async decide(history, sources, run) {
      if (model.locksOrder === "all locations" && model.axioms.includes("one order of stores")) {
        return searchThenCheck(model, history, sources, run);
      }
      const violation = await run.perform("saturation", checkAxioms(model, history, sources));
      return violation
        ? { verdict: "inconsistent", stage: "saturation", violation }
        : { verdict: "consistent" };
    },
  };
}

/** One order of stores implies the other axioms, but breaking one of those is easier to follow. */
async function searchThenCheck(
  model: SynchronisedModel & { locksOrder: "all locations" },
  history: History,
  sources: Sources,
  run: Run,
): Promise<Outcome> {
  const deadlines = await run.timed("prepare", () =>
    deadlinesOf(history, model.releaseAlsoWaitsFor),
  );
  const graph = await run.perform("prepare", PropagationGraph.of(history, sources, deadlines));
  const refutation = await run.perform("search", searchStoreOrders(graph, run.stats));
  if (!refutation) return { verdict: "consistent" };
  const plain = await run.perform("search", checkAxioms(model, history, sources)).catch((error) => {
    // The verdict stands even if the clocks do not fit.
    if (!(error instanceof LimitReached)) throw error;
  });
  const violation = plain ?? describeRefutation(graph, refutation);
  return { verdict: "inconsistent", stage: "search", violation };
}

function* checkAxioms(
  model: SynchronisedModel,
  history: History,
  sources: Sources,
): Task<Violation | undefined> {
  const graph = new SyncGraph(history, () => model.locksOrder === "all locations");
  const sorted = yield* graph.sort();
  if (sorted.deadlock) return cycleViolation(history, sources.ofRead, DEADLOCK, sorted.deadlock);
  const clocks = yield* SyncClocks.compute(graph, sorted.order);
  const order =
    model.locksOrder === "all locations"
      ? new ReleaseOrder(graph, clocks, deadlinesOf(history, model.releaseAlsoWaitsFor))
      : new LocationOrder(history, clocks);
  const deadlock = order instanceof LocationOrder && (yield* order.placeAmongGrants());
  if (deadlock) return cycleViolation(history, sources.ofRead, DEADLOCK, deadlock);
  for (const axiom of model.axioms) {
    const check = CHECKS[axiom];
    const violation = check && (yield* check(history, sources, order));
    if (violation) return violation;
  }
  return undefined;
}

/** Finds a load that sees a store which can only be issued after it. */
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
  const tracks = new Tracks(history, (kind) => kind !== FENCE);
  for (let address = 0; address < history.columns.addressNames.length; address++) {
    for (const track of tracks.of(address)) {
      track.forEach((id, index) => {
        edges.add(index > 0 ? track[index - 1] : NONE, id, PROGRAM_ORDER);
        edges.add(sourceOf[id], id, READS_FROM);
      });
    }
  }
  addSynchronisation(history, edges, history.length);
  return edges;
}
