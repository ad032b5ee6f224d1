import { LimitReached } from "../base/task.js";
import { removalGroups, withCompanions } from "../decide/sync/removal.js";
import type { Violation } from "../engine/result.js";
import { EXPLAIN } from "./tuning.js";
import { Budget } from "./budget.js";
import { Excerpt } from "./excerpt.js";
import { ascending, type Parts } from "./parts.js";
import { withIds } from "./renumber.js";

/** How many operations of its thread, on each side, a starting point is widened by. */
const WIDENINGS = [8, 128, 2048];

export interface Shrunk {
  /** Parts that violate the model by themselves. */
  kept: number[];
  /** What the check of those parts found, in the ids of the whole history. */
  violation: Violation;
  minimal: boolean;
}

/**
 * Cuts down the violation of a whole history by checking excerpts, until the budget or its time is
 * spent. If the violation names any operations, sprawling excerpts get only `sprawlingWork`.
 */
export async function shrink(
  parts: Parts,
  violation: Violation,
  budget: Budget,
  sprawlingWork = Infinity,
): Promise<Shrunk> {
  const work = violation.operations.length > 0 ? sprawlingWork : Infinity;
  const shrinker = new Shrinker(parts, violation, budget, new Budget(budget.run, work, budget));
  await shrinker.shrink();
  return shrinker;
}

export function isSprawling(parts: Parts, kept: number[]): boolean {
  return kept.length > EXPLAIN.manyParts && repeatsValues(parts, kept);
}

export function repeatsValues(parts: Parts, kept: number[]): boolean {
  return kept.some((part) => parts.needs(part).some(({ length }) => length > 1));
}

class Shrinker implements Shrunk {
  minimal = false;
  private smallest: number[] | undefined;
  private undecided = false;
  private readonly synchronises: boolean;

  constructor(
    private readonly parts: Parts,
    public violation: Violation,
    private readonly budget: Budget,
    private readonly sprawlingBudget: Budget,
  ) {
    this.synchronises = parts.synchronises;
  }

  get kept(): number[] {
    return (this.smallest ??= this.parts.all());
  }

  async shrink(): Promise<void> {
    try {
      await this.dropChunks(await this.start());
      while (this.kept.length <= EXPLAIN.fewParts && (await this.dropOne()));
      this.minimal = !this.undecided;
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
    }
  }

  private budgetFor(candidate: number[]): Budget {
    const budget = isSprawling(this.parts, candidate) ? this.sprawlingBudget : this.budget;
    if (!budget.affords(candidate.length)) throw new LimitReached("size", "the work is spent");
    return budget;
  }

  /** Looks for a violation in and around the operations that the engine named. */
  private async start(): Promise<boolean> {
    let tried = 0;
    for (const ids of this.startingPoints()) {
      const operations = this.completed(ids);
      const finals = this.parts.finalsOf(operations);
      const withFinals = finals.length > 0 ? [this.completed(operations.concat(finals))] : [];
      for (const candidate of [operations, ...withFinals]) {
        if (candidate.length === tried) continue;
        tried = candidate.length;
        if (await this.tryToKeep(candidate)) return true;
      }
    }
    return false;
  }

  private *startingPoints(): Generator<number[]> {
    const { operations, cycle = [] } = this.violation;
    const onCycle = cycle.map(({ from }) => from);
    const named = operations.concat(onCycle);
    if (named.length === 0) return;
    if (onCycle.length > 0) yield onCycle;
    yield named;
    for (const distance of WIDENINGS) yield this.widened(named, distance);
  }

  private widened(ids: number[], distance: number): number[] {
    const { threads, threadIds } = this.parts.history.columns;
    const centres = new Set(ids);
    const near: number[] = [];
    for (const step of [1, -1]) {
      const reach = new Int32Array(threadIds.length);
      for (let id = step > 0 ? 0 : threads.length - 1; id >= 0 && id < threads.length; id += step) {
        if (centres.has(id)) reach[threads[id]] = distance + 1;
        if (reach[threads[id]]-- > 0) near.push(id);
      }
    }
    return near;
  }

