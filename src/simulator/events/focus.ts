// A run has thousands of events. These functions say which of them bear on its failure, and how much.
import { NONE } from "../../history/history.js";
import type { TransitionEvent } from "./event.js";
import type { TrackedRequest, Replay } from "./replay.js";

export type Happening = TransitionEvent | TrackedRequest;

export const isTransition = (happening: Happening): happening is TransitionEvent =>
  "kind" in happening;

export const cycleOf = (happening: Happening): number =>
  isTransition(happening) ? happening.cycle : (happening.answered as number);

export interface Staleness {
  /** The first access that did not find the latest store to its word. */
  access: TrackedRequest;
  /** The first store that it missed. */
  missed: TrackedRequest;
  /** The last access before it that did find the latest, or else the missed store. */
  lastFresh: TrackedRequest;
}

/** The ranks of events. The first are shown first, and `distance` is added for each event between. */
const RANKS = {
  crossing: -2,
  stale: 0,
  involved: 1,
  core: 2,
  change: 2,
  other: 4,
  elsewhere: 8,
  rest: 1000,
  distance: 0.1,
};

/** Of a deadlock's lines, those that went quiet first are the likely cause. */
const MOST_STUCK_LINES = 3;

/** What an access of the core missed, or else what was last missed on its lines before it ends. */
export function findStaleness({ answered }: Replay, core: TrackedRequest[]): Staleness | undefined {
  const lines = new Set(core.map(({ line }) => line));
  const inCore = new Set(core);
  const words = new Map<number, { stores: TrackedRequest[]; lastFresh?: TrackedRequest }>();
  const byMissed = new Map<TrackedRequest, Staleness>();
  let latest: Staleness | undefined;
  for (const access of answered) {
    if (inCore.size === 0) break;
    const belongs = inCore.delete(access);
    if (access.line === NONE || !lines.has(access.line)) continue;
    const { kind, addr } = access.request;
    const word = words.get(addr) ?? { stores: [] };
    words.set(addr, word);
    const missed = kind === "write" ? undefined : storeAfter(word.stores, access.found);
    if (missed) {
      latest = byMissed.get(missed) ?? { access, missed, lastFresh: word.lastFresh ?? missed };
      byMissed.set(missed, latest);
      if (belongs) break;
    } else word.lastFresh = access;
    if (kind !== "read") word.stores.push(access);
  }
  return latest;
}

function storeAfter(
  stores: TrackedRequest[],
  value: number | undefined,
): TrackedRequest | undefined {
  const source = stores.findLastIndex(({ request }) => request.value === value);
  return source >= 0 || value === 0 ? stores[source + 1] : undefined;
}

/** Lower ranks matter more. What is not in the map does not bear on the failure. */
export type Ranks = Map<Happening, number>;

/** The transactions of the core's accesses, and the story of the line on which one went stale. */
export function rankViolation(all: Happening[], core: TrackedRequest[], stale?: Staleness): Ranks {
  // What room is left goes to the rest of the core's lines, since a fault may lie long before.
  const ranks: Ranks = new Map(all.map((each, place) => [each, RANKS.rest + all.length - place]));
  const serves = (
    event: TransitionEvent,
    { line, request, asked, answered }: TrackedRequest,
  ): boolean =>
    event.line === line &&
    event.origin === request.thread &&
    event.cycle >= asked &&
    event.cycle <= (answered as number);
  for (const happening of all) {
    if (!isTransition(happening)) {
      if (core.includes(happening)) ranks.set(happening, RANKS.core);
    } else if (core.some((access) => serves(happening, access))) {
      ranks.set(happening, RANKS.elsewhere);
    }
  }
  for (const [happening, rank] of stale ? rankStaleLine(all, stale) : rankNearCore(all, core)) {
    ranks.set(happening, Math.min(rank, ranks.get(happening) ?? Infinity));
  }
  return ranks;
}

/** What happened on the core's lines while it ran, by its distance from an operation of the core. */
function rankNearCore(all: Happening[], core: TrackedRequest[]): Ranks {
  const start = core.reduce((earliest, { asked }) => Math.min(earliest, asked), Infinity);
  const threads = new Set(core.map(({ request }) => request.thread));
  const inCore = new Set<Happening>(core);
  const story = all.filter(
    (each) => inCore.has(each) || (each.line !== NONE && cycleOf(each) >= start),
  );
  const anchors = story.flatMap((each, place) => (inCore.has(each) ? place : []));
  return rankByDistance(story, anchors, (happening) => {
    if (inCore.has(happening)) return RANKS.stale;
    return isTransition(happening) && threads.has(happening.origin) ? RANKS.involved : RANKS.other;
  });
}

