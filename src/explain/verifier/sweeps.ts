// The shapes that the models' rules have.
import { NONE } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import { PAIRED, PICK_DATA } from "../../history/links.js";
import {
  ACQUIRE_MARK,
  INSTRUCTION_BARRIER,
  NO_RETURN,
  PASSES_LOAD_LOAD,
  PASSES_LOAD_STORE,
  PASSES_STORE_LOAD,
  PASSES_STORE_STORE,
} from "../../history/marks.js";
import { isPartialFence, pairedLoads, type Event } from "./events.js";
import type { EventClass, Rule, Sweep, Walk } from "./walk.js";

const { max } = Math;

export const load: EventClass = ({ loads }) => loads;
export const store: EventClass = ({ stores }) => stores;
export const access: EventClass = ({ loads, stores }) => loads || stores;
/** The store of a split atomic is no acquire. */
export const acquire: EventClass = ({ marks, links, id }) =>
  (marks & ACQUIRE_MARK) !== 0 && links.at(-1)?.target !== id;

const programOrder = (start: Rule["start"]): Rule => ({ reason: "program-order", start });
const dependency = (start: Rule["start"]): Rule => ({ reason: "dependency", start });

export function always(earlier: EventClass, later: EventClass): Rule {
  return programOrder(() => {
    let latest = NONE;
    return {
      boundOf: (event) => (later(event) ? latest : NONE),
      pass: (event) => void (earlier(event) && (latest = max(latest, event.place))),
    };
  });
}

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

/** A full fence is an event that all else is ordered with. A partial one only passes order on. */
export const fences: Rule = {
  reason: "fence",
  start() {
    let [all, loads, stores, beforeLoads, beforeStores] = [NONE, NONE, NONE, NONE, NONE];
    return {
      boundOf: (event) =>
        event.kind === FENCE
          ? all
          : max(event.loads ? beforeLoads : NONE, event.stores ? beforeStores : NONE),
      pass(event) {
        const { kind, marks, place, part } = event;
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
};

/** A load precedes each later access of its thread that was requested after its response. */
export const answeredFirst = dependency(({ events, ids }): Sweep => {
  const { responseTimes } = events.history.columns;
  if (!responseTimes) return { boundOf: () => NONE };
  const responses = Float64Array.from(ids, (id) => responseTimes[id]).sort();
  // A Fenwick tree over the ranks of the responses: the latest place of the loads so far.
  const latest = new Int32Array(responses.length + 1).fill(NONE);
  return {
    boundOf({ id }) {
      let bound = NONE;
      for (
        let node = countBelow(responses, events.requestTimeOf(id));
        node > 0;
        node -= node & -node
      ) {
        bound = max(bound, latest[node]);
      }
      return bound;
    },
    pass({ id, loads, place }) {
      if (!loads || responseTimes[id] === NONE) return;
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
  const shape = sorts === PAIRED ? programOrder : dependency;
  return shape((walk) => ({
    boundOf: (event) => (later(event) ? walk.linked(event, sorts, earlier) : NONE),
  }));
}

/** The store has such a link, or follows an operation that has. */
export function storesAfterLink(earlier: EventClass, sorts: number): Rule {
  return dependency((walk) => {
    let latest = NONE;
    return {
      boundOf(event) {
        latest = max(latest, walk.linked(event, sorts, earlier));
        return event.stores ? latest : NONE;
      },
    };
  });
}

export function pastInstructionBarrier(sorts: number): Rule {
  return dependency((walk) => {
    let [awaited, latest] = [NONE, NONE];
    return {
      boundOf: (event) => (access(event) ? latest : NONE),
      pass(event) {
        awaited = max(awaited, walk.linked(event, sorts, load));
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
export function successorOf(earlier: EventClass): Rule {
  return programOrder((walk) => successors(walk, load, (own) => (earlier(own) ? own.place : NONE)));
}

/** The load is a local successor of a store that has a link to the earlier access. */
export function successorOfLinked(earlier: EventClass, sorts: number, later: EventClass): Rule {
  const shape = sorts === PAIRED ? programOrder : dependency;
  return shape((walk) => successors(walk, later, (own) => walk.linked(own, sorts, earlier)));
}

/** A pick dependency goes through memory to an acquire, perhaps by way of an atomic or a pair. */
export const pickThroughAcquire = dependency((walk) => {
  let latest = NONE;
  const behindLoads = new Map<number, number>();
  const picked = (own: Event): number => walk.linked(own, PICK_DATA, load);
  const behindPair = (own: Event): number =>
    max(NONE, ...pairedLoads(own).map((id) => behindLoads.get(id) ?? NONE));
  return {
    boundOf: (event) => (event.stores ? latest : NONE),
    pass(event) {
      if (!event.loads) return;
      const behind = walk.behindOwnStores(event, picked);
      if (behind > (behindLoads.get(event.id) ?? NONE)) behindLoads.set(event.id, behind);
      if (acquire(event)) latest = max(latest, behind, walk.behindOwnStores(event, behindPair));
    },
  };
});
