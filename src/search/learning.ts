import { NONE } from "../history/history.js";
import { findBlocks, type Blocks } from "../problem/blocks.js";
import type { OrderingProblem } from "../problem/problem.js";
import { groupByKey, type Groups } from "../runtime/arrays.js";
import { Clauses } from "./clauses.js";
import { guessBlockOrder } from "./guess.js";

const SOFT = -2;
const OPEN = -3;
const EDGE = -1;

export class LearningSearch {
  blocks: Blocks;
  state: Int32Array;
  trail: Int32Array;
  ran = 0;
  furthest = 0;
  conflicts = 0;
  conflictsSinceProgress = 0;
  refuted = false;
  steps = 0;
  undone = 0;
  softBreaks = 0;
  stack: Int32Array;
  edgeCursor: Int32Array;
  rivalCursor: Int32Array;
  waitKind: Int32Array;
  depth = 0;
  open: Int32Array;
  previous: Int32Array;
  followerCursor: Int32Array;
  goals: Int32Array;
  goalIndex: Int32Array;
  nextGoal = 0;
  nextNode = 0;
  rivals: Groups;
  rivalIndex: Int32Array;
  firstUnrun: Int32Array;
  clauses: Clauses;

  constructor(
    readonly problem: OrderingProblem,
    guess = guessBlockOrder,
  ) {
    const { size, addressCount, addresses } = problem;
    const blocks = (this.blocks = findBlocks(problem));
    this.state = new Int32Array(size);
    this.trail = new Int32Array(size);
    this.stack = new Int32Array(size + 1);
    this.edgeCursor = new Int32Array(size + 1);
    this.rivalCursor = new Int32Array(size + 1);
    this.waitKind = new Int32Array(size + 1);
    this.open = Int32Array.from({ length: addressCount }, (_, a) => a);
    this.followerCursor = blocks.followers.start.slice(0, addressCount);
    this.previous = new Int32Array(blocks.count);
    const goals = (this.goals = guess(problem, blocks));
    this.goalIndex = new Int32Array(blocks.count);
    this.rivalIndex = new Int32Array(blocks.count);
    const keys = new Int32Array(goals.length);
    for (let i = 0; i < goals.length; i++) {
      this.goalIndex[goals[i]] = i;
      keys[i] = addresses[blocks.heads[goals[i]]];
    }
    this.rivals = groupByKey(keys, addressCount);
    const m = this.rivals.members;
    for (let i = 0; i < m.length; i++) {
      const b = goals[m[i]];
      this.rivalIndex[b] = i;
      m[i] = blocks.heads[b];
    }
    this.firstUnrun = this.rivals.start.slice(0, addressCount);
    this.clauses = new Clauses(blocks.count, size);
  }

  get done(): boolean {
    return this.refuted || this.ran === this.problem.size;
  }

  advance(steps: number): void {
    const { state, stack, goals } = this;
    const { heads } = this.blocks;
    while (steps-- > 0 && !this.done) {
      this.steps++;
      if (this.depth === 0) {
        while (this.nextGoal < goals.length && state[heads[goals[this.nextGoal]]] > 0)
          this.nextGoal++;
        if (this.nextGoal < goals.length) this.push(heads[goals[this.nextGoal]]);
        else {
          while (state[this.nextNode] > 0) this.nextNode++;
          this.push(this.nextNode);
        }
      }
      const top = this.depth - 1;
      const needed = this.waitOf(top);
      if (needed === NONE) {
        this.depth--;
        this.run(stack[top]);
      } else if (state[needed] === 0) this.push(needed);
      else this.resolveCycle(-1 - state[needed]);
    }
  }

  push(node: number): void {
    const d = this.depth++;
    this.stack[d] = node;
    this.state[node] = -1 - d;
    this.edgeCursor[d] = this.problem.order.start[node];
    this.rivalCursor[d] = 0;
  }

  waitOf(frame: number): number {
    const { state } = this;
    const node = this.stack[frame];
    const { start, from } = this.problem.order;
    for (let edge = this.edgeCursor[frame]; edge < start[node + 1]; edge++) {
      if (state[from[edge]] <= 0) {
        this.edgeCursor[frame] = edge;
        this.waitKind[frame] = EDGE;
        return from[edge];
      }
    }
    this.edgeCursor[frame] = start[node + 1];
    const { ofNode, heads, followers } = this.blocks;
    const block = ofNode[node];
    if (block === NONE || heads[block] !== node) return NONE;
    const address = this.problem.addresses[node];
    const end = followers.start[this.open[address] + 1];
    for (let i = this.followerCursor[address]; i < end; i++) {
      if (state[followers.members[i]] <= 0) {
        this.followerCursor[address] = i;
        this.waitKind[frame] = OPEN;
        return followers.members[i];
      }
    }
    this.followerCursor[address] = end;
    const c = this.clauses;
    for (let fact = c.firstFact[block]; fact !== NONE; fact = c.nextFact.items[fact]) {
      const clause = c.clauseOfFact.items[fact];
      if (state[heads[c.later.items[fact]]] <= 0 && this.blocksRun(clause, block)) {
        this.waitKind[frame] = clause;
        return heads[c.later.items[fact]];
      }
    }
    const m = this.rivals.members;
    let first = this.firstUnrun[address];
    while (state[m[first]] > 0) first++;
    this.firstUnrun[address] = first;
    for (let i = Math.max(first, this.rivalCursor[frame]); i < this.rivalIndex[block]; i++) {
      if (state[m[i]] === 0) {
        this.rivalCursor[frame] = i + 1;
        this.waitKind[frame] = SOFT;
        return m[i];
      }
    }
    return NONE;
  }

