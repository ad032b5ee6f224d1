import { IntList } from "../../base/arrays.js";
import { NONE } from "../../history/history.js";
import { STORE } from "../../models/rules.js";
import type { Clause, Clauses } from "./clauses.js";
import type { Lookahead } from "./lookahead.js";
import type { LogMachine } from "./machine.js";
import { LOG } from "./tuning.js";

/** What a line may do without being asked for. */
const enum Liberty {
  /** Only what changes no memory. */
  Harmless,
  /** A store too, if it has no rival and no victim. */
  Unopposed,
  /** A store that has no victim. */
  Eager,
}

/**
 * Gets a line its turn. A line waits for those that the model puts before it, a load for a store of
 * its value, and a store for its victims, which are the loads of the value that it would replace.
 * The search runs the first line it finds that waits for none, straying least from the log.
 */
export class Pursuit {
  steps = 0;
  /** The line that the log has come to, and how far ahead of that any line may run. */
  cursor = 0;
  lead = 0;
  /** Adds to the key of each choice, so that a new round does not repeat the last. */
  blur: ((line: number) => number) | undefined = undefined;

  /** Lines to examine, the best last. `~line` is a store that is to run in spite of its victims. */
  private readonly queue = new IntList();
  /** For each of those, how far down the log its choice reaches. */
  private readonly keys = new IntList();
  private readonly visits: Int32Array;
  private searches = 0;
  private ways: Clause | undefined = undefined;
  /** The lists of the calls under way, one above another. */
  private readonly stack = new IntList();
  private yieldingStore = NONE;

  constructor(
    private readonly machine: LogMachine,
    private readonly lookahead: Lookahead,
    private readonly clauses: Clauses,
  ) {
    this.visits = new Int32Array(machine.ranks.length);
  }

  /**
   * Runs a goal, or something that it waits for. If they all wait for one another, it returns the
   * ways in which lines that have run could have avoided that.
   */
  pursue(goal: number): Clause | undefined {
    if (this.search(goal)) return undefined;
    const ways = (this.ways = []);
    const hasRun = this.search(goal);
    this.ways = undefined;
    return hasRun ? undefined : ways;
  }

  /** Runs a store or a fence if nothing speaks against that. */
  offer(line: number): void {
    this.runFreely(line, Liberty.Unopposed, Liberty.Harmless);
  }

  private search(goal: number): boolean {
    const { machine, queue, keys } = this;
    const { length } = machine.trail;
    this.visits[goal] = ++this.searches;
    queue.length = keys.length = 0;
    for (let entry = goal, key = this.cursor; ; entry = queue.pop(), key = keys.pop()) {
      this.steps += 4;
      if (entry < 0) this.runAfterRivals(~entry);
      else if (this.examine(entry, key)) this.runAfterRivals(entry);
      if (machine.trail.length > length) return true;
      if (queue.length === 0) return false;
    }
  }

  private enqueue(entry: number, least: number): void {
    const { queue, keys, visits } = this;
    if (entry >= 0) {
      if (visits[entry] === this.searches || entry > this.cursor + this.lead) return;
      visits[entry] = this.searches;
    }
    const key = Math.max(least, entry) + (this.blur?.(entry) ?? 0);
    let place = keys.length;
    while (place > 0 && keys.items[place - 1] < key) place--;
    queue.insert(place, entry);
    keys.insert(place, key);
  }

  /** True if nothing stands in a line's way. Otherwise it enqueues what does. */
  private examine(line: number, key: number): boolean {
    const { machine } = this;
    if (machine.isPostponed(line) || !this.isInTurn(line, key) || !this.keepsClauses(line, key))
      return false;
    const { firstParts } = machine.accesses;
    for (let part = firstParts[line]; part < firstParts[line + 1]; part++)
      if (!this.hasValue(part, key)) return false;
    const reserver = machine.reservationAgainst(line);
    if (reserver === NONE) return !(machine.traits[line] & STORE) || this.robsNobody(line, key);
    this.enqueue(machine.conditionalStoreOf(reserver), key);
    this.addWay(line, reserver);
    return false;
  }

  private isInTurn(line: number, key: number): boolean {
    const { stack } = this;
    const first = stack.length;
    this.machine.listAwaited(line, stack);
    if (stack.length === first) return true;
    // One that is part of the search already keeps the clause short.
    let awaited = stack.items[stack.length - 1];
    for (let index = first; index < stack.length; index++, this.steps++)
      if (this.visits[stack.items[index]] === this.searches) awaited = stack.items[index];
    stack.length = first;
    this.enqueue(awaited, key);
    return false;
  }

  private keepsClauses(line: number, key: number): boolean {
    const clause = this.clauses.against(line);
    for (let way = 0; clause !== undefined && way < clause.length; way += 2) {
      if (clause[way + 1] === line) this.enqueue(clause[way], key);
      else this.addWay(clause[way], clause[way + 1]);
    }
    return clause === undefined;
  }

  private hasValue(part: number, key: number): boolean {
    const { machine, lookahead } = this;
    const missing = machine.missingBytes(part);
    if (missing === 0) return true;
    const { lines } = machine.accesses;
    const { suppliers } = lookahead;
    const byte = lookahead.findSuppliers(part, missing, this.cursor + this.lead);
    while (suppliers.length > 0) this.enqueue(lines[suppliers.pop()], key);
    const spoiler = this.ways ? lookahead.findSpoiler(part, byte) : NONE;
    if (spoiler === NONE) return false;
    this.addWay(lines[part], lines[spoiler]);
    this.addWaysPastSuppliers(lines[spoiler], part, byte);
    return false;
  }

