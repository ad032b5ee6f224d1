import { NONE } from "../../history/history.js";
import { PathFinder } from "../../engine/paths.js";
import type { Stats } from "../../engine/result.js";
import { IntList } from "../../base/arrays.js";
import { LimitReached, type Task } from "../../base/task.js";
import type { PropagationGraph } from "./propagation-graph.js";
import { planSearch, type Plan } from "./propagation-plan.js";
import { FOR_EARLIER_BLOCK, FOR_LESSON, Schedule, type Lesson } from "./propagation-schedule.js";

const STEPS_IN_A_SLICE = 1 << 14;
/** How far guesses go past the first idle rival. Each one that fails costs a walk. */
const RIVALS_TRIED = 64;
const MOST_CELLS_LEARNED = 2 ** 26;
/** What a lesson costs in memory besides its numbers. */
const CELLS_IN_A_LESSON = 64;

/**
 * Looks for store orders that leave a PropagationGraph without a cycle, and returns a refutation
 * if there are none. The `auto` strategy cannot: it takes a store to be one moment, not two.
 */
export function* findStoreOrder(graph: PropagationGraph, stats: Stats): Task<Lesson | undefined> {
  const { edges, size } = graph;
  const plan = yield* planSearch(graph);
  if (plan instanceof Int32Array) {
    const cycle = new PathFinder(edges, size).find((node) => node === plan[0], plan[0]).reverse();
    const waits = cycle.flatMap((edge) => [edges.from[edge], edges.to[edge], edge]);
    return { orders: [], waits: Int32Array.from(waits), premises: [] };
  }
  const search = new Search(graph, plan);
  while (!search.done) {
    yield search.schedule.trail.length / size;
    search.advance();
    stats.conflicts = search.conflicts;
  }
  return search.refutation;
}

/**
 * Runs each goal after what it waits for. The only choice is the order in which blocks start. A
 * deadlock teaches a lesson, and the search goes back to just before the last start behind it.
 */
class Search {
  readonly schedule: Schedule;
  conflicts = 0;
  refutation: Lesson | undefined;
  /** Each node on the stack waits for the one above it. */
  private readonly stack = new IntList();
  /** By node: its place on the stack, or NONE; and whether only the plan put it there. */
  private readonly stackPlaces: Int32Array;
  private readonly guessed: Uint8Array;
  private readonly goalPlaces: Int32Array;
  private nextGoal = 0;
  /** Indexes into the rivals. By block: its own, and the next to try. By address: the first idle. */
  private readonly rivalPlaces: Int32Array;
  private readonly nextRivals: Int32Array;
  private readonly firstRivals: Int32Array;
  private cellsLearned = 0;

  constructor(
    private readonly graph: PropagationGraph,
    private readonly plan: Plan,
  ) {
    this.schedule = new Schedule(graph, plan);
    this.stackPlaces = new Int32Array(graph.size).fill(NONE);
    this.guessed = new Uint8Array(graph.size);
    this.goalPlaces = placesIn(plan.goals, graph.size);
    this.rivalPlaces = placesIn(plan.rivals.members, graph.stores.length);
    this.nextRivals = new Int32Array(graph.stores.length);
    this.firstRivals = plan.rivals.start.slice(0, -1);
  }

  get done(): boolean {
    return this.refutation !== undefined || this.schedule.trail.length === this.graph.size;
  }

  advance(): void {
    const { schedule, stack, stackPlaces } = this;
    const { goals } = this.plan;
    for (schedule.steps = 0; schedule.steps < STEPS_IN_A_SLICE && !this.done;) {
      if (stack.length === 0) {
        while (schedule.hasRun(goals[this.nextGoal])) this.nextGoal++;
        this.push(goals[this.nextGoal], false);
      }
      const node = stack.items[stack.length - 1];
      const awaited = schedule.awaitedBy(node);
      if (awaited === NONE) {
        if (this.pushRivalOf(node)) continue;
        this.unwind(stack.length - 1);
        schedule.run(node);
      } else if (stackPlaces[awaited] === NONE) this.push(awaited, false);
      else if (!this.dropGuess(stackPlaces[awaited])) this.learnFrom(awaited);
    }
  }

  private push(node: number, guessed: boolean): void {
    this.stackPlaces[node] = this.stack.length;
    this.guessed[node] = guessed ? 1 : 0;
    this.stack.push(node);
    this.schedule.reconsider(node);
    const block = this.schedule.blockStartedBy(node);
    if (block !== NONE) this.nextRivals[block] = 0;
  }

