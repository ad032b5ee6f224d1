// One line, some caches and the home: the first state, the steps from each, and the invariants.
import type { Request } from "../protocol.js";
import { newLine, newMessage } from "../tables/controller.js";
import { rightOf, type Right } from "../tables/invariants.js";
import type { Access } from "../tables/transitions.js";
import {
  DONE,
  isOld,
  LATEST,
  sortState,
  STORED,
  ticketOf,
  TICKETS,
  type LinePart,
  type MessagePart,
  type Part,
  type Parts,
  type State,
} from "./parts.js";
import { copied } from "./plain-data.js";
import { type Breach, type Reaction, type Subject } from "./probe.js";
import { Reactions } from "./reactions.js";
import { Symmetry } from "./symmetry.js";

/** A message or an event of a cache's own, and what came of it. */
export interface Step {
  message: MessagePart;
  reaction: Reaction;
  /** Whether the message was in the state. If not, a core or an eviction brought it. */
  isDelivery: boolean;
  /** What a core started, if it did. */
  access: Part | undefined;
  next: State;
  breach: Breach | undefined;
}

type Visit = (step: Step) => boolean;

/** What a core can start. `access` then joins the state. */
interface Start {
  message: MessagePart;
  access: Part;
}

export class System {
  readonly symmetry: Symmetry | undefined;
  readonly first: State;
  private readonly parts: Parts;
  private readonly caches: number;
  /** By ticket. */
  private readonly starts: Start[][];
  private readonly evictions: MessagePart[];
  private readonly reactions: Reactions;
  private readonly copies: ({ right: Right; isOld: boolean } | undefined)[] = [];
  private readonly ownBreaches = new Map<string, Breach | undefined>();

  constructor(private readonly subject: Subject) {
    const { settings, variant, assumptions, parts } = subject;
    const caches = (this.caches = settings.threads);
    this.parts = parts;
    this.symmetry = assumptions.symmetric ? new Symmetry(parts, caches) : undefined;
    this.reactions = new Reactions(subject, this.symmetry?.renamings);
    this.first = Array.from({ length: caches + 1 }, (_, node) => {
      const [state] = (node < caches ? variant.cache : variant.home).keys();
      const line = { ...newLine(0, state, [LATEST]), ...variant.tables.lineFields };
      return parts.of(
        "line",
        node,
        copied(line, (value) => value),
      );
    });
    this.evictions = Array.from({ length: caches }, (_, cache) =>
      parts.of("unordered", cache, newMessage(cache, "Evict", 0)),
    );
    // An atomic shows what a store would not: that the rest of its line is old.
    const stores = assumptions.storesAlike ? (["rmw"] as const) : (["rmw", "write"] as const);
    this.starts = Array.from({ length: TICKETS * caches }, (_, ticket) =>
      (ticket % TICKETS === 0 ? (["read"] as const) : stores).map((kind) =>
        this.start(ticket, kind),
      ),
    );
  }

  /** Whether an access is under way. */
  isWaiting(state: State): boolean {
    return state[state.length - 1].place === "access";
  }

  /** Whether an access is under way, and no message. */
  isDeadlocked(state: State): boolean {
    const { place } = state.findLast(({ place }) => place !== "access") as Part;
    return this.isWaiting(state) && (place === "line" || place === "stalled");
  }

  /** Visits the steps that change the state, deliveries first, until `visit` returns true. */
  someStep(state: State, visit: Visit): boolean {
    let at = this.caches + 1;
    while (at < state.length && state[at].place === "stalled") at++;
    // What was stalled is tried again before anything else happens.
    if (at < state.length && state[at].place === "retried")
      return this.meet(state, state[at], at, visit);
    const firstSent = at;
    for (; at < state.length && state[at].place !== "access"; at++) {
      const isHead = state[at].rank !== state[at - 1].rank;
      if (isHead && this.meet(state, state[at], at, visit)) return true;
    }
    for (let cache = 0; cache < this.caches; cache++) {
      let busy = 0;
      for (let access = at; access < state.length; access++) {
        if (state[access].node === cache) busy |= 1 << (ticketOf(state[access]) % TICKETS);
      }
      for (const slot of this.freeSlots(busy)) {
        for (const { message, access } of this.starts[TICKETS * cache + slot]) {
          if (this.meet(state, message, -1, visit, access)) return true;
        }
      }
      if (
        this.mayEvict(state, cache, firstSent) &&
        this.meet(state, this.evictions[cache], -1, visit)
      )
        return true;
    }
    return false;
  }

