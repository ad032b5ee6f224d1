import { NONE, type History } from "../../history/history.js";
import { ACQUIRE } from "../../history/kinds.js";
import { EdgeList, PROGRAM_ORDER } from "../../engine/graph.js";
import { describePath, PathFinder } from "../../engine/paths.js";
import { topologicalOrder } from "../../engine/topological-order.js";
import type { Edge } from "../../engine/result.js";
import type { Task } from "../../base/task.js";
import { addSynchronisation } from "./synchronisation.js";
import { pairingOf } from "./pairing.js";
import { straighten, throughArrivals } from "./steps.js";

/** Program order and synchronisation. The nodes are the operations and then the meetings. */
export class SyncGraph {
  readonly edges: EdgeList;
  readonly size: number;
  private paths: PathFinder | undefined;

  /** `ordersBy` says which locks count, by address. */
  constructor(
    readonly history: History,
    private readonly ordersBy: (lock: number) => boolean = () => true,
  ) {
    const { threads, threadIds } = history.columns;
    this.size = history.length + pairingOf(history).meetings.length;
    this.edges = new EdgeList(history.length + 16);
    const last = new Int32Array(threadIds.length).fill(NONE);
    for (let id = 0; id < history.length; id++) {
      this.edges.add(last[threads[id]], id, PROGRAM_ORDER);
      last[threads[id]] = id;
    }
    addSynchronisation(history, this.edges, history.length, (id) => this.counts(id));
  }

  /** Whether an acquire or a wait follows its enabler. */
  counts(id: number): boolean {
    const { kinds, addresses } = this.history.columns;
    return kinds[id] !== ACQUIRE || this.ordersBy(addresses[id]);
  }

  /** All nodes in a topological order, or operations that wait for each other in a ring. */
  *sort(): Task<{ order: Int32Array; deadlock?: undefined } | { deadlock: Edge[] }> {
    const sorted = yield* topologicalOrder(this.edges.toGraph(this.size));
    if (sorted.order) return sorted;
    const start = sorted.cycle.find((node) => node < this.history.length) as number;
    return { deadlock: throughArrivals(this.history, this.find(start, start)) };
  }

  /** A path that exists, with few steps. A path to a barrier arrival leads through its meeting. */
  path(from: number, to: number): Edge[] {
    const { history } = this;
    const meeting = pairingOf(history).meetingOf[to];
    const edges = this.find(from, meeting === NONE ? to : history.length + meeting);
    const steps = throughArrivals(history, edges);
    const last = edges[edges.length - 1].from;
    if (meeting !== NONE && last !== to) steps.push({ from: last, to, reason: "synchronisation" });
    return straighten(history, steps);
  }

  private find(from: number, to: number): Edge[] {
    this.paths ??= new PathFinder(this.edges, this.size);
    return describePath(
      this.edges,
      this.paths.find((node) => node === from, to),
    );
  }
}
