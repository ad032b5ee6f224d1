import { PROGRAM_ORDER } from "../../engine/graph.js";
import type { ProblemBuilder } from "./builder.js";
import { FALLS_APART, type Events } from "./events.js";

/** Where edges enter and leave each event, in one problem. */
export class EventNodes {
  readonly entries: Int32Array;
  readonly exits: Int32Array;
  /** Every trait that some event has, and every sort of link. */
  readonly traitsPresent: number;
  readonly linksPresent: number;
  /** By piece, for those that have one. */
  readonly lateArrivals = new Map<number, number>();

  constructor(
    readonly builder: ProblemBuilder,
    readonly events: Events,
  ) {
    const { traits, firstPieces, pieces } = events;
    this.traitsPresent = unionOf(traits);
    this.linksPresent = events.links ? unionOf(events.links.sorts) : 0;
    this.entries = this.exits = firstPieces;
    if (pieces.length === traits.length) return;
    this.entries = firstPieces.slice(0, -1);
    this.exits = firstPieces.subarray(1).map((end) => end - 1);
    for (let event = 0; event < traits.length; event++) {
      if (traits[event] & FALLS_APART) this.enclose(event);
    }
  }

  /** Whether a piece takes effect at once with others. */
  isJoined(piece: number): boolean {
    const { joinsNext } = this.events;
    return joinsNext !== undefined && (joinsNext[piece] === 1 || joinsNext[piece - 1] === 1);
  }

  /** A node at which a piece of a joined load gets its value, which the load's exit then waits for. */
  lateArrival(piece: number): number {
    const { builder, lateArrivals } = this;
    if (!lateArrivals.has(piece)) {
      const arrival = builder.addJunction();
      lateArrivals.set(piece, arrival);
      builder.edges.add(arrival, this.separateExit(this.events.eventOfPiece[piece]), PROGRAM_ORDER);
    }
    return lateArrivals.get(piece) as number;
  }

  private separateExit(event: number): number {
    const { builder, exits } = this;
    if (exits[event] < this.events.pieces.length) {
      const lastPiece = exits[event];
      exits[event] = builder.addJunction();
      builder.edges.add(lastPiece, exits[event], PROGRAM_ORDER);
    }
    return exits[event];
  }

  private enclose(event: number): void {
    const { builder, entries, exits } = this;
    const { firstPieces } = this.events;
    entries[event] = builder.addJunction();
    exits[event] = builder.addJunction();
    for (let piece = firstPieces[event]; piece < firstPieces[event + 1]; piece++) {
      builder.edges.add(entries[event], piece, PROGRAM_ORDER);
      builder.edges.add(piece, exits[event], PROGRAM_ORDER);
    }
  }
}

function unionOf(bits: Uint8Array | Uint16Array): number {
  let union = 0;
  for (let index = 0; index < bits.length; index++) union |= bits[index];
  return union;
}

/** The edges of some of a model's rules. It is shown the events of one thread after another. */
export interface RuleEdges {
  add(event: number): void;
  /** A thread starts or a full fence has come, so no event so far needs another edge. */
  reset(): void;
}