  /** The first invariant that the lines of a state break. */
  breachIn(state: State): Breach | undefined {
    const { singleWriter, latestValue, own } = this.subject.variant.invariants;
    let [readers, writers] = [0, 0];
    try {
      for (let cache = 0; cache < this.caches; cache++) {
        const { right, isOld } = (this.copies[state[cache].id] ??= this.copyOf(
          state[cache] as LinePart,
        ));
        if (right === "none") continue;
        if (latestValue && isOld) return "invariant";
        readers++;
        if (right === "store") writers++;
      }
    } catch {
      return "throw";
    }
    if (singleWriter && writers > 0 && readers > 1) return "invariant";
    return own.length > 0 ? this.ownBreach(state.slice(0, this.caches + 1)) : undefined;
  }

  private start(ticket: number, kind: Request["kind"]): Start {
    const thread = Math.floor(ticket / TICKETS);
    const request = {
      kind,
      thread,
      addr: 0,
      value: kind === "read" ? 0 : STORED + ticket,
      issued: 0,
    };
    const access = { request, done: DONE + ticket } as unknown as Access;
    const message = newMessage(thread, kind === "read" ? "Load" : "Store", 0, undefined, access);
    return {
      message: this.parts.of("unordered", thread, message),
      access: this.parts.access(ticket),
    };
  }

  /** `busy` has a bit for the load and for each store. Cores other than `sc` overlap two accesses. */
  private freeSlots(busy: number): number[] {
    const { core } = this.subject.settings;
    if (busy === 0) return [0, 1];
    if (core === "sc" || (busy & (busy - 1)) !== 0) return [];
    if (busy === 1) return [1];
    return core === "tso" ? [0] : [0, busy === 2 ? 2 : 1];
  }

  private mayEvict(state: State, cache: number, firstSent: number): boolean {
    const { state: name } = (state[cache] as LinePart).data;
    if (name === (this.first[cache] as LinePart).data.state) return false;
    if (!this.subject.variant.cache.get(name)?.has("Evict")) return false;
    // A table that stalls evictions would pile them up without end.
    const stalled = state.indexOf(this.parts.moved(this.evictions[cache], "stalled"));
    return stalled < 0 || stalled >= firstSent;
  }

  /** The steps in which a message meets its line. It leaves the place `from`, unless that is -1. */
  private meet(state: State, message: Part, from: number, visit: Visit, access?: Part): boolean {
    const { parts } = this;
    const line = state[message.node];
    const reactions = this.reactions.known(line, message) ?? this.reactions.workOut(line, message);
    for (const reaction of reactions) {
      const { sent, finished, changesState } = reaction;
      // Most often a load that hits.
      if (from < 0 && reaction.isIdle) continue;
      let { breach } = reaction;
      const next: State = [];
      for (let at = 0; at < state.length; at++) if (at !== from) next.push(state[at]);
      for (let at = 0; at < sent.length; at++) next.push(sent[at]);
      if (access) next.push(access);
      next[line.node] = reaction.line;
      if (changesState) this.retryStalled(sortState(next), line.node);
      for (const done of finished) if (!parts.complete(done, next)) breach ??= "throw";
      sortState(next);
      if (
        visit({
          message: message as MessagePart,
          reaction,
          isDelivery: from >= 0,
          access,
          next,
          breach,
        })
      )
        return true;
    }
    return false;
  }

  /** They keep their places, and so go ahead of any that already wait to be tried again. */
  private retryStalled(state: State, node: number): void {
    for (let at = this.caches + 1; at < state.length && state[at].place === "stalled"; at++) {
      if (state[at].node === node) state[at] = this.parts.moved(state[at], "retried");
    }
  }

  private copyOf(line: LinePart): { right: Right; isOld: boolean } {
    const { variant, assumptions } = this.subject;
    const view = assumptions.watched(line.node, line.data);
    const right = rightOf(variant, view, line.node);
    return {
      right,
      isOld: right !== "none" && variant.invariants.latestValue && view.words.some(isOld),
    };
  }

  private ownBreach(lines: State): Breach | undefined {
    const key = lines.map(({ id }) => id).join();
    if (this.ownBreaches.has(key)) return this.ownBreaches.get(key);
    const { symmetry, subject } = this;
    const breach = this.judge(lines);
    const differs = symmetry?.renamings.some(
      (renaming) => this.judge(symmetry.rename([...lines], renaming)) !== breach,
    );
    if (differs) subject.assumptions.drop("symmetric");
    this.ownBreaches.set(key, breach);
    this.parts.bytes += 100;
    return breach;
  }

  private judge(lines: State): Breach | undefined {
    const { variant, assumptions } = this.subject;
    const views = (lines as LinePart[]).map(({ node, data }) => assumptions.watched(node, data));
    const [caches, home] = [views.slice(0, -1), views[this.caches]];
    try {
      return variant.invariants.own.every(([, holds]) => holds(caches, home))
        ? undefined
        : "invariant";
    } catch {
      return "throw";
    }
  }
}
