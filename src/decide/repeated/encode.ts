import type { Literal } from "../../../encodings/formula.js";
import { INITIAL, NONE } from "../../history/history.js";
import { STORE_ORDER } from "../../engine/graph.js";
import { residualOf } from "../../engine/solvers/open-pairs.js";
import { tooLarge, type Residual } from "../../engine/solvers/residual.js";
import type { Task } from "../../base/task.js";
import type { Narrowed } from "./narrow.js";
import type { Windows } from "./windows.js";

/** The open pairs of blocks, and the choice of a source for each open read and final value. */
export function* encodeOpenProblem(narrowed: Narrowed): Task<Residual> {
  const { problem, sources, windows } = narrowed;
  if (!windows) throw tooLarge("too many threads store repeated values to the same addresses");
  const residual = yield* residualOf(problem, problem.order);
  for (const read of sources.openReads) {
    encodeRead(narrowed, windows, read, residual);
    yield;
  }
  for (const address of sources.openFinals) {
    const choices = windows.finalCandidates(address).map((last) => {
      const chosen = residual.addChoice();
      for (const write of windows.lastWrites(address)) {
        if (write !== last) residual.addEdgeIf(chosen, write, last);
      }
      return chosen;
    });
    residual.requireOneOf(choices);
  }
  return residual;
}

/**
 * A new node opens a stretch that ends at the read, and holds a candidate but no write of another
 * value. That takes one choice for each write in the window, not one for each pair of them.
 */
function encodeRead(narrowed: Narrowed, windows: Windows, read: number, residual: Residual): void {
  const ownStore = narrowed.ownStores[read];
  const opening = residual.addNode();
  const rivalsFollow = windows.rivals(read).map((rival) => {
    const follows = residual.addChoice();
    residual.addEdgeIf(follows, read, rival);
    residual.addEdgeIf(-follows, rival, opening);
    return follows;
  });
  const choose = (source: number): Literal => {
    const chosen = residual.addChoice();
    if (source === INITIAL) {
      for (const follows of rivalsFollow) residual.requireOneOf([-chosen, follows]);
      return chosen;
    }
    residual.addEdgeIf(chosen, opening, source);
    // Only the thread's own last store can be read before it reaches memory.
    if (source === ownStore) return chosen;
    residual.addEdgeIf(chosen, source, read);
    if (ownStore !== NONE) residual.addEdgeIf(chosen, ownStore, read);
    return chosen;
  };
  residual.graph.edges.add(opening, read, STORE_ORDER);
  residual.requireOneOf(windows.candidates(read).map(choose));
}
