import { ascendingSet } from "../../base/arrays.js";
import { firstOfPoint } from "../../engine/points.js";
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
    return withOrderingOperations(outcome, whole, violation);
  }
  if (!(pieces instanceof Pieces) || !outcome.witness) return outcome;
  return liftedWitness(outcome.witness, pieces, joinsNext);
}

/** From the pieces to the history that was lowered, which may itself be a part of another. */
export function liftedFrom(lowered: Lowered, outcome: Outcome): Outcome {
  if (!lowered.isWhole) return lifted(outcome, lowered.pieces, lowered.events.joinsNext);
  return outcome.verdict === "consistent"
    ? outcome
    : withOrderingOperations(outcome, lowered.history, outcome.violation);
}

function withOrderingOperations(
  outcome: Outcome & { verdict: "inconsistent" },
  whole: History,
  violation: Violation,
): Outcome {
  return { ...outcome, violation: { ...violation, operations: withCarriers(whole, violation) } };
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
  { owners, offsets, whole }: Pieces,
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
      const byte = offsets[joinsNext ? firstOfPoint(joinsNext, piece) : piece];
      earlyParts.push({
        id,
        part: whole.columns.kinds[id] === RMW ? "load" : byte,
        before: witness.length,
      });
    }
  }
  return { verdict: "consistent", witness, ...(earlyParts.length > 0 && { earlyParts }) };
}

/** The reverse of lifting a witness. */
export function piecesInOrder(
  lowered: Lowered,
  witness: number[],
  earlyParts: EarlyPart[] = [],
): number[] {
  if (lowered.isWhole) return witness;
  const { firstPieces, offsets, length } = lowered.pieces as Pieces;
  const { joinsNext } = lowered.events;
  const isEarly = new Uint8Array(length);
  const order = new Array<number>(length);
  for (let place = 0, early = 0, rank = 0; place < witness.length; place++) {
    for (; early < earlyParts.length && earlyParts[early].before === place; early++) {
      const { id, part } = earlyParts[early];
      let piece = offsets.indexOf(
        part === "load" ? offsets[firstPieces[id]] : part,
        firstPieces[id],
      );
      do isEarly[(order[rank++] = piece)] = 1;
      while (joinsNext?.[piece++]);
    }
    for (let piece = firstPieces[witness[place]]; piece < firstPieces[witness[place] + 1]; piece++)
      if (isEarly[piece] === 0) order[rank++] = piece;
  }
  return order;
}

export function firstPieceOf(lowered: Lowered, id: number): number {
  return lowered.isWhole ? id : (lowered.pieces as Pieces).firstPieces[id];
}

export function piecesOf(lowered: Lowered, id: number): number[] {
  const first = firstPieceOf(lowered, id);
  return Array.from({ length: firstPieceOf(lowered, id + 1) - first }, (_, index) => first + index);
}
