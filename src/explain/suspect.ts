// Finds the load that went wrong: the most suspicious one without which its stretch of the log is allowed.
import { ascendingSet } from "../base/arrays.js";
import { LimitReached } from "../base/task.js";
import type { Violation } from "../engine/result.js";
import { INITIAL, NONE, type History } from "../history/history.js";
import { READ } from "../history/kinds.js";
import { Budget } from "./budget.js";
import { Excerpt } from "./excerpt.js";
import { LoadedBytes, type Givers } from "./loaded-bytes.js";
import type { Timeline } from "./timeline.js";
import { hideLoadedValue } from "../history/selection.js";

/** In operations on each side of a violation. */
const RADII = [128, 512, 2048, 8192, 32768];
const WINDOWED_TRIES = 3;
const LEAST_WINDOW = 16;
/** A few pauses of a search. */
const QUICK_WORK = 6000;

/** An allowed order of a stretch in which some more loads may return anything. */
type WitnessFinder = (hidden: number[]) => Promise<number[] | undefined>;

export interface Blame {
  /** A stretch of the trace that violates the model. The other fields use its ids. */
  stretch: Excerpt;
  suspect: number;
  /** By byte: the stores that the log suggests for its value. */
  givers: Givers;
  /** An order that the model allows if the suspect loads another value. */
  witness: number[];
}

/**
 * Tries stretches around a violation, for as long as the caller wants another. The first ones get a
 * window as well. Without it, a thread that only spins can be moved anywhere, and excuses much.
 */
export async function* blames(
  timeline: Timeline,
  violation: Violation,
  budget: Budget,
): AsyncGenerator<Blame> {
  const { parts, places, order, basis } = timeline;
  const named = violation.cycle?.map(({ from }) => from) ?? violation.operations;
  const latest = named.reduce((last, id) => Math.max(last, places[id]), NONE);
  const centre = places[violation.suspect ?? NONE] ?? latest;
  const canCut = basis && centre !== NONE && !parts.synchronises;
  const whole = Math.max(centre, order.length - centre);
  const radii = canCut ? RADII.filter((radius) => radius < whole).concat(whole) : [whole];
  for (const isWindowed of canCut && basis === "lines" ? [true, false] : [false]) {
    for (const radius of isWindowed ? radii.slice(0, WINDOWED_TRIES) : radii) {
      if (!budget.affords(4 * radius)) break;
      const { stretch, suspects, disorder } = stretchAround(timeline, centre, radius, violation);
      const window = Math.min(LEAST_WINDOW + 2 * disorder, budget.run.settings.window ?? Infinity);
      const witnessWithout: WitnessFinder = async (hidden) => {
        const history = withValuesHidden(stretch, hidden);
        const result = isWindowed
          ? await new Budget(budget.run, QUICK_WORK + history.length, budget).check(history, {
              window,
            })
          : await budget.check(history);
        // Within a window a witness is soon found, and a refutation is not waited for.
        if (!result && !(isWindowed && budget.affords(history.length)))
          throw new LimitReached("size", "the work is spent");
        return result?.verdict === "consistent" ? (result.witness ?? []) : undefined;
      };
      if (await witnessWithout([])) continue;
      const found = await decisiveOf(suspects, witnessWithout);
      if (!found) break;
      const { suspect, witness, alsoHidden } = found;
      // If several loads are wrong within the window, it may just be too narrow for this log.
      if (isWindowed && alsoHidden.length > 0) {
        const result = await budget.check(withValuesHidden(stretch, alsoHidden));
        if (result?.verdict !== "inconsistent") break;
      }
      const { givers } = sourcesByLog(timeline, stretch.ids[suspect]);
      yield {
        stretch: withValuesHidden(stretch, alsoHidden),
        suspect,
        witness,
        givers: givers.map((old) => (isStore(old) ? stretch.ids.indexOf(old) : old)),
      };
    }
  }
}

