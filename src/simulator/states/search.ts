// Breadth first, so that the first failure is at the end of a shortest path.
import { grown, IntList } from "../../base/arrays.js";
import { isSameList, mixed, type Parts, type State } from "./parts.js";
import type { Breach } from "./probe.js";
import type { Step, System } from "./system.js";

export type Reason = Breach | "deadlock" | "livelock";

export interface Counterexample {
  reason: Reason;
  steps: Step[];
}

export class Search {
  /** How many states have had their steps taken. */
  visited = 0;
  /** State `n` has the parts with the ids from `starts[n]` up to `starts[n + 1]`. */
  private readonly ids = new IntList();
  private readonly starts = new IntList();
  private readonly parents = new IntList();
  /** Open addressing. A slot is two cells: a state's number plus 1, and its hash. */
  private slots = new Int32Array(1024);
  /** Where the deliveries of each state lead, laid out as the states are. */
  private readonly targets = new IntList();
  private readonly targetStarts = new IntList();
  /** Whether it is known that all accesses of a state can finish with no new one to help. */
  private finishes = new Uint8Array(1024);

  constructor(
    private readonly system: System,
    private readonly parts: Parts,
  ) {
    this.starts.push(0);
    this.targetStarts.push(0);
    this.numberOf([...system.first], -1);
  }

  get states(): number {
    return this.parents.length;
  }

  /** A list that grows needs its old array and the new one at once, so this errs on the high side. */
  get bytes(): number {
    const lists = [this.ids, this.starts, this.parents, this.targets, this.targetStarts];
    return lists.reduce(
      (sum, { length }) => sum + 8 * length,
      this.slots.byteLength + this.parts.bytes,
    );
  }

  /** Takes every step from the next state. True if one of them fails. */
  visitNext(): boolean {
    const { system } = this;
    const number = this.visited++;
    const state = this.stateAt(number);
    if (number === 0 && system.breachIn(state)) return true;
    const fails = system.someStep(state, (step) => {
      if (step.breach) return true;
      const known = this.states;
      const target = this.numberOf(step.next, number);
      if (step.isDelivery) this.targets.push(target);
      return target === known && this.reasonFor(step) !== undefined;
    });
    this.targetStarts.push(this.targets.length);
    return fails;
  }

  /** The way to what `visitNext` has just found. */
  findFailure(): Counterexample {
    const breach = this.system.breachIn(this.system.first);
    if (breach) return { reason: breach, steps: [] };
    const steps = this.pathTo(this.visited - 1);
    const last = this.stepFrom(steps, (step) => this.reasonFor(step) !== undefined) as Step;
    return { reason: this.reasonFor(last) as Reason, steps: [...steps, last] };
  }

  /** Once all states are known: the way to one from which messages go round, but an access waits. */
  findLivelock(): Counterexample | undefined {
    const { finishes, states } = this;
    const [targets, starts] = [this.targets.items, this.targetStarts.items];
    for (let hasGrown = true; hasGrown;) {
      hasGrown = false;
      for (let number = states - 1; number >= 0; number--) {
        for (let at = starts[number]; !finishes[number] && at < starts[number + 1]; at++) {
          if (finishes[targets[at]]) [finishes[number], hasGrown] = [1, true];
        }
      }
    }
    const doomed = finishes.subarray(0, states).indexOf(0);
    return doomed < 0
      ? undefined
      : { reason: "livelock", steps: this.untilRepeated(this.pathTo(doomed)) };
  }

  /** Goes on with deliveries, to states that are new while there are any. */
  private untilRepeated(steps: Step[]): Step[] {
    for (;;) {
      const isNew = ({ next }: Step): boolean =>
        steps.every((step) => !isSameList(step.next, next));
      const onward = this.stepFrom(steps, (step) => step.isDelivery && isNew(step));
      steps.push(onward ?? (this.stepFrom(steps, () => true) as Step));
      if (!onward) return steps;
    }
  }

  private reasonFor({ breach, next }: Step): Reason | undefined {
    const { system } = this;
    return breach ?? system.breachIn(next) ?? (system.isDeadlocked(next) ? "deadlock" : undefined);
  }

  private stepFrom(path: Step[], isWanted: (step: Step) => boolean): Step | undefined {
    let found: Step | undefined;
    const { system } = this;
    const isFound = system.someStep(path.at(-1)?.next ?? system.first, (step) =>
      isWanted((found = step)),
    );
    return isFound ? found : undefined;
  }

  /** The caches of each stored state have been renamed, and those of a path must keep their names. */
  private pathTo(end: number): Step[] {
    const { symmetry } = this.system;
    const numbers = [];
    for (let number = end; number > 0; number = this.parents.items[number]) numbers.push(number);
    const steps: Step[] = [];
    for (const number of numbers.reverse()) {
      const stored = this.stateAt(number);
      const forms = symmetry?.renamings.map((renaming) =>
        symmetry.rename([...stored], renaming),
      ) ?? [stored];
      steps.push(
        this.stepFrom(
          steps,
          ({ next, breach }) => !breach && forms.some((form) => isSameList(form, next)),
        ) as Step,
      );
    }
    return steps;
  }

  private stateAt(number: number): State {
    const [ids, starts] = [this.ids.items, this.starts.items];
    const state: State = [];
    for (let at = starts[number]; at < starts[number + 1]; at++)
      state.push(this.parts.all[ids[at]]);
    return state;
  }

  /** Adds the state if it is new. It may be renamed in place. */
  private numberOf(state: State, parent: number): number {
    const { symmetry } = this.system;
    symmetry?.rename(state, symmetry.renamingFor(state));
    let hash = 1;
    for (let at = 0; at < state.length; at++) hash = mixed(hash, state[at].id);
    const { slots } = this;
    let slot = hash & (slots.length - 2);
    for (; slots[slot] > 0; slot = (slot + 2) & (slots.length - 2)) {
      const number = slots[slot] - 1;
      if (slots[slot + 1] === hash && this.isAt(number, state)) return number;
    }
    const number = this.states;
    slots[slot] = number + 1;
    slots[slot + 1] = hash;
    for (const { id } of state) this.ids.push(id);
    this.starts.push(this.ids.length);
    this.parents.push(parent);
    this.finishes[number] = this.system.isWaiting(state) ? 0 : 1;
    if (4 * this.states > slots.length) this.grow();
    return number;
  }

  private isAt(number: number, state: State): boolean {
    const [ids, start] = [this.ids.items, this.starts.items[number]];
    if (this.starts.items[number + 1] - start !== state.length) return false;
    for (let at = 0; at < state.length; at++) if (ids[start + at] !== state[at].id) return false;
    return true;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    this.finishes = grown(this.finishes, old.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      let slot = old[from + 1] & (slots.length - 2);
      while (slots[slot] > 0) slot = (slot + 2) & (slots.length - 2);
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}