  /**
   * Drops runs of parts that double while that works and halve while it does not. The first two
   * searches, one from each end of the run, leave just the stretch of time around the violation.
   */
  private async dropChunks(pointedAt: boolean): Promise<void> {
    this.undecided = false;
    this.budgetFor(this.kept);
    let untried = this.latestFirst();
    // What the engine pointed at is close to a core already.
    let searches = pointedAt ? 2 : 0;
    let size = pointedAt ? 1 : Math.ceil(untried.length / 2);
    while (untried.length > 0) {
      const chunk = untried.slice(0, size);
      if (await this.tryToKeep(this.keptWithout(chunk))) {
        const kept = new Set(this.kept);
        untried = untried.filter((part) => kept.has(part));
        size = searches < 2 ? Math.ceil(size / 2) : 2 * size;
        size = Math.min(size, Math.ceil(untried.length / 2));
      } else if (chunk.length > 1) size = Math.ceil(chunk.length / 2);
      else {
        // What a needed part needs would take it along, so that is needed too.
        const needed = new Set(this.parts.withNeeds(chunk));
        untried = untried.filter((part) => !needed.has(part));
        if (++searches <= 2) untried.reverse();
        size = searches < 2 ? Math.ceil(untried.length / 2) : 1;
      }
    }
  }

  /** An arrival at a barrier may be free to go only once the barrier's other meetings have. */
  private async dropOne(): Promise<boolean> {
    this.undecided = false;
    for (const part of this.kept) {
      if (await this.tryToKeep(this.keptWithout([part]))) return true;
    }
    return false;
  }

  /** By how far through its thread each part is, since a file may be grouped by thread. */
  private latestFirst(): number[] {
    const { threads, threadIds } = this.parts.history.columns;
    const sorted = ascending(this.kept);
    const counts = new Int32Array(threadIds.length);
    const ranks = sorted.map((part) => (this.parts.isFinal(part) ? 0 : ++counts[threads[part]]));
    const times = sorted.map((part, at) => (ranks[at] ? ranks[at] / counts[threads[part]] : 2));
    const order = [...sorted.keys()].sort((left, right) => times[left] - times[right]);
    return this.parts.withNeeds(order.map((at) => sorted[at])).reverse();
  }

  /** With the stores that they need, and with well-formed synchronisation. */
  private completed(chosen: number[]): number[] {
    const closed = this.parts.withNeeds(chosen);
    if (!this.synchronises) return closed;
    const excerpt = new Excerpt(this.parts, this.kept);
    const ids = withCompanions(excerpt, excerpt.idsOf(closed)).map((id) => excerpt.ids[id]);
    return this.parts.withNeeds(closed.concat(ids));
  }

  private keptWithout(dropped: number[]): number[] {
    if (!this.synchronises) return this.parts.without(this.kept, dropped);
    const excerpt = new Excerpt(this.parts, this.kept);
    const groups = removalGroups(excerpt);
    const hit = new Set(excerpt.idsOf(dropped).map((id) => groups[id]));
    const companions = excerpt.ids.filter((_, id) => hit.has(groups[id]));
    return this.parts.without(this.kept, dropped.concat(companions));
  }

  /** Keeps the candidate if it violates the model, or less if its refutation points at less. */
  private async tryToKeep(candidate: number[]): Promise<boolean> {
    if (!(await this.violates(candidate))) return false;
    const finals = candidate.filter((part) => this.parts.isFinal(part));
    const named = this.completed(this.violation.operations.concat(finals));
    if (2 * named.length <= candidate.length) await this.tryToKeep(named);
    return true;
  }

  private async violates(candidate: number[]): Promise<boolean> {
    if (candidate.every((part) => this.parts.isFinal(part))) return false;
    const budget = this.budgetFor(candidate);
    const excerpt = new Excerpt(this.parts, candidate);
    const result = await budget.check(excerpt, {}, repeatsValues(this.parts, candidate));
    this.undecided ||= !result;
    if (result?.verdict !== "inconsistent") return false;
    this.smallest = candidate;
    this.violation = withIds(result.violation, excerpt.ids);
    return true;
  }
}
