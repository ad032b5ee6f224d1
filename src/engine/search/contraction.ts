import { IntList, lookedUp } from "../../base/arrays.js";
import { NONE } from "../../history/history.js";
import { findBlocks, type Blocks } from "../blocks.js";
import type { Graph } from "../graph.js";
import type { OrderingProblem } from "../problem.js";
import type { Clauses } from "./clauses.js";
import type { Plan } from "./plan.js";
import { Schedule } from "./schedule.js";
import { InPlannedOrder, linkByAddress } from "./tactics.js";

/**
 * A problem with one node for each point of another. The blocks are still those of the pieces, so a
 * point may open several. The first of them leads: it stands for the point in plans and clauses.
 */
export class Contraction {
  readonly problem: OrderingProblem;
  readonly blocks: Blocks;
  readonly blocksOfPieces: Blocks;
  /** By point, and then the number of pieces. */
  readonly firstPieces: Int32Array;
  private readonly pointOf: Int32Array;

  constructor(
    readonly pieces: OrderingProblem,
    joinsNext: Uint8Array,
  ) {
    const pointOf = (this.pointOf = new Int32Array(pieces.size));
    this.firstPieces = numberPoints(joinsNext, pointOf);
    const { count, heads, ofNode, followers } = (this.blocksOfPieces = findBlocks(pieces));
    const leaders = this.firstPieces.slice(0, -1);
    for (let block = count - 1; block >= pieces.addressCount; block--)
      leaders[pointOf[heads[block]]] = heads[block];
    const ofLeaders = (column: Int32Array): Int32Array => lookedUp(leaders, column);
    const toPoints = (nodes: Int32Array): Int32Array => lookedUp(nodes, pointOf);
    this.blocks = {
      count,
      heads: toPoints(heads),
      ofNode: ofLeaders(ofNode),
      followers: { start: followers.start, members: toPoints(followers.members) },
    };
    this.problem = {
      ...pieces,
      joinsNext: undefined,
      size: leaders.length,
      addresses: ofLeaders(pieces.addresses),
      sources: toPoints(ofLeaders(pieces.sources)),
      chains: ofLeaders(pieces.chains),
      order: this.graphOfPoints(),
      threads: lookedUp(
        leaders.subarray(0, pointOf[pieces.threads.length - 1] + 1),
        pieces.threads,
      ),
    };
  }

  /** The block that a piece opens, or NONE. */
  blockOfHead(piece: number): number {
    const { ofNode, heads } = this.blocksOfPieces;
    return ofNode[piece] !== NONE && heads[ofNode[piece]] === piece ? ofNode[piece] : NONE;
  }

  /** A figure for each point, as one for each piece. */
  spread(ofPoints: Int32Array): Int32Array {
    return lookedUp(this.pointOf, ofPoints);
  }

  piecesOf(points: ArrayLike<number>): Int32Array {
    const { firstPieces } = this;
    const pieces = new Int32Array(this.pieces.size);
    let length = 0;
    for (let index = 0; index < points.length; index++) {
      for (let piece = firstPieces[points[index]]; piece < firstPieces[points[index] + 1]; piece++)
        pieces[length++] = piece;
    }
    return pieces.subarray(0, length);
  }

  /** The edges into a point are those into its pieces, which lie together already. */
  private graphOfPoints(): Graph {
    const { pointOf, firstPieces } = this;
    const given = this.pieces.order;
    const start = new Int32Array(firstPieces.length);
    const [from, reasons] = [new Int32Array(given.from.length), new Uint8Array(given.from.length)];
    let length = 0;
    for (let piece = 0; piece < pointOf.length; piece++) {
      const point = pointOf[piece];
      for (let edge = given.start[piece]; edge < given.start[piece + 1]; edge++) {
        const earlier = given.from[edge];
        if (earlier < piece && earlier >= firstPieces[point]) continue;
        from[length] = pointOf[earlier];
        reasons[length++] = given.reasons[edge];
      }
      start[point + 1] = length;
    }
    return { start, from: from.subarray(0, length), reasons: reasons.subarray(0, length) };
  }
}

