// The classes of accesses, and the shapes that the models' rules have.
import { NONE } from "../../history/history.js";
import { FENCE, RMW, WRITE } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import {
  ACQUIRE_MARK,
  INSTRUCTION_BARRIER,
  NO_RETURN,
  PASSES_LOAD_LOAD,
  PASSES_LOAD_STORE,
  PASSES_STORE_LOAD,
  PASSES_STORE_STORE,
  RELEASE_MARK,
  WEAK_MARK,
} from "../../history/marks.js";
import { isPartialFence, pairedLoads, type Event } from "./events.js";
import type { EventClass, Rule, Sweep, Walk } from "./walk.js";

const { max } = Math;

export const load: EventClass = ({ loads }) => loads;
export const store: EventClass = ({ stores }) => stores;
export const access: EventClass = ({ loads, stores }) => loads || stores;
/** The store of a split atomic is no acquire. */
export const acquiring: EventClass = ({ marks, links, id }) =>
  (marks & ACQUIRE_MARK) !== 0 && links.at(-1)?.target !== id;
export const releasing: EventClass = ({ marks }) => (marks & RELEASE_MARK) !== 0;
export const stronglyAcquiring: EventClass = (event) =>
  acquiring(event) && !(event.marks & WEAK_MARK);
export const stronglyReleasing: EventClass = (event) =>
  releasing(event) && !(event.marks & WEAK_MARK);
export const conditionalStore: EventClass = ({ kind, links }) =>
  kind === WRITE && links.some(({ sort }) => sort & PAIRED);
export const atomicStore: EventClass = ({ kind, stores }) => kind === RMW && stores;
export const acquiringAtomicStore: EventClass = (event) =>
  atomicStore(event) && stronglyReleasing(event) && (event.marks & ACQUIRE_MARK) !== 0;
const anything: EventClass = () => true;

const programOrder = (start: Rule["start"]): Rule => ({ reason: "program-order", start });
const dependency = (start: Rule["start"]): Rule => ({ reason: "dependency", start });
const byLink = (sorts: number, start: Rule["start"]): Rule =>
  sorts === PAIRED ? programOrder(start) : dependency(start);

export function always(earlier: EventClass, later: EventClass): Rule {
  return programOrder(() => {
    let latest = NONE;
    return {
      boundOf: (event) => (later(event) ? latest : NONE),
      pass: (event) => void (earlier(event) && (latest = max(latest, event.place))),
    };
  });
}

export const allProgramOrder = always(anything, anything);

export function sameAddress(earlier: EventClass, later: EventClass): Rule {
  return programOrder(() => {
    const latest = new Map<number, number>();
    const latestAt = (cell: number): number => latest.get(cell) ?? NONE;
    return {
      boundOf: (event) =>
        later(event)
          ? event.spans.reduce((bound, { cell }) => max(bound, latestAt(cell)), NONE)
          : NONE,
      pass(event) {
        if (!earlier(event)) return;
        for (const { cell } of event.spans) latest.set(cell, max(latestAt(cell), event.place));
      },
    };
  });
}

/** Two loads of a cell, with no store of the thread to it between them. */
export const differentSources = programOrder((walk) => {
  /** By cell: the latest load, and the latest that has another source than that one. */
  const seen = new Map<number, { source: number; latest: number; other: number }>();
  const sourceOf = (event: Event, cell: number): number | undefined =>
    event.loads && !event.forwarded ? walk.observer.sourceOf(event, cell, walk) : undefined;
  const boundAt = (cell: number, source: number | undefined): number => {
    const loads = seen.get(cell);
    if (!loads || source === undefined) return NONE;
    return loads.source === source ? loads.other : loads.latest;
  };
  return {
    boundOf: (event) =>
      event.spans.reduce(
        (bound, { cell }) => max(bound, boundAt(cell, sourceOf(event, cell))),
        NONE,
      ),
    pass(event) {
      for (const { cell } of event.spans) {
        const [source, loads] = [sourceOf(event, cell), seen.get(cell)];
        if (event.stores) seen.delete(cell);
        else if (source === undefined) continue;
        else if (!loads || event.place > loads.latest) {
          seen.set(cell, { source, latest: event.place, other: boundAt(cell, source) });
        } else if (loads.source !== source) loads.other = max(loads.other, event.place);
      }
    },
  };
});

