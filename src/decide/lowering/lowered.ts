import { finish, type Task } from "../../base/task.js";
import type { OrderingProblem } from "../../engine/problem.js";
import type { Settings } from "../../engine/settings.js";
import type { History } from "../../history/history.js";
import { RMW } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import type { MemoryOrderModel } from "../../models/model.js";
import { ACCESS, ATOMIC_STORE, STORE } from "../../models/rules.js";
import type { Sources } from "../sources.js";
import { orderBySynchronisation, synchronises } from "../sync/synchronisation.js";
import { ProblemBuilder } from "./builder.js";
import { Cells } from "./cells.js";
import { EventNodes, type RuleEdges } from "./event-nodes.js";
import { FALLS_APART, wholeEvents, type Events } from "./events.js";
import { HazardHolds, HoldList, PairHolds, RepeatedLoadHolds, type Holds } from "./holds.js";
import { cutEvents } from "./pieces.js";
import { ReadsFromEdges } from "./reads-from.js";
import { hasRule, ThreadOrder } from "./thread-order.js";
import {
  endsOfOperations,
  orderByCoarseWindow,
  orderByRealTime,
  orderByWindow,
} from "./time-order.js";

/** Its solutions that also keep the holds are the memory orders that the model allows. */
export interface LoweredProblem extends OrderingProblem {
  holds?: Holds;
  /** By piece: its thread's last earlier store to its cell, or NONE. Absent where all of program order is kept. */
  ownStores?: Int32Array;
}

export interface TimeOrder extends Pick<Settings, "window" | "realTime"> {
  /** Also order some operations that are nearly a window apart, which takes far fewer edges. */
  isCoarse?: boolean;
}

/** A history under a model with one memory order, ready to be stated as an ordering problem. */
export class Lowered {
  /** Present if any access has a width. */
  readonly cells: Cells | undefined;
  /** Whether any access or stated value falls into several pieces. */
  readonly cutsAccesses: boolean;
  private readonly splitsAtomics: boolean;
  private cachedEvents: Events | undefined = undefined;

  /** Throws InputError for widths that do not go together. */
  constructor(
    readonly history: History,
    readonly model: MemoryOrderModel,
    readonly timeOrder: TimeOrder = {},
  ) {
    const { kinds, widths } = history.columns;
    this.splitsAtomics = model.splitsAtomics === true && kinds.includes(RMW);
    this.cells = widths && new Cells(history);
    this.cutsAccesses = this.cells?.cutsAnything ?? false;
    if ((this.cutsAccesses || this.splitsAtomics) && synchronises(history)) {
      throw history.errorAt(
        widths?.findIndex((width) => width > 0) ?? 0,
        "accesses of different widths cannot overlap in a trace with locks, barriers or signals",
      );
    }
  }

  /** Whether each operation is one piece. */
  get isWhole(): boolean {
    return !this.cutsAccesses && !this.splitsAtomics;
  }

  /** One operation for each piece. Sources and solutions are in its ids. */
  get pieces(): History {
    return this.isWhole ? this.history : (this.cachedEvents?.pieces ?? finish(this.cut()));
  }

  /** Makes the pieces, with pauses. Otherwise that happens when they are first asked for. */
  *cut(): Task<History> {
    const { history, splitsAtomics } = this;
    this.cachedEvents ??= yield* cutEvents(
      history,
      this.cells ?? new Cells(history),
      splitsAtomics,
    );
    return this.cachedEvents.pieces;
  }

  get events(): Events {
    if (!this.isWhole && !this.cachedEvents) finish(this.cut());
    const tellsAtomics = (): boolean =>
      Object.values(this.model.keeps).some((rule) => (rule.earlier | rule.later) & ATOMIC_STORE);
    return (this.cachedEvents ??= wholeEvents(this.history, tellsAtomics()));
  }

  /** An open read gets the model's program order and nothing more. */
  problem(sources: Sources): LoweredProblem {
    return finish(this.state(sources));
  }

  /** The same, with pauses. */
  *state(sources: Sources): Task<LoweredProblem> {
    const { history, model, pieces } = this;
    const builder = new ProblemBuilder(pieces, sources);
    const isTimed = this.timeOrder.realTime || this.timeOrder.window !== undefined;
    const isPlain = this.isWhole && !history.columns.links && !isTimed;
    if (isPlain && !model.forwarding && hasRule(model, { earlier: ACCESS, later: ACCESS })) {
      builder.keepEverything();
      orderBySynchronisation(builder);
      return builder.build("all");
    }
    const nodes = new EventNodes(builder, this.events);
    const order = new ThreadOrder(nodes, model);
    const holdList = new HoldList();
    const readsFrom = new ReadsFromEdges(nodes, order.ownStores, model.forwarding);
    yield* order.addThreads([readsFrom, ...this.holdingRules(nodes, order.ownStores, holdList)]);
    orderBySynchronisation(builder);
    if (isTimed) this.addTimeOrder(nodes);
    yield;
    const ordersStores =
      hasRule(model, { earlier: STORE, later: STORE }) && !(nodes.traitsPresent & FALLS_APART);
    const problem = builder.build(ordersStores ? "all" : "same-address", this.events.joinsNext);
    return { ...problem, holds: holdList.toHolds(), ownStores: order.ownStores };
  }

  /** It comes after the rules, which may give a load a later exit. */
  private addTimeOrder(nodes: EventNodes): void {
    const { history } = this;
    const ends = endsOfOperations(history, nodes);
    const { window, realTime, isCoarse } = this.timeOrder;
    if (window !== undefined)
      (isCoarse ? orderByCoarseWindow : orderByWindow)(history, nodes, ends, window);
    if (realTime) orderByRealTime(history, nodes, ends);
  }

  private holdingRules(nodes: EventNodes, ownStores: Int32Array, holds: HoldList): RuleEdges[] {
    const rules: RuleEdges[] = [];
    if (nodes.linksPresent & PAIRED) rules.push(new PairHolds(nodes, ownStores, holds));
    if (hasRule(this.model, { when: "different sources" }))
      rules.push(new RepeatedLoadHolds(nodes, ownStores, holds));
    if (nodes.events.joinsNext && hasRule(this.model, { when: "read hazard" }))
      rules.push(new HazardHolds(nodes, holds));
    return rules;
  }
}
