import { INITIAL, NONE } from "../../history/history.js";
import { successorsOf } from "../graph.js";
import type { OrderingProblem } from "../problem.js";
import { IntList, type Groups } from "../../base/arrays.js";
import type { VisitedFrontiers } from "./dbcop-visited.js";

/**
 * A depth-first walk over frontiers. A node can run once its predecessors have; a write also waits
 * until the value it replaces has had all its reads.
 *
 * Only a plain write with reads still to come can hold up another node, so only those are choices.
 * Everything else runs as soon as it can, and the writes that have run then determine the rest.
 *
 * The Machine of decide/open has a ready set too. It keeps every ready node, since a read may
 * have to wait for its value; here reads run at once, and only writes are kept and scanned.
 */
export class FrontierWalk {
  /** The nodes that have run, in order. */
  readonly trail: IntList;
  outcome: "solved" | "exhausted" | undefined;
  states = 0;
  deadEnds = 0;
  /** The longest that the trail has been. */
  furthest = 0;
  private readonly successors: Groups;
  private readonly predecessorsLeft: Int32Array;
  /** For each write, its reads that have not run. */
  private readonly readsLeft: Int32Array;
  /** For each address, the reads of its present value that have not run. */
  private readonly readsDue: Int32Array;
  private readonly hasRun: Uint8Array;
  /** Nodes whose predecessors have all run: the writes, each one's place there, and the others. */
  private readonly readyWrites = new IntList();
  private readonly placeInReady: Int32Array;
  private readonly readyOthers = new IntList();
  /** For each frontier on the present path, the trail's length before its last choice. */
  private readonly choicePoints = new IntList();
  /** The rank of the choice just taken back, or NONE at a frontier just reached. */
  private triedRank = NONE;
  private work = 0;

  /** Choices are tried in ascending `ranks`, which are distinct. */
  constructor(
    private readonly problem: OrderingProblem,
    private readonly ranks: Int32Array,
    private readonly visited: VisitedFrontiers,
  ) {
    const { size, order, sources, addresses } = problem;
    this.trail = new IntList(size);
    this.successors = successorsOf(order);
    this.predecessorsLeft = new Int32Array(size);
    this.readsLeft = new Int32Array(size);
    this.readsDue = new Int32Array(problem.addressCount);
    this.hasRun = new Uint8Array(size);
    this.placeInReady = new Int32Array(size);
    for (let node = 0; node < size; node++) {
      this.predecessorsLeft[node] = order.start[node + 1] - order.start[node];
      if (this.predecessorsLeft[node] === 0) this.makeReady(node);
      if (sources[node] === INITIAL) this.readsDue[addresses[node]]++;
      else if (sources[node] !== NONE) this.readsLeft[sources[node]]++;
    }
  }

  /** Walks on until there is an outcome, or about `budget` nodes have been looked at. */
  advance(budget: number): void {
    for (this.work = 0; this.work < budget && !this.outcome; this.work++) {
      if (this.readyOthers.length > 0) this.run(this.readyOthers.pop());
      else if (this.triedRank !== NONE) this.choose();
      else if (!this.runHarmlessWrites()) this.arrive();
    }
  }

  private arrive(): void {
    this.furthest = Math.max(this.furthest, this.trail.length);
    if (this.visited.includesPresent()) return this.takeBackChoice();
    this.states++;
    if (this.trail.length === this.problem.size) this.outcome = "solved";
    else this.choose();
  }

  private choose(): void {
    const { readyWrites, ranks, triedRank } = this;
    let best = NONE;
    for (let place = 0; place < readyWrites.length; place++) {
      const write = readyWrites.items[place];
      if (ranks[write] <= triedRank || !this.canRun(write)) continue;
      if (best === NONE || ranks[write] < ranks[best]) best = write;
    }
    this.work += readyWrites.length;
    if (best === NONE) {
      if (triedRank === NONE) this.deadEnds++;
      // A path never meets its own frontiers again, so only those left behind need a slot.
      this.visited.addPresent();
      return this.takeBackChoice();
    }
    this.triedRank = NONE;
    this.choicePoints.push(this.trail.length);
    this.run(best);
  }

  private takeBackChoice(): void {
    const { trail, choicePoints } = this;
    if (choicePoints.length === 0) {
      this.outcome = "exhausted";
      return;
    }
    const length = choicePoints.pop();
    this.triedRank = this.ranks[trail.items[length]];
    this.work += trail.length - length;
    while (trail.length > length) this.undo(trail.pop());
  }

  /** Runs atomics, which have no rival, and writes that nobody waits to read. True if any ran. */
  private runHarmlessWrites(): boolean {
    const { readyWrites, readsLeft, trail } = this;
    const before = trail.length;
    this.work += readyWrites.length;
    for (let place = readyWrites.length - 1; place >= 0; place--) {
      const write = readyWrites.items[place];
      const harmless = readsLeft[write] === 0 || this.problem.sources[write] !== NONE;
      if (harmless && this.canRun(write)) this.run(write);
    }
    return trail.length > before;
  }

  private canRun(write: number): boolean {
    const { addresses, sources } = this.problem;
    return this.readsDue[addresses[write]] === (sources[write] === NONE ? 0 : 1);
  }

  private run(node: number): void {
    const { start, members } = this.successors;
    this.trail.push(node);
    this.countRead(node, -1);
    if (this.problem.chains[node] !== NONE) {
      this.dropReadyWrite(node);
      this.countWrite(node, 1);
    }
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      if (--this.predecessorsLeft[members[edge]] === 0) this.makeReady(members[edge]);
    }
  }

  private undo(node: number): void {
    const { chains } = this.problem;
    const { start, members } = this.successors;
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      const next = members[edge];
      if (this.predecessorsLeft[next]++ === 0 && chains[next] !== NONE) this.dropReadyWrite(next);
    }
    if (chains[node] !== NONE) {
      this.countWrite(node, -1);
      this.makeReady(node);
    }
    this.countRead(node, 1);
  }

  private countRead(node: number, change: 1 | -1): void {
    const source = this.problem.sources[node];
    if (source === NONE) return;
    if (source !== INITIAL) this.readsLeft[source] += change;
    // A load that its own store buffer serves may run before its source.
    if (source === INITIAL || this.hasRun[source] === 1) {
      this.readsDue[this.problem.addresses[node]] += change;
    }
  }

  private countWrite(write: number, direction: 1 | -1): void {
    this.hasRun[write] += direction;
    this.readsDue[this.problem.addresses[write]] += direction * this.readsLeft[write];
    this.visited.move(write, direction);
  }

  private makeReady(node: number): void {
    if (this.problem.chains[node] === NONE) return this.readyOthers.push(node);
    this.placeInReady[node] = this.readyWrites.length;
    this.readyWrites.push(node);
  }

  private dropReadyWrite(write: number): void {
    const moved = this.readyWrites.pop();
    this.readyWrites.items[this.placeInReady[write]] = moved;
    this.placeInReady[moved] = this.placeInReady[write];
  }
}