  /** A victim that will get its value again may be robbed, at the price of the delay. */
  private robsNobody(line: number, key: number): boolean {
    const { machine, lookahead, stack } = this;
    const { firstParts, lines, shownBytes } = machine.accesses;
    const first = stack.length;
    let [victim, lostBytes, price] = [NONE, 0, 0];
    for (let part = firstParts[line]; part < firstParts[line + 1]; part++) {
      lookahead.listVictims(part, stack);
      for (let index = first; index < stack.length; index += 2) {
        const [load, bytes] = [stack.items[index], stack.items[index + 1]];
        if (this.rescue(load, bytes, part) || price === Infinity || shownBytes[part] === 0)
          continue;
        const back = lookahead.lineOfReturn(load, bytes, part, lines[load] + this.lead);
        const delay = back === NONE ? Infinity : back - lines[load];
        if (delay > price) [victim, lostBytes, price] = [load, bytes, delay];
      }
      stack.length = first;
    }
    if (victim === NONE) return true;
    this.enqueue(lines[victim], key);
    if (price < Infinity) this.enqueue(~line, Math.max(key, this.cursor + price));
    else if (this.ways) {
      lookahead.mostGiven = 0;
      this.addWaysPastSuppliers(line, victim, lostBytes & -lostBytes);
    }
    return false;
  }

  /** A store might have gone before one that gave a load its value. */
  private addWaysPastSuppliers(line: number, load: number, byte: number): void {
    const { machine, lookahead } = this;
    const { suppliers } = lookahead;
    const sight = lookahead.horizon - this.cursor;
    lookahead.findPastSuppliers(load, byte, machine.trail.length - sight);
    while (suppliers.length > 0) this.addWay(line, machine.accesses.lines[suppliers.pop()]);
  }

  private addWay(earlier: number, later: number): void {
    const { threads } = this.machine;
    // An old store of the same value is mostly chance, and going back to it would undo much.
    const isFar = earlier - later > this.lookahead.farthestSwap;
    if (threads[earlier] !== threads[later] && !isFar) this.ways?.push(earlier, later);
  }

  /** A store that nobody loads fits only between the loads of two others, and this is such a place. */
  private runAfterRivals(line: number): void {
    const { machine, stack } = this;
    const { length } = machine.trail;
    if (machine.isPlainStore(line)) {
      const { firstParts } = machine.accesses;
      const first = stack.length;
      for (let part = firstParts[line]; part < firstParts[line + 1]; part++)
        this.lookahead.listDeadRivals(part, this.lastRival, stack);
      this.yieldingStore = line;
      for (let index = first; index < stack.length; index++)
        this.runFreely(stack.items[index], Liberty.Eager, Liberty.Unopposed);
      this.yieldingStore = NONE;
      stack.length = first;
    }
    // If others have run, the line has to be examined again.
    if (machine.trail.length === length) machine.run(line);
  }

  private get lastRival(): number {
    return this.cursor + LOG.rivalsPerThread * this.machine.threadCount;
  }

  /** Runs a victim ahead of its turn, if that harms nobody. */
  private rescue(victim: number, bytes: number, robber: number): boolean {
    const { machine, lookahead } = this;
    const { lines, words } = machine.accesses;
    const line = lines[victim];
    if (line > lookahead.horizon || !lookahead.matchesMemory(victim)) return false;
    // Any load matches unknown bytes, but one that has a store of its own is not theirs.
    const isKnown = bytes & machine.memory.knownBytes[words[victim]];
    if (!isKnown && lookahead.lineOfReturn(victim, bytes, robber, line) !== NONE) return false;
    return this.runFreely(line, Liberty.Harmless, Liberty.Harmless);
  }

  /** Runs a line, after those that the model puts before it, as far as their liberties allow. */
  private runFreely(line: number, liberty: Liberty, libertyOfAwaited: Liberty): boolean {
    const { machine, stack } = this;
    if (machine.ranks[line] !== NONE) return true;
    const isHarmless = machine.isHarmless(line);
    const mayStore = liberty !== Liberty.Harmless && line !== this.yieldingStore;
    if (!isHarmless && !(mayStore && machine.isPlainStore(line))) return false;
    const first = stack.length;
    this.steps += 4;
    for (machine.listAwaited(line, stack); stack.length > first; machine.listAwaited(line, stack)) {
      this.steps += stack.length - first;
      while (stack.length > first) {
        if (this.runFreely(stack.pop(), libertyOfAwaited, Liberty.Harmless)) continue;
        stack.length = first;
        return false;
      }
    }
    if (!machine.canRun(line) || this.clauses.against(line)) return false;
    if (!isHarmless && !this.isUnopposed(line, liberty)) return false;
    machine.run(line);
    return true;
  }

  private isUnopposed(line: number, liberty: Liberty): boolean {
    const { lookahead, stack } = this;
    const { firstParts, lines } = this.machine.accesses;
    const first = stack.length;
    let isFree = true;
    for (let part = firstParts[line]; isFree && part < firstParts[line + 1]; part++) {
      if (liberty === Liberty.Unopposed)
        isFree = !lookahead.listDeadRivals(part, this.lastRival, stack) && stack.length === first;
      if (isFree) lookahead.listVictims(part, stack);
      for (let index = first; isFree && index < stack.length; index += 2) {
        const [load, bytes] = [stack.items[index], stack.items[index + 1]];
        isFree =
          this.rescue(load, bytes, part) ||
          lookahead.lineOfReturn(load, bytes, part, lines[load]) !== NONE;
      }
      stack.length = first;
    }
    return isFree;
  }
}
