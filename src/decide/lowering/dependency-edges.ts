// The edges of the rules that start from a link, or that end at a local successor.
import { DEPENDENCY, PROGRAM_ORDER } from "../../engine/graph.js";
import { NONE } from "../../history/history.js";
import { linkedFrom, PAIRED, type Links } from "../../history/links.js";
import { INSTRUCTION_BARRIER } from "../../history/marks.js";
import type { ThreadRules } from "../../models/model.js";
import { ACQUIRING, LOAD, type Rule } from "../../models/rules.js";
import type { EventNodes, RuleEdges } from "./event-nodes.js";
import { PARTIAL_FENCE } from "./events.js";
import { Frontier } from "./frontier.js";

type LinkRule = Rule & { via: number };

/** Adds the exits of the events that a rule finds at the end of an event's links. */
function gatherLinked(
  rule: LinkRule,
  { events, exits }: EventNodes,
  event: number,
  found: Frontier,
): void {
  const { start, targets, sorts } = events.links as Links;
  for (let link = start[event]; link < start[event + 1]; link++) {
    if (sorts[link] & rule.via && events.traits[targets[link]] & rule.earlier)
      found.add(exits[targets[link]]);
  }
}

/** Moves each node of a frontier into an edge, with no junction. */
function drainInto(
  frontier: Frontier,
  { builder }: EventNodes,
  node: number,
  reason: number,
): void {
  while (frontier.nodes.length > 0) builder.edges.add(frontier.nodes.pop(), node, reason);
}

export class LinkEdges implements RuleEdges {
  /** What the accesses of the later class follow from now on. */
  private readonly ahead: Frontier;
  /** What the next ISB waits for. */
  private readonly pending: Frontier;
  /** The stores whose links an acquire has passed on already. */
  private readonly gathered = new Set<number>();

  constructor(
    private readonly rule: LinkRule,
    private readonly nodes: EventNodes,
    private readonly ownStores: Int32Array,
  ) {
    this.ahead = new Frontier(nodes.builder, DEPENDENCY);
    this.pending = new Frontier(nodes.builder, DEPENDENCY);
  }

  add(event: number): void {
    const { rule, nodes, ahead, pending } = this;
    const isLater = (nodes.events.traits[event] & rule.later) !== 0;
    switch (rule.then) {
      case undefined:
        if (!isLater) return;
        gatherLinked(rule, nodes, event, ahead);
        return drainInto(ahead, nodes, nodes.entries[event], DEPENDENCY);
      case "from there on":
        gatherLinked(rule, nodes, event, ahead);
        break;
      case "past an ISB":
        gatherLinked(rule, nodes, event, pending);
        if (this.isInstructionBarrier(event)) ahead.add(pending.join());
        break;
      case "past an acquiring successor":
        if (isLater) ahead.precede(nodes.entries[event]);
        if (nodes.events.traits[event] & ACQUIRING) this.gatherBehindOwnStores(event);
        return;
    }
    if (isLater) ahead.precede(nodes.entries[event]);
  }

  reset(): void {
    this.ahead.clear();
    this.pending.clear();
  }

  private isInstructionBarrier(event: number): boolean {
    const { events, entries } = this.nodes;
    if (!(events.traits[event] & PARTIAL_FENCE)) return false;
    return ((events.pieces.columns.marks?.[entries[event]] ?? 0) & INSTRUCTION_BARRIER) !== 0;
  }

  /** An acquire of what a pair stored follows the pair's load, which may be a successor in turn. */
  private gatherBehindOwnStores(acquire: number): void {
    const { firstPieces, eventOfPiece, links, traits } = this.nodes.events;
    for (const loads = traits[acquire] & LOAD ? [acquire] : []; loads.length > 0;) {
      const load = loads.pop() as number;
      for (let piece = firstPieces[load]; piece < firstPieces[load + 1]; piece++) {
        const store = this.ownStores[piece] === NONE ? NONE : eventOfPiece[this.ownStores[piece]];
        if (store === NONE || this.gathered.has(store)) continue;
        this.gathered.add(store);
        gatherLinked(this.rule, this.nodes, store, this.ahead);
        loads.push(...linkedFrom(links, store, PAIRED));
      }
    }
  }
}

/** Puts a load after its thread's last store to each of its bytes, or after what that links to. */
export class LocalSuccessorEdges implements RuleEdges {
  private readonly found: Frontier;

  constructor(
    private readonly rule: Rule,
    private readonly nodes: EventNodes,
    private readonly ownStores: Int32Array,
    private readonly model: ThreadRules,
  ) {
    this.found = new Frontier(nodes.builder, DEPENDENCY);
  }

  add(event: number): void {
    const { rule, nodes, found } = this;
    const { traits, firstPieces, eventOfPiece } = nodes.events;
    if (!(traits[event] & rule.later && traits[event] & LOAD)) return;
    for (let piece = firstPieces[event]; piece < firstPieces[event + 1]; piece++) {
      const store = this.ownStores[piece];
      if (store === NONE) continue;
      if (rule.via !== undefined) gatherLinked(rule, nodes, eventOfPiece[store], found);
      else if (traits[eventOfPiece[store]] & rule.earlier) found.add(store);
      if (found.nodes.length === 0) continue;
      const arrival =
        this.model.forwardsByByte && nodes.isJoined(piece) ? nodes.lateArrival(piece) : piece;
      drainInto(found, nodes, arrival, rule.via === undefined ? PROGRAM_ORDER : DEPENDENCY);
    }
  }

  reset(): void {
    // It keeps nothing from one event to the next.
  }
}