/** Only the loads of its middle keep their values, and they keep their likely sources too. */
function stretchAround(
  timeline: Timeline,
  centre: number,
  radius: number,
  violation: Violation,
): { stretch: Excerpt; suspects: number[]; disorder: number } {
  const { parts, order } = timeline;
  const middle = Array.from(order.subarray(Math.max(0, centre - radius), centre + radius));
  const loads = middle.filter((id) => parts.showsLoad(id));
  const sources = timeline.basis ? loads.map((id) => sourcesByLog(timeline, id)) : [];
  const excerpt = new Excerpt(
    parts,
    ascendingSet([
      ...middle,
      ...marginOf(timeline, centre - radius - 1, -1, radius),
      ...marginOf(timeline, centre + radius, 1, radius),
      ...sources.flatMap(({ givers }) => givers.filter(isStore)),
    ]),
  );
  const ids = new Map(excerpt.ids.map((old, id) => [old, id]));
  const ages = new Map(sources.map(({ age }, index) => [loads[index], age]));
  const suspects = bySuspicion(loads, ages, violation).map((old) => ids.get(old) as number);
  const shown = new Set(suspects);
  const hidden = [...ids.values()].filter((id) => !shown.has(id));
  // The greatest age may be the bug's. The next tells how far the log is out of order.
  const [, disorder = 0] = [...ages.values()].filter(isFinite).sort((left, right) => right - left);
  return { stretch: withValuesHidden(excerpt, hidden), suspects, disorder };
}

export const isStore = (giver: number | undefined): giver is number =>
  giver !== undefined && giver !== INITIAL;

/** The same history, in which some loads may have returned anything. */
export function withValuesHidden<Kind extends History>(history: Kind, ids: number[]): Kind {
  const { readValues, namedSources, marks } = history.columns;
  const copy = withColumns(history, {
    marks: marks?.slice() ?? new Uint16Array(history.length),
    readValues: readValues.slice(),
    namedSources: namedSources?.slice(),
  });
  for (const id of ids) hideLoadedValue(copy.columns, id);
  return copy;
}

export function withColumns<Kind extends History>(
  history: Kind,
  changed: Partial<History["columns"]>,
): Kind {
  const columns = { ...history.columns, ...changed };
  return Object.assign(Object.create(Object.getPrototypeOf(history)), history, { columns });
}

/** The age is how far the load is from where the log would explain its value. */
function sourcesByLog(timeline: Timeline, load: number): { givers: Givers; age: number } {
  const bytes = new LoadedBytes(timeline, load);
  const givers = bytes.nearest();
  const late = givers.filter(isStore).filter((id) => timeline.places[id] > timeline.places[load]);
  const odd = bytes.firstMissed(givers) ?? late[0] ?? load;
  return { givers, age: givers.includes(undefined) ? Infinity : timeline.distance(load, odd) };
}

/** The next operations of each thread, but for loads: a log may be out of order by that much. */
function marginOf({ parts, order }: Timeline, start: number, step: number, size: number): number[] {
  const { kinds, threads, threadIds } = parts.history.columns;
  const room = threadIds.map(() => Math.max(size / 8, (2 * size) / threadIds.length));
  const margin: number[] = [];
  for (let place = start; place >= 0 && place < order.length; place += step) {
    const id = order[place];
    if (room[threads[id]]-- > 0 && kinds[id] !== READ) margin.push(id);
  }
  return margin;
}

/** The stalest first, beginning with those on a known cycle. Then those that the engine names. */
function bySuspicion(loads: number[], ages: Map<number, number>, violation: Violation): number[] {
  const named = new Set(violation.operations);
  const onCycle = new Set(violation.cycle?.map(({ from }) => from));
  const criteria = [
    (id: number): number => Number(onCycle.has(id) && ages.get(id) !== 0),
    (id: number): number => ages.get(id) ?? 0,
    (id: number): number => Number(id === violation.suspect) + Number(named.has(id)),
  ];
  return loads
    .toReversed()
    .sort((left, right) => criteria.map((of) => of(right) - of(left)).find(Boolean) ?? 0);
}

/** Hides ever more of the suspects, and bisects for the one with which the violation goes. */
async function decisiveOf(
  suspects: number[],
  witnessWithout: WitnessFinder,
): Promise<{ suspect: number; witness: number[]; alsoHidden: number[] } | undefined> {
  let [tooFew, enough] = [0, Infinity];
  let witness: number[] | undefined;
  while (enough - tooFew > 1 && tooFew < suspects.length) {
    const count = witness ? (tooFew + enough) >> 1 : Math.min(2 * tooFew || 1, suspects.length);
    const found = await witnessWithout(suspects.slice(0, count));
    if (found) [enough, witness] = [count, found];
    else tooFew = count;
  }
  if (!witness) return undefined;
  const suspect = suspects[tooFew];
  // The others were mostly innocent, and the shortest cycle may need them.
  const alone = tooFew > 0 ? await witnessWithout([suspect]) : witness;
  return alone
    ? { suspect, witness: alone, alsoHidden: [] }
    : { suspect, witness, alsoHidden: suspects.slice(0, tooFew) };
}
