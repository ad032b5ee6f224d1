import { PROGRAM_ORDER, READS_FROM } from "../../engine/graph.js";
import { NONE } from "../../history/history.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../../history/marks.js";
import { LOAD } from "../../models/rules.js";
import type { EventNodes, RuleEdges } from "./event-nodes.js";

/** A load follows its source. It passes its thread's last store to the cell only by returning that. */
export class ReadsFromEdges implements RuleEdges {
  constructor(
    private readonly nodes: EventNodes,
    private readonly ownStores: Int32Array,
    private readonly forwarding: boolean,
  ) {}

  add(event: number): void {
    const { traits, firstPieces } = this.nodes.events;
    if (!(traits[event] & LOAD)) return;
    const { edges, sources } = this.nodes.builder;
    for (let piece = firstPieces[event]; piece < firstPieces[event + 1]; piece++) {
      const source = sources.ofRead[piece];
      const ownStore = this.ownStores[piece];
      if (source === NONE) {
        if (ownStore !== NONE && this.differ(ownStore, piece))
          edges.add(ownStore, piece, PROGRAM_ORDER);
      } else if (source !== ownStore) {
        edges.add(source, piece, READS_FROM);
        edges.add(ownStore, piece, PROGRAM_ORDER);
      } else if (!this.forwarding) edges.add(source, piece, READS_FROM);
    }
  }

  reset(): void {
    // It keeps nothing from one event to the next.
  }

  /** Whichever store an open load returns, it is not one that has another value. */
  private differ(store: number, load: number): boolean {
    const { readValues, writeValues, marks } = this.nodes.events.pieces.columns;
    if (marks && (marks[store] & STORED_UNKNOWN || marks[load] & LOADED_UNKNOWN)) return false;
    return writeValues[store] !== readValues[load];
  }
}
