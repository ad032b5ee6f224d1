import { ascendingSet } from "../../base/arrays.js";
import type { EarlyPart, Edge, Outcome, Violation } from "../../engine/result.js";
import type { History } from "../../history/history.js";
import { RMW } from "../../history/kinds.js";
import { withCarriers } from "./carriers.js";
import type { Lowered } from "./lowered.js";
import { Pieces } from "./pieces.js";

/** An outcome in the ids of pieces, as one in the ids of the history that they came from. */
export function lifted(outcome: Outcome, pieces: History, joinsNext?: Uint8Array): Outcome {
  if (outcome.verdict === "inconsistent") {
    const violation =
      pieces instanceof Pieces ? liftedViolation(outcome.violation, pieces) : outcome.violation;
    const whole = pieces instanceof Pieces ? pieces.whole : pieces;
    return { ...outcome, violation: { ...violation, operations: withCarriers(whole, violation) } };
  }
  if (!(pieces instanceof Pieces) || !outcome.witness) return outcome;
  return liftedWitness(outcome.witness, pieces, joinsNext);
}

function liftedViolation(violation: Violation, { owners }: Pieces): Violation {
  const operations = ascendingSet(violation.operations.map((piece) => owners[piece]));
  if (violation.suspect !== undefined)
    violation = { ...violation, suspect: owners[violation.suspect] };
  if (!violation.cycle) return { ...violation, operations };
  const edges = violation.cycle.map((edge): Edge => ({
    ...edge,
    from: owners[edge.from],
    to: owners[edge.to],
  }));
  const moves = edges.filter(({ from, to }) => from !== to);
  return { ...violation, operations, cycle: moves.length > 0 ? moves : edges.slice(0, 1) };
}

/** An operation stands where its last piece does. */
function liftedWitness(
  order: number[],
  { owners, whole }: Pieces,
  joinsNext?: Uint8Array,
): Outcome {
  const piecesLeft = new Uint8Array(whole.length);
  for (let piece = 0; piece < owners.length; piece++) piecesLeft[owners[piece]]++;
  const witness: number[] = [];
  const earlyParts: EarlyPart[] = [];
  for (let place = 0; place < order.length; place++) {
    const piece = order[place];
    const id = owners[piece];
    if (--piecesLeft[id] === 0) witness.push(id);
    else if (!joinsNext?.[piece]) {
      let byte = 0;
      while (owners[piece - byte - 1] === id) byte++;
      earlyParts.push({
        id,
        part: whole.columns.kinds[id] === RMW ? "load" : byte,
        before: witness.length,
      });
    }
  }
  return { verdict: "consistent", witness, ...(earlyParts.length > 0 && { earlyParts }) };
}

/** An order of whole operations, as one of their pieces. */
export function piecesInOrder(lowered: Lowered, witness: number[]): number[] {
  const { pieces } = lowered;
  if (!(pieces instanceof Pieces)) return witness;
  const order = new Array<number>(pieces.length);
  let rank = 0;
  for (const id of witness) {
    for (let piece = pieces.firstPieces[id]; piece < pieces.firstPieces[id + 1]; piece++)
      order[rank++] = piece;
  }
  return order;
}

export function firstPieceOf({ pieces }: Lowered, id: number): number {
  return pieces instanceof Pieces ? pieces.firstPieces[id] : id;
}
