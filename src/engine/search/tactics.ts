import { NONE } from "../../history/history.js";
import type { Blocks } from "../blocks.js";
import type { OrderingProblem } from "../problem.js";
import { SEARCH } from "../tuning.js";
import type { Plan } from "./plan.js";
import type { Schedule } from "./schedule.js";

/** How the search chooses among the writes that could run. A poor choice costs only time. */
export interface Tactic {
  readonly plan: Plan;
  /** A node that had better run before the block opens, or NONE. */
  preferredBefore(block: number, schedule: Schedule): number;
  /** Which frame of a ring, `bottom` up to `top`, should drop its preference; NONE if none has one. */
  chooseYielding(nodes: Int32Array, preferring: Uint8Array, bottom: number, top: number): number;
  /** Drops the present preference of that frame. The frames above it are about to go. */
  giveWay(nodes: Int32Array, frame: number, top: number, schedule: Schedule): void;
  /** The block was taken back. */
  reconsider(block: number): void;
}

/** Writes each address in the planned order. Best when blocks are long or threads are few. */
export class InPlannedOrder implements Tactic {
  /** For each block, the one planned before it at its address. */
  protected readonly previous: Int32Array;
  /** For each block, how long the schedule must grow before it is worth waiting for again. */
  private readonly notBefore: Int32Array;

  constructor(
    problem: OrderingProblem,
    private readonly blocks: Blocks,
    readonly plan: Plan,
  ) {
    this.previous = new Int32Array(blocks.count);
    this.notBefore = new Int32Array(blocks.count);
    linkByAddress(problem, blocks, plan, this.previous);
  }

  preferredBefore(block: number, { ranks, length }: Schedule): number {
    let rival = this.previous[block];
    for (
      let seen = 0;
      seen < SEARCH.rivals && rival !== NONE;
      seen++, rival = this.previous[rival]
    ) {
      const head = this.blocks.heads[rival];
      if (ranks[head] === 0 && this.notBefore[this.blocks.ofNode[head]] <= length) return head;
    }
    return NONE;
  }

  chooseYielding(_: Int32Array, preferring: Uint8Array, bottom: number, top: number): number {
    for (let frame = top - 1; frame >= bottom; frame--) if (preferring[frame]) return frame;
    return NONE;
  }

  giveWay(nodes: Int32Array, frame: number, top: number, schedule: Schedule): void {
    // None of the writes that are given up can run before the nodes above it on the stack have.
    // Waiting twice that long keeps the cost of trying again below the progress made.
    for (let above = frame + 1; above < top; above++) {
      const block = schedule.blockOpenedBy(nodes[above]);
      if (block !== NONE) this.notBefore[block] = schedule.length + 2 * (top - above);
    }
  }

  reconsider(block: number): void {
    this.notBefore[block] = 0;
  }
}

export function linkByAddress(
  { addresses, addressCount }: OrderingProblem,
  { ofNode }: Blocks,
  { heads }: Plan,
  previous: Int32Array,
): void {
  const last = new Int32Array(addressCount).fill(NONE);
  for (let place = 0; place < heads.length; place++) {
    const head = heads[place];
    previous[ofNode[head]] = last[addresses[head]];
    last[addresses[head]] = ofNode[head];
  }
}

/**
 * Opens a block only when its reads are ready too. Best when blocks are short next to the gaps
 * within a thread: with many threads, few addresses or a weak model.
 */
export class WholeBlocks implements Tactic {
  /** For each block, how many of its followers are dealt with, and how many edges of the next. */
  private readonly followersDone: Int32Array;
  private readonly edgesDone: Int32Array;

  constructor(
    private readonly problem: OrderingProblem,
    private readonly blocks: Blocks,
    readonly plan: Plan,
  ) {
    this.followersDone = new Int32Array(blocks.count);
    this.edgesDone = new Int32Array(blocks.count);
  }

  preferredBefore(block: number, { ranks }: Schedule): number {
    const { followersDone, edgesDone } = this;
    const { followers, ofNode } = this.blocks;
    const { start, from } = this.problem.order;
    const followerCount = followers.start[block + 1] - followers.start[block];
    for (; followersDone[block] < followerCount; followersDone[block]++, edgesDone[block] = 0) {
      const follower = followers.members[followers.start[block] + followersDone[block]];
      for (; start[follower] + edgesDone[block] < start[follower + 1]; edgesDone[block]++) {
        const predecessor = from[start[follower] + edgesDone[block]];
        if (ranks[predecessor] <= 0 && ofNode[predecessor] !== block) return predecessor;
      }
    }
    return NONE;
  }

  /** The blocks in the ring overlap in time, so the one planned first opens early. */
  chooseYielding(nodes: Int32Array, preferring: Uint8Array, bottom: number, top: number): number {
    let yielding = NONE;
    let earliest = this.plan.heads.length;
    for (let frame = bottom; frame < top; frame++) {
      if (!preferring[frame]) continue;
      const place = this.plan.places[this.blocks.ofNode[nodes[frame]]];
      if (place > earliest) continue;
      earliest = place;
      yielding = frame;
    }
    return yielding;
  }

  giveWay(nodes: Int32Array, frame: number): void {
    this.edgesDone[this.blocks.ofNode[nodes[frame]]]++;
  }

  reconsider(block: number): void {
    this.followersDone[block] = this.edgesDone[block] = 0;
  }
}
