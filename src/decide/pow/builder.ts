import { finish } from "../../base/task.js";
import { IntList } from "../../base/arrays.js";
import { NONE, type History } from "../../history/history.js";
import { READ, RMW } from "../../history/kinds.js";
import { ProblemBuilder } from "../lowering/builder.js";
import { Cells } from "../lowering/cells.js";
import { wholeEvents, type Events } from "../lowering/events.js";
import { cutEvents } from "../lowering/pieces.js";
import type { Sources } from "../sources.js";

/**
 * A builder over events, where an atomic is a load and then a store. Its further nodes can stand
 * for an event, which has several moments in POW.
 */
export class PowBuilder extends ProblemBuilder {
  /** The operation that each node stands for, or NONE. */
  readonly owners: IntList;

  private constructor(
    readonly events: Events,
    sources: Sources,
  ) {
    super(events.pieces, sources);
    this.owners = new IntList(3 * events.traits.length);
    for (let event = 0; event < events.traits.length; event++)
      this.owners.push(events.operations[event]);
  }

  static of(history: History, sources: Sources): PowBuilder {
    if (!history.columns.kinds.includes(RMW))
      return new PowBuilder(wholeEvents(history, false), sources);
    const cells = new Cells(history);
    const events = finish(cutEvents(history, cells, true));
    const { kinds } = events.pieces.columns;
    const lastEvents = new Int32Array(history.length);
    events.operations.forEach((id, event) => (lastEvents[id] = event));
    const eventOf = (store: number): number => (store < 0 ? store : lastEvents[store]);
    const ofRead = events.operations.map((id, event) =>
      kinds[event] === READ ? eventOf(sources.ofRead[id]) : NONE,
    );
    const ofFinal = new Map(
      Array.from(sources.ofFinal, ([address, store]) => [cells.first(address), eventOf(store)]),
    );
    return new PowBuilder(events, { ...sources, ofRead, ofFinal });
  }

  override addJunction(): number {
    return this.addNodeFor(NONE);
  }

  addNodeFor(event: number): number {
    this.owners.push(event === NONE ? NONE : this.events.operations[event]);
    return super.addJunction();
  }
}
