import { FENCE_ORDER } from "../../engine/graph.js";
import { FENCE } from "../../history/kinds.js";
import {
  PASSES_LOAD_LOAD,
  PASSES_LOAD_STORE,
  PASSES_STORE_LOAD,
  PASSES_STORE_STORE,
} from "../../history/marks.js";
import { LOAD, STORE, type Rule } from "../../models/rules.js";
import type { EventNodes, RuleEdges } from "./event-nodes.js";
import { DISCARDED, PARTIAL_FENCE } from "./events.js";
import { Frontier } from "./frontier.js";

/**
 * A fence passes on the loads or stores so far to the later loads or stores. This sees a full fence
 * only under a model that does not let it order everything.
 */
export class FenceEdges implements RuleEdges {
  private readonly loads: Frontier;
  private readonly stores: Frontier;
  private readonly discardedLoads: Frontier;
  private readonly beforeLoads: Frontier;
  private readonly beforeStores: Frontier;

  constructor(
    private readonly rule: Rule,
    private readonly nodes: EventNodes,
  ) {
    const frontier = (): Frontier => new Frontier(nodes.builder, FENCE_ORDER);
    [this.loads, this.stores, this.discardedLoads] = [frontier(), frontier(), frontier()];
    [this.beforeLoads, this.beforeStores] = [frontier(), frontier()];
  }

  add(event: number): void {
    const { loads, stores, beforeLoads, beforeStores } = this;
    const { events, entries } = this.nodes;
    const traits = events.traits[event];
    if (traits & FENCE) {
      beforeLoads.add(this.discardedLoads.join());
      beforeStores.add(this.discardedLoads.join());
    }
    if (traits & (FENCE | PARTIAL_FENCE)) {
      const passes = events.pieces.columns.marks?.[entries[event]] ?? 0;
      if (!(passes & PASSES_LOAD_LOAD)) beforeLoads.add(loads.join());
      if (!(passes & PASSES_LOAD_STORE)) beforeStores.add(loads.join());
      if (!(passes & PASSES_STORE_LOAD)) beforeLoads.add(stores.join());
      if (!(passes & PASSES_STORE_STORE)) beforeStores.add(stores.join());
      return;
    }
    if (traits & this.rule.later) {
      if (traits & LOAD) beforeLoads.precede(entries[event]);
      if (traits & STORE) beforeStores.precede(entries[event]);
    }
    if (!(traits & this.rule.earlier)) return;
    if (traits & LOAD)
      (traits & DISCARDED ? this.discardedLoads : loads).add(this.nodes.exits[event]);
    if (traits & STORE) stores.add(this.nodes.exits[event]);
  }

  reset(): void {
    this.loads.clear();
    this.stores.clear();
    this.discardedLoads.clear();
    this.beforeLoads.clear();
    this.beforeStores.clear();
  }
}