function rankByDistance(
  story: Happening[],
  anchors: number[],
  rankOf: (happening: Happening) => number,
): Ranks {
  return new Map(
    story.map((happening, place) => {
      const distance = anchors.reduce(
        (least, at) => Math.min(least, Math.abs(at - place)),
        Infinity,
      );
      return [happening, rankOf(happening) + RANKS.distance * distance];
    }),
  );
}

/** A copy was not taken away for the store, or the store was lost before the reader fetched one. */
function rankStaleLine(all: Happening[], { access, missed, lastFresh }: Staleness): Ranks {
  const [reader, writer] = [access.request.thread, missed.request.thread];
  const onLine = all.filter(
    (each) => each.line === access.line && cycleOf(each) <= cycleOf(access),
  );
  const fetch = onLine.findLast(
    (event) =>
      isTransition(event) &&
      event.node === reader &&
      (event.event === "Load" || event.event === "Store") &&
      event.before !== event.after,
  );
  const fetched = fetch ? cycleOf(fetch) : 0;
  const story = onLine.filter((each) => cycleOf(each) >= Math.min(missed.asked, fetched));
  const isLost = fetched > cycleOf(missed);
  const anchors = (isLost ? [missed, lastFresh, access] : [missed, fetch ?? missed]).map((anchor) =>
    story.indexOf(anchor),
  );
  const crossings = crossingsOf(onLine.filter(isTransition));
  const rankOf = (happening: Happening): number => {
    if (!isTransition(happening) || happening.stalled) return RANKS.other;
    if (crossings.has(happening)) return RANKS.crossing;
    const { node, origin, event, before, after, overtakes, message } = happening;
    const isChange = before !== after || message?.words;
    if (overtakes && node === reader) return RANKS.stale;
    if (node === reader && origin === writer) return RANKS.stale;
    if (isLost && event === "Evict") return RANKS.stale;
    if (!isChange && !overtakes) return origin === reader ? RANKS.change : RANKS.other;
    return origin === reader || origin === writer ? RANKS.involved : RANKS.change;
  };
  return rankByDistance(story, anchors, rankOf).set(access, RANKS.stale).set(missed, RANKS.stale);
}

/** The messages of others that reach a cache in the middle of a transaction of its own: its races. */
function crossingsOf(transitions: TransitionEvent[]): Set<TransitionEvent> {
  const restingStates = new Set([transitions[0]?.before]);
  const caches = new Set<number>();
  for (const { node, event, before, after } of transitions) {
    if (!["Load", "Store", "Evict"].includes(event) || before === after) continue;
    caches.add(node);
    restingStates.add(before);
  }
  return new Set(
    transitions.filter(
      ({ node, origin, before }) =>
        caches.has(node) && origin !== node && !restingStates.has(before),
    ),
  );
}

/** The last events of the line that broke, or of the lines that are stuck. */
export function rankEnding(all: Happening[], { ending, unanswered }: Replay): Ranks {
  const transitions = all.filter(isTransition);
  const waiting = unanswered.map(({ line }) => line).filter((line) => line !== NONE);
  const lines = ending === "stuck" ? stuckLines(transitions, waiting) : [transitions.at(-1)?.line];
  const ranks: Ranks = new Map();
  for (const line of lines) {
    const latestFirst = all.filter((happening) => happening.line === line).reverse();
    latestFirst.forEach((happening, age) => ranks.set(happening, age));
  }
  return ranks;
}

function stuckLines(transitions: TransitionEvent[], waiting: number[]): number[] {
  const stalls = new Map<string, number>();
  const lastChanges = new Map<number, number>();
  for (const { node, line, cycle, stalled, before, after } of transitions) {
    if (stalled) stalls.set(`${node} ${line}`, line);
    if (before === after) continue;
    stalls.delete(`${node} ${line}`);
    lastChanges.set(line, cycle);
  }
  // A request that only waits for room is not on a line that is stuck.
  const lines = new Set(stalls.size > 0 ? stalls.values() : waiting);
  return [...lines]
    .sort((one, other) => (lastChanges.get(one) ?? 0) - (lastChanges.get(other) ?? 0))
    .slice(0, MOST_STUCK_LINES);
}
