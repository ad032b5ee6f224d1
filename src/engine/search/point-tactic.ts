import { NONE } from "../../history/history.js";
import type { Plan } from "./plan.js";
import type { Contraction } from "./point-schedule.js";
import type { Schedule } from "./schedule.js";
import { InPlannedOrder, linkByAddress } from "./tactics.js";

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