/** Fills in the point of each piece, and returns the first piece of each point and then the end. */
function numberPoints(joinsNext: Uint8Array, pointOf: Int32Array): Int32Array {
  const firsts = new IntList(pointOf.length + 1);
  firsts.push(0);
  for (let piece = 0; piece < pointOf.length; piece++) {
    pointOf[piece] = firsts.length - 1;
    if (piece >= joinsNext.length || joinsNext[piece] === 0) firsts.push(piece + 1);
  }
  return firsts.view();
}

/** A schedule in which a node opens, and waits for, a block at the address of each of its pieces. */
export class PointSchedule extends Schedule {
  constructor(
    private readonly contraction: Contraction,
    clauses: Clauses,
  ) {
    super(contraction.problem, contraction.blocks, clauses);
  }

  override blockerOfHead(block: number): number {
    const piece = this.waitingPiece(this.blocks.heads[block]);
    if (piece === NONE) return this.blockerByClause(block);
    return this.unreadAt(this.contraction.pieces.addresses[piece]);
  }

  override blockWaitedFor(point: number): number {
    const { pieces } = this.contraction;
    const open = this.openBlocks[pieces.addresses[this.waitingPiece(point)]];
    const head = this.blocks.heads[open];
    return head === NONE ? open : this.blocks.ofNode[head];
  }

  override open(block: number): void {
    const { firstPieces, pieces } = this.contraction;
    const point = this.blocks.heads[block];
    for (let piece = firstPieces[point]; piece < firstPieces[point + 1]; piece++) {
      const opened = this.contraction.blockOfHead(piece);
      if (opened !== NONE) super.open(opened, pieces.addresses[piece]);
    }
  }

  override undo(): number {
    const { firstPieces, pieces, blocksOfPieces } = this.contraction;
    const point = this.order[--this.length];
    this.ranks[point] = 0;
    for (let piece = firstPieces[point]; piece < firstPieces[point + 1]; piece++) {
      if (blocksOfPieces.ofNode[piece] !== NONE)
        this.reopen(pieces.addresses[piece], this.contraction.blockOfHead(piece));
    }
    return this.blockOpenedBy(point);
  }

  /** The first piece of a point that would overwrite a value with reads to come, or NONE. */
  private waitingPiece(point: number): number {
    const { firstPieces, pieces } = this.contraction;
    for (let piece = firstPieces[point]; piece < firstPieces[point + 1]; piece++) {
      if (
        this.contraction.blockOfHead(piece) !== NONE &&
        this.unreadAt(pieces.addresses[piece]) !== NONE
      )
        return piece;
    }
    return NONE;
  }
}

/** Follows a plan of the pieces, so that a wide store waits for its rivals at each of its cells. */
export class PointsInPlannedOrder extends InPlannedOrder {
  constructor(
    private readonly points: Contraction,
    planOfPieces: Plan,
  ) {
    super(points.problem, points.blocks, planOfPoints(points, planOfPieces));
    linkByAddress(points.pieces, points.blocksOfPieces, planOfPieces, this.previous);
  }

  override preferredBefore(leader: number, schedule: Schedule): number {
    const { points } = this;
    const point = points.blocks.heads[leader];
    for (let piece = points.firstPieces[point]; piece < points.firstPieces[point + 1]; piece++) {
      const block = points.blockOfHead(piece);
      const rival = block === NONE ? NONE : super.preferredBefore(block, schedule);
      if (rival !== NONE) return rival;
    }
    return NONE;
  }
}

/** Each point stands where its leading block does. */
function planOfPoints({ blocks, blocksOfPieces }: Contraction, { heads }: Plan): Plan {
  const plan = { heads: new Int32Array(heads.length), places: new Int32Array(blocks.count) };
  let length = 0;
  for (let place = 0; place < heads.length; place++) {
    const block = blocksOfPieces.ofNode[heads[place]];
    if (blocks.ofNode[blocks.heads[block]] !== block) continue;
    plan.places[block] = length;
    plan.heads[length++] = blocks.heads[block];
  }
  return { ...plan, heads: plan.heads.subarray(0, length) };
}
