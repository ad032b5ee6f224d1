// The one compiler from a model's rules to edges: a few for each event, however long the thread.
import { groupByKey, lookedUp, membersOf } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { FENCE_ORDER, PROGRAM_ORDER } from "../../engine/graph.js";
import { NONE } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import type { ThreadRules } from "../../models/model.js";
import { ACCESS, STORE, withSubclasses, type Rule } from "../../models/rules.js";
import { LOWERING } from "../tuning.js";
import { LinkEdges, LocalSuccessorEdges } from "./dependency-edges.js";
import type { EventNodes, RuleEdges } from "./event-nodes.js";
import { FALLS_APART, PARTIAL_FENCE } from "./events.js";
import { FenceEdges } from "./fence-edges.js";
import { CellFrontiers, Frontier } from "./frontier.js";
import { LatestByCell } from "./latest-by-cell.js";
import { orderByResponseTimes } from "./response-times.js";

/** A rule between two classes, whatever their addresses. */
interface ClassRule extends Pick<Rule, "earlier" | "later"> {
  frontier: Frontier;
}

/**
 * A rule for one address, of which one class contains the other. Each address has a linked list of
 * the pieces that await a later one, which is then short or gone through only once.
 */
interface AddressRule extends Pick<Rule, "earlier" | "later"> {
  latest: LatestByCell;
  previous: Int32Array;
}

export function hasRule({ keeps }: ThreadRules, wanted: Partial<Rule>): boolean {
  const { earlier = 0, later = 0, when } = wanted;
  const covers = (rule: Rule): boolean =>
    (rule.earlier & earlier) === earlier && (rule.later & later) === later;
  return Object.values(keeps).some(
    (rule) => rule.via === undefined && rule.when === when && covers(rule),
  );
}

/**
 * Adds the edges that a model keeps within each thread. The relations between loads, which rest on
 * their sources, come from holds.ts, by way of `further`.
 */
export class ThreadOrder {
  /** By piece: its thread's last earlier store to its cell, or NONE. */
  readonly ownStores: Int32Array;
  private readonly classRules: ClassRule[] = [];
  private readonly addressRules: AddressRule[] = [];
  /** Local successors come first, since they may give an event a later exit. */
  private readonly others: RuleEdges[] = [];
  private readonly timeRules: Rule[] = [];
  /** The traits of the fences that order everything. */
  private readonly fullFences: number;
  /** By piece. */
  private readonly cells: Int32Array;
  private readonly lastStores: LatestByCell;
  /** 1 for the pieces that something before the next fence follows already. */
  private readonly followed: Uint8Array;
  /** The thread at hand, and its last full fence, as a piece. */
  private thread = 0;
  private fence = NONE;
  /** The first position in that thread that no full fence has been put after. */
  private unfenced = 0;

  constructor(
    private readonly nodes: EventNodes,
    private readonly model: ThreadRules,
  ) {
    const { length, columns } = nodes.events.pieces;
    this.ownStores = new Int32Array(length).fill(NONE);
    this.cells = columns.addresses;
    this.lastStores = new LatestByCell(columns.addressNames.length);
    this.followed = new Uint8Array(length);
    const keepsAll = hasRule(model, { earlier: ACCESS, later: ACCESS });
    const fencesAll = hasRule(model, { earlier: ACCESS, later: ACCESS, when: "fence between" });
    this.fullFences = keepsAll ? FENCE | PARTIAL_FENCE : fencesAll ? FENCE : 0;
    for (const rule of Object.values(model.keeps)) {
      if (rule.earlier & nodes.traitsPresent && rule.later & nodes.traitsPresent)
        this.compile(rule);
    }
  }

  *addThreads(further: RuleEdges[] = []): Task<void> {
    const { traits, firstPieces, pieces } = this.nodes.events;
    const { threads, threadIds } = pieces.columns;
    const threadOfEvent =
      traits.length === threads.length ? threads : lookedUp(firstPieces.subarray(0, -1), threads);
    const groups = groupByKey(threadOfEvent, threadIds.length);
    this.others.push(...further);
    for (let sincePause = (this.thread = 0); this.thread < threadIds.length; this.thread++) {
      const thread = membersOf(groups, this.thread);
      this.startAfter(NONE);
      this.unfenced = 0;
      for (let first = 0; first < thread.length; first += LOWERING.eventsInSlice) {
        const end = Math.min(thread.length, first + LOWERING.eventsInSlice);
        this.addEvents(thread, first, end);
        if ((sincePause += end - first) < LOWERING.eventsInSlice) continue;
        sincePause = 0;
        yield;
      }
      for (const rule of this.timeRules) orderByResponseTimes(rule, this.nodes, thread);
    }
  }