/** A full fence that is in the classes is an event that they are ordered with. Others pass order on. */
export const fenceBetween = (earlier: EventClass, later: EventClass): Rule => ({
  reason: "fence",
  start() {
    let [all, loads, stores, beforeLoads, beforeStores] = [NONE, NONE, NONE, NONE, NONE];
    return {
      boundOf(event) {
        if (!later(event)) return NONE;
        if (event.kind === FENCE) return all;
        return max(event.loads ? beforeLoads : NONE, event.stores ? beforeStores : NONE);
      },
      pass(event) {
        const { kind, marks, part } = event;
        const place = earlier(event) ? event.place : NONE;
        const unless = (passed: number, latest: number): number => (marks & passed ? NONE : latest);
        const isDiscarded = (part !== undefined || !event.stores) && (marks & NO_RETURN) !== 0;
        all = max(all, place);
        if (event.loads && !isDiscarded) loads = max(loads, place);
        if (event.stores) stores = max(stores, place);
        if (isPartialFence(event)) {
          beforeLoads = max(
            beforeLoads,
            unless(PASSES_LOAD_LOAD, loads),
            unless(PASSES_STORE_LOAD, stores),
          );
          beforeStores = max(
            beforeStores,
            unless(PASSES_LOAD_STORE, loads),
            unless(PASSES_STORE_STORE, stores),
          );
        } else if (kind === FENCE) beforeLoads = beforeStores = all;
      },
    };
  },
});

export const fences = fenceBetween(anything, anything);

/** The later access was requested after the earlier one's response. */
export const answeredFirst = (earlier: EventClass, later: EventClass): Rule =>
  dependency(({ events, ids }): Sweep => {
    const { responseTimes } = events.history.columns;
    if (!responseTimes) return { boundOf: () => NONE };
    const responses = Float64Array.from(ids, (id) => responseTimes[id]).sort();
    // A Fenwick tree over the ranks of the responses: the latest place of the earlier class so far.
    const latest = new Int32Array(responses.length + 1).fill(NONE);
    return {
      boundOf(event) {
        if (!later(event)) return NONE;
        let bound = NONE;
        for (
          let node = countBelow(responses, events.requestTimeOf(event.id));
          node > 0;
          node -= node & -node
        ) {
          bound = max(bound, latest[node]);
        }
        return bound;
      },
      pass(event) {
        const { id, place } = event;
        if (!earlier(event) || responseTimes[id] === NONE) return;
        const rank = countBelow(responses, responseTimes[id]) + 1;
        for (let node = rank; node < latest.length; node += node & -node) {
          latest[node] = max(latest[node], place);
        }
      },
    };
  });

export function countBelow(sorted: ArrayLike<number>, limit: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The later access has a link to the earlier one. */
export function linked(earlier: EventClass, sorts: number, later: EventClass): Rule {
  return byLink(sorts, (walk) => ({
    boundOf: (event) => (later(event) ? walk.linked(event, sorts, earlier) : NONE),
  }));
}

/** The later access has such a link, or follows an operation that has. */
export function fromLinkOn(earlier: EventClass, sorts: number, later: EventClass): Rule {
  return byLink(sorts, (walk) => {
    let latest = NONE;
    return {
      boundOf(event) {
        latest = max(latest, walk.linked(event, sorts, earlier));
        return later(event) ? latest : NONE;
      },
    };
  });
}

export function pastInstructionBarrier(
  earlier: EventClass,
  sorts: number,
  later: EventClass,
): Rule {
  return byLink(sorts, (walk) => {
    let [awaited, latest] = [NONE, NONE];
    return {
      boundOf: (event) => (later(event) ? latest : NONE),
      pass(event) {
        awaited = max(awaited, walk.linked(event, sorts, earlier));
        if (event.kind === FENCE && event.marks & INSTRUCTION_BARRIER) latest = awaited;
      },
    };
  });
}

function successors(walk: Walk, later: EventClass, placeBehind: (store: Event) => number): Sweep {
  return {
    boundOf: (event) =>
      event.loads && later(event) && !walk.awaitsForwardedBytes(event)
        ? walk.behindOwnStores(event, placeBehind)
        : NONE,
  };
}

/** The load is a local successor of a store of this class. */
export function successorOf(earlier: EventClass, later: EventClass): Rule {
  return programOrder((walk) =>
    successors(walk, later, (own) => (earlier(own) ? own.place : NONE)),
  );
}

/** The load is a local successor of a store that has a link to the earlier access. */
export function successorOfLinked(earlier: EventClass, sorts: number, later: EventClass): Rule {
  return byLink(sorts, (walk) =>
    successors(walk, later, (own) => walk.linked(own, sorts, earlier)),
  );
}

/** A dependency goes through memory to an acquire, perhaps by way of an atomic or a pair. */
export const pastAcquiringSuccessor = (
  earlier: EventClass,
  sorts: number,
  later: EventClass,
): Rule =>
  byLink(sorts, (walk) => {
    let latest = NONE;
    const behindLoads = new Map<number, number>();
    const linkedTo = (own: Event): number => walk.linked(own, sorts, earlier);
    const behindPair = (own: Event): number =>
      max(NONE, ...pairedLoads(own).map((id) => behindLoads.get(id) ?? NONE));
    return {
      boundOf: (event) => (later(event) ? latest : NONE),
      pass(event) {
        if (!event.loads) return;
        const behind = walk.behindOwnStores(event, linkedTo);
        if (behind > (behindLoads.get(event.id) ?? NONE)) behindLoads.set(event.id, behind);
        if (acquiring(event)) latest = max(latest, behind, walk.behindOwnStores(event, behindPair));
      },
    };
  });
