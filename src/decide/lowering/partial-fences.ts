import { FENCE_ORDER } from "../../engine/graph.js";
import {
  PASSES_LOAD_LOAD,
  PASSES_LOAD_STORE,
  PASSES_STORE_LOAD,
  PASSES_STORE_STORE,
} from "../../history/marks.js";
import { LOAD, STORE } from "../../models/rules.js";
import type { EventNodes, RuleEdges } from "./event-nodes.js";
import { DISCARDED, PARTIAL_FENCE } from "./events.js";
import { Frontier } from "./frontier.js";

/** A partial fence passes on the loads or stores so far to the later loads or stores. */
export class PartialFenceEdges implements RuleEdges {
  private readonly loads: Frontier;
  private readonly stores: Frontier;
  private readonly beforeLoads: Frontier;
  private readonly beforeStores: Frontier;

  constructor(private readonly nodes: EventNodes) {
    const frontier = (): Frontier => new Frontier(nodes.builder, FENCE_ORDER);
    [this.loads, this.stores] = [frontier(), frontier()];
    [this.beforeLoads, this.beforeStores] = [frontier(), frontier()];
  }

  add(event: number): void {
    const { loads, stores, beforeLoads, beforeStores } = this;
    const { events, entries } = this.nodes;
    const traits = events.traits[event];
    if (traits & PARTIAL_FENCE) {
      const passes = events.pieces.columns.marks?.[entries[event]] ?? 0;
      if (!(passes & PASSES_LOAD_LOAD)) beforeLoads.add(loads.join());
      if (!(passes & PASSES_LOAD_STORE)) beforeStores.add(loads.join());
      if (!(passes & PASSES_STORE_LOAD)) beforeLoads.add(stores.join());
      if (!(passes & PASSES_STORE_STORE)) beforeStores.add(stores.join());
      return;
    }
    if (traits & LOAD) beforeLoads.precede(entries[event]);
    if (traits & STORE) beforeStores.precede(entries[event]);
    if (traits & LOAD && !(traits & DISCARDED)) loads.add(this.nodes.exits[event]);
    if (traits & STORE) stores.add(this.nodes.exits[event]);
  }

  reset(): void {
    this.loads.clear();
    this.stores.clear();
    this.beforeLoads.clear();
    this.beforeStores.clear();
  }
}