  private unwind(length: number): void {
    while (this.stack.length > length) this.stackPlaces[this.stack.pop()] = NONE;
  }

  /** Tries the next idle block that the plan puts before the one that this node starts. */
  private pushRivalOf(node: number): boolean {
    const { firstRivals, nextRivals, graph, schedule } = this;
    const block = schedule.blockStartedBy(node);
    if (block === NONE) return false;
    const rivals = this.plan.rivals.members;
    const address = this.plan.addresses[block];
    while (schedule.hasRun(graph.startOf(rivals[firstRivals[address]]))) firstRivals[address]++;
    nextRivals[block] = Math.max(nextRivals[block], firstRivals[address]);
    const end = Math.min(this.rivalPlaces[block], firstRivals[address] + RIVALS_TRIED);
    while (nextRivals[block] < end) {
      const start = graph.startOf(rivals[nextRivals[block]++]);
      schedule.steps++;
      if (schedule.hasRun(start) || this.stackPlaces[start] !== NONE) continue;
      this.push(start, true);
      return true;
    }
    return false;
  }

  /** Breaks a ring of waits, from `bottom` to the top of the stack, if one of them is a guess. */
  private dropGuess(bottom: number): boolean {
    for (let place = this.stack.length - 1; place > bottom; place--) {
      if (this.guessed[this.stack.items[place]] === 0) continue;
      this.unwind(place);
      return true;
    }
    return false;
  }

  /** Gathers the nodes that wait for each other. If one of them can run after all, it runs. */
  private learnFrom(stuck: number): void {
    const { graph, schedule } = this;
    this.unwind(0);
    const deadlocked = new Set([stuck]);
    const waits: number[] = [];
    const premises: Lesson[] = [];
    const orders = new Map<number, [number, number]>();
    const blame = (earlier: number, later: number): void => {
      // An initial value comes first whatever the search does.
      if (this.plan.addresses[earlier] === NONE) return;
      orders.set(earlier * graph.stores.length + later, [earlier, later]);
    };
    const wait = (awaited: number, node: number): void => {
      deadlocked.add(awaited);
      waits.push(awaited, node, schedule.reason);
    };
    for (const node of deadlocked) {
      schedule.reconsider(node);
      const awaited = schedule.awaitedBy(node);
      if (awaited === NONE) return schedule.run(node);
      const block = graph.numberAt(node);
      if (schedule.reason === FOR_EARLIER_BLOCK) blame(schedule.earlierBlock, block);
      if (schedule.reason !== FOR_LESSON) {
        wait(awaited, node);
        continue;
      }
      const lesson = schedule.lesson as Lesson;
      premises.push(lesson);
      for (let pair = 0; pair < lesson.orders.length; pair += 2) {
        const [earlier, later] = [lesson.orders[pair], lesson.orders[pair + 1]];
        if (earlier === block) wait(graph.startOf(later), node);
        else blame(earlier, later);
      }
    }
    this.learn({ orders: [...orders.values()].flat(), waits: Int32Array.from(waits), premises });
  }

  private learn(lesson: Lesson): void {
    const { schedule } = this;
    const { orders, waits } = lesson;
    this.conflicts++;
    if (orders.length === 0) {
      this.refutation = lesson;
      return;
    }
    this.cellsLearned += CELLS_IN_A_LESSON + waits.length + 2 * orders.length;
    if (this.cellsLearned > MOST_CELLS_LEARNED + 16 * this.graph.size) {
      throw new LimitReached("memory", "no room for more of what the search has learned");
    }
    schedule.obey(lesson);
    let lastStart = 0;
    for (let pair = 0; pair < orders.length; pair += 2) {
      lastStart = Math.max(lastStart, schedule.startTime(orders[pair]));
    }
    while (schedule.trail.length >= lastStart) this.reopen(schedule.undo());
  }

  private reopen(node: number): void {
    this.nextGoal = Math.min(this.nextGoal, this.goalPlaces[node]);
    const block = this.schedule.blockStartedBy(node);
    if (block === NONE) return;
    const address = this.plan.addresses[block];
    this.firstRivals[address] = Math.min(this.firstRivals[address], this.rivalPlaces[block]);
  }
}

function placesIn(items: Int32Array, size: number): Int32Array {
  const places = new Int32Array(size);
  for (let place = 0; place < items.length; place++) places[items[place]] = place;
  return places;
}