  private compile(rule: Rule): void {
    const { nodes, ownStores, model } = this;
    const { earlier, later } = rule;
    if (rule.via !== undefined) {
      if (!(rule.via & nodes.linksPresent)) return;
      if (rule.then !== "local successor") this.others.push(new LinkEdges(rule, nodes, ownStores));
      else this.others.unshift(new LocalSuccessorEdges(rule, nodes, ownStores, model));
    } else if (rule.when === undefined) {
      this.classRules.push({
        earlier,
        later,
        frontier: new Frontier(nodes.builder, PROGRAM_ORDER),
      });
    } else if (rule.when === "same address") {
      if (earlier & ~withSubclasses(later) && later & ~withSubclasses(earlier))
        return void this.others.push(new AddressEdges(rule, nodes));
      const previous = new Int32Array(ownStores.length);
      const latest = new LatestByCell(nodes.events.pieces.columns.addressNames.length);
      this.addressRules.push({ earlier, later, latest, previous });
    } else if (rule.when === "local successor") {
      this.others.unshift(new LocalSuccessorEdges(rule, nodes, ownStores, model));
    } else if (rule.when === "fence between") {
      if (nodes.traitsPresent & (FENCE | PARTIAL_FENCE) & ~this.fullFences)
        this.others.push(new FenceEdges(rule, nodes));
    } else if (rule.when === "answered first") this.timeRules.push(rule);
  }

  private addEvents(thread: Int32Array, first: number, end: number): void {
    const { builder, events, entries, exits } = this.nodes;
    const { traits } = events;
    let { unfenced } = this;
    for (let position = first; position < end; position++) {
      const event = thread[position];
      if (traits[event] & ACCESS) this.addAccess(event, traits[event]);
      else if (traits[event] & this.fullFences) {
        for (; unfenced < position; unfenced++) {
          const exit = exits[thread[unfenced]];
          const needsEdge =
            traits[thread[unfenced]] & (ACCESS | this.fullFences) && this.followed[exit] !== 1;
          if (needsEdge) builder.edges.add(exit, entries[event], FENCE_ORDER);
        }
        this.startAfter(entries[event]);
      } else for (const other of this.others) other.add(event);
    }
    this.unfenced = unfenced;
  }

  private startAfter(fence: number): void {
    this.fence = fence;
    for (const { frontier } of this.classRules) frontier.clear();
    for (const other of this.others) other.reset();
  }

  private addAccess(event: number, traits: number): void {
    const { classRules, addressRules, others, lastStores, thread } = this;
    const { builder, events, entries } = this.nodes;
    const { firstPieces } = events;
    let followsFence = false;
    for (let piece = firstPieces[event]; piece < firstPieces[event + 1]; piece++) {
      const cell = this.cells[piece];
      this.ownStores[piece] = lastStores.get(cell, thread);
      if (traits & STORE) lastStores.set(cell, thread, piece);
      for (let rule = 0; rule < addressRules.length; rule++) {
        const follows = this.applyAtAddress(addressRules[rule], piece, cell, traits);
        if (follows && !(traits & FALLS_APART)) followsFence = true;
      }
    }
    for (let other = 0; other < others.length; other++) others[other].add(event);
    for (let rule = 0; rule < classRules.length; rule++) {
      if (this.applyToClass(classRules[rule], event, traits)) followsFence = true;
    }
    if (!followsFence) builder.edges.add(this.fence, entries[event], FENCE_ORDER);
  }

  /** True if that puts the event after another since the last fence. */
  private applyToClass(
    { earlier, later, frontier }: ClassRule,
    event: number,
    traits: number,
  ): boolean {
    const { builder, entries, exits } = this.nodes;
    const waiting = frontier.nodes;
    const follows = (traits & later) !== 0 && waiting.length > 0;
    if (follows) {
      for (let index = 0; index < waiting.length; index++) this.noteFollowed(waiting.items[index]);
      if (!(traits & earlier)) frontier.precede(entries[event]);
      // The event stands for all that it follows from now on.
      else
        while (waiting.length > 0) builder.edges.add(waiting.pop(), entries[event], PROGRAM_ORDER);
    }
    if (traits & earlier) waiting.push(exits[event]);
    return follows;
  }

  private applyAtAddress(
    { earlier, later, latest, previous }: AddressRule,
    piece: number,
    cell: number,
    traits: number,
  ): boolean {
    const last = latest.get(cell, this.thread);
    const waiting = last > this.fence ? last : NONE;
    const follows = (traits & later) !== 0 && waiting !== NONE;
    for (let other = waiting; follows && other !== NONE; other = previous[other]) {
      this.nodes.builder.edges.add(other, piece, PROGRAM_ORDER);
      this.followed[other] = 1;
    }
    if (traits & earlier) {
      previous[piece] = follows ? NONE : waiting;
      latest.set(cell, this.thread, piece);
    }
    return follows;
  }

  private noteFollowed(node: number): void {
    if (node < this.followed.length) this.followed[node] = 1;
  }
}

/** Any other rule for one address. Junctions keep its edges few. */
class AddressEdges implements RuleEdges {
  private readonly waiting: CellFrontiers;

  constructor(
    private readonly rule: Rule,
    private readonly nodes: EventNodes,
  ) {
    this.waiting = new CellFrontiers(
      nodes.builder,
      nodes.events.pieces.columns.addressNames.length,
    );
  }

  add(event: number): void {
    const { rule, waiting } = this;
    const { builder, events } = this.nodes;
    const { traits, firstPieces, pieces } = events;
    for (let piece = firstPieces[event]; piece < firstPieces[event + 1]; piece++) {
      const cell = pieces.columns.addresses[piece];
      if (traits[event] & rule.later) builder.edges.add(waiting.join(cell), piece, PROGRAM_ORDER);
      if (traits[event] & rule.earlier) waiting.add(cell, piece);
    }
  }

  reset(): void {
    this.waiting.clear();
  }
}
