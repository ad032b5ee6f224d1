import type { Literal } from "../../../encodings/formula.js";
import type { Task } from "../../base/task.js";
import { STORE_ORDER } from "../../engine/graph.js";
import { residualOf } from "../../engine/solvers/open-pairs.js";
import { tooLarge, type Residual } from "../../engine/solvers/residual.js";
import { INITIAL, NONE } from "../../history/history.js";
import type { Narrowed } from "./narrow.js";
import { finalValue, type OpenProblem } from "./open-problem.js";
import type { Range, Candidates } from "./candidates.js";

/** The open pairs of blocks, a source for each open read and final value, and the holds. */
export function* encodeOpenProblem(narrowed: Narrowed): Task<Residual> {
  const { problem, sources, candidates } = narrowed;
  if (!candidates) throw tooLarge("too many threads store repeated values to the same addresses");
  const encoder = new Encoder(narrowed, candidates, yield* residualOf(problem, problem.order));
  for (const range of candidates.ofReads) yield void encoder.addRead(range);
  for (const range of candidates.ofHolds) yield void encoder.addHold(range);
  for (const address of sources.openFinals) encoder.addFinalValue(address);
  return encoder.residual;
}

class Encoder {
  /** For each unknown value, by its store or by `~address`: the choice that it is a given value. */
  private readonly unknownValues = new Map<number, Map<number, Literal>>();

  constructor(
    private readonly open: OpenProblem,
    private readonly candidates: Candidates,
    readonly residual: Residual,
  ) {}

  /**
   * A new node opens a stretch that ends at the read, and holds a candidate but no write of another
   * value. That takes one choice for each write in the range, not one for each pair of them.
   */
  addRead(range: Range): void {
    const { residual, candidates } = this;
    const { history, ownStores, storedValues } = this.open;
    const read = range.piece;
    const [address, value] = [history.columns.addresses[read], history.columns.readValues[read]];
    const opening = residual.addNode();
    residual.graph.edges.add(opening, read, STORE_ORDER);
    // For each write of another value, or of an unknown one: it follows the read, or is harmless.
    const rivalsKeepOff = [...candidates.writesIn(range)]
      .filter((write) => storedValues[write] !== value)
      .map((rival) => {
        const follows = this.edgeChoice(read, rival);
        const agrees = this.choiceOfValue(rival, address, value);
        if (!agrees) residual.addEdgeIf(-follows, rival, opening);
        else residual.requireOneOf([follows, agrees, this.edgeChoice(rival, opening)]);
        return agrees ? [follows, agrees] : [follows];
      });
    const choose = (source: number): Literal => {
      const chosen = this.choiceOfSource(source, address, value);
      if (source === INITIAL) {
        for (const keepsOff of rivalsKeepOff) residual.requireOneOf([-chosen, ...keepsOff]);
        return chosen;
      }
      residual.addEdgeIf(chosen, opening, source);
      // Only the thread's own last store can be read before it reaches memory.
      if (source === ownStores[read]) return chosen;
      residual.addEdgeIf(chosen, source, read);
      if (ownStores[read] !== NONE) residual.addEdgeIf(chosen, ownStores[read], read);
      return chosen;
    };
    residual.requireOneOf([...candidates.ofRead(range)].map(choose));
  }

  addHold(range: Range): void {
    const { problem, ownStores } = this.open;
    const { piece, end: guard } = range;
    for (const store of this.candidates.writesIn(range)) {
      if (problem.threads[store] === problem.threads[piece]) continue;
      const ways = [this.edgeChoice(guard, store), this.edgeChoice(store, piece)];
      if (ownStores[piece] !== NONE) ways.push(this.edgeChoice(store, ownStores[piece]));
      this.residual.requireOneOf(ways);
    }
  }

  addFinalValue(address: number): void {
    const { residual, candidates } = this;
    const choices = candidates.ofFinal(address).map((last) => {
      const chosen = this.choiceOfSource(last, address, finalValue(this.open.history, address));
      for (const write of candidates.lastWrites(address)) {
        if (write !== last) residual.addEdgeIf(chosen, write, last);
      }
      return chosen;
    });
    residual.requireOneOf(choices);
  }

  private edgeChoice(from: number, to: number): Literal {
    const choice = this.residual.addChoice();
    this.residual.addEdgeIf(choice, from, to);
    return choice;
  }

  private choiceOfSource(source: number, address: number, value: number): Literal {
    const chosen = this.residual.addChoice();
    const agrees = this.choiceOfValue(source, address, value);
    if (agrees) this.residual.requireOneOf([-chosen, agrees]);
    return chosen;
  }

  /** The choice that a write of an unknown value wrote this one. Undefined if its value is known. */
  private choiceOfValue(write: number, address: number, value: number): Literal | undefined {
    const { storedValues, initialValues } = this.open;
    if (!Number.isNaN(write === INITIAL ? initialValues[address] : storedValues[write]))
      return undefined;
    const key = write === INITIAL ? ~address : write;
    const choices = this.unknownValues.get(key) ?? new Map<number, Literal>();
    this.unknownValues.set(key, choices);
    if (!choices.has(value)) {
      const choice = this.residual.addChoice();
      for (const other of choices.values()) this.residual.requireOneOf([-choice, -other]);
      choices.set(value, choice);
    }
    return choices.get(value);
  }
}