  blocksRun(clause: number, block: number): boolean {
    const c = this.clauses;
    const { state } = this;
    const { heads } = this.blocks;
    for (let f = c.factStart.items[clause]; f < c.factStart.items[clause + 1]; f++) {
      const a = c.earlier.items[f];
      const sb = state[heads[c.later.items[f]]];
      if (a === block) {
        if (sb > 0) return false;
      } else {
        const sa = state[heads[a]];
        if (sa <= 0 || (sb > 0 && sb < sa)) return false;
      }
    }
    return true;
  }

  run(node: number): void {
    this.trail[this.ran++] = node;
    this.state[node] = this.ran;
    const block = this.blocks.ofNode[node];
    if (block !== NONE && this.blocks.heads[block] === node) {
      const address = this.problem.addresses[node];
      this.previous[block] = this.open[address];
      this.open[address] = block;
      this.followerCursor[address] = this.blocks.followers.start[block];
    }
  }

  unwind(depth: number): void {
    while (this.depth > depth) this.state[this.stack[--this.depth]] = 0;
  }

  resolveCycle(bottom: number): void {
    const c = this.clauses;
    const { heads, ofNode } = this.blocks;
    for (let f = this.depth - 1; f >= bottom; f--)
      if (this.waitKind[f] === SOFT) {
        this.softBreaks++;
        this.unwind(f + 1);
        return;
      }
    const set = new Map<number, number>();
    const wait = new Map<number, number>();
    const todo = [this.stack[bottom]];
    for (const n of todo) {
      if (set.has(n)) continue;
      const d = this.depth;
      this.stack[d] = n;
      this.edgeCursor[d] = this.problem.order.start[n];
      this.rivalCursor[d] = 2 ** 30;
      const w = this.waitOf(d);
      if (w === NONE) {
        this.unwind(0);
        this.run(n);
        return;
      }
      const kind = this.waitKind[d];
      set.set(n, kind);
      wait.set(n, w);
      todo.push(w);
      if (kind >= 0)
        for (let f = c.factStart.items[kind]; f < c.factStart.items[kind + 1]; f++)
          if (c.earlier.items[f] === ofNode[n]) todo.push(heads[c.later.items[f]]);
    }
    for (const [n, kind] of set) {
      c.addPremise(n);
      if (kind === OPEN) {
        const a = this.open[this.problem.addresses[n]];
        if (a >= this.problem.addressCount) c.addFact(a, ofNode[n]);
      } else if (kind >= 0) {
        c.addPremise(~kind);
        for (let f = c.factStart.items[kind]; f < c.factStart.items[kind + 1]; f++)
          if (c.earlier.items[f] !== ofNode[n]) c.addFact(c.earlier.items[f], c.later.items[f]);
      }
    }
    const clause = c.finishClause();
    this.conflicts++;
    if (this.ran > this.furthest) {
      this.furthest = this.ran;
      this.conflictsSinceProgress = 0;
    } else this.conflictsSinceProgress++;
    let latest = 0;
    for (let f = c.factStart.items[clause]; f < c.factStart.items[clause + 1]; f++)
      latest = Math.max(latest, this.state[heads[c.earlier.items[f]]]);
    if (latest === 0) {
      this.refuted = true;
      return;
    }
    this.unwind(0);
    while (this.ran >= latest) {
      const node = this.trail[--this.ran];
      this.state[node] = 0;
      this.undone++;
      const block = ofNode[node];
      if (block === NONE) continue;
      const address = this.problem.addresses[node];
      if (heads[block] === node) {
        this.open[address] = this.previous[block];
        this.nextGoal = Math.min(this.nextGoal, this.goalIndex[block]);
        this.firstUnrun[address] = Math.min(this.firstUnrun[address], this.rivalIndex[block]);
      }
      this.followerCursor[address] = this.blocks.followers.start[this.open[address]];
    }
  }
}
