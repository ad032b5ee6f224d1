import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import type { Address, Value } from "../history/operations.js";
import { isAllowed } from "./graph/allowed.js";
import { latestWritings } from "./graph/coherence.js";
import type { Cell, Writing } from "./graph/events.js";
import type { Graph } from "./graph/graph.js";
import { joined } from "./graph/memory.js";
import { record } from "./graph/recording.js";
import type { Step } from "./steps.js";

export type FinalMemory = (address: Address, width?: number) => Value;

/** The stores that may be the last to a cell, and which of them has its turn. */
interface Fork {
  options: Writing[];
  taken: number;
}

/** A view of the execution that the explorer is at. It is valid only while it is visited. */
export class Execution<Result> {
  /** The last writing of each cell that the ending at hand has been asked for. */
  readonly lastWritings = new Map<Cell, Writing>();
  private forks: Fork[] = [];
  private forksPassed = 0;

  constructor(
    readonly graph: Graph,
    /** Where each thread stands. */
    readonly steps: readonly Step<Result>[],
  ) {}

  /** Of the threads that have ended. */
  get results(): Result[] {
    const results: Result[] = [];
    for (const step of this.steps) if (step.kind === "end") results.push(step.result);
    return results;
  }

  /**
   * Sources do not settle which store to an address is the last. So `judge` is called for each
   * allowed way to end, as far as the locations that it asks for tell them apart, until it says true.
   */
  someEnding(judge: (memory: FinalMemory) => unknown): boolean {
    const { graph } = this;
    const forks: Fork[] = (this.forks = []);
    do {
      const mark = graph.mark();
      this.forksPassed = 0;
      const stops = judge(this.finalValue) === true;
      graph.rollBack(mark);
      this.lastWritings.clear();
      if (stops) return true;
      for (let fork; (fork = forks.at(-1)) && ++fork.taken === fork.options.length;) forks.pop();
    } while (forks.length > 0);
    return false;
  }

  /** Inside `someEnding`, it has the final values that were asked for. */
  history(): History {
    return record(this.graph.threads, [...this.lastWritings.values()]).history;
  }

  private readonly finalValue: FinalMemory = (address, width = 0) =>
    joined(this.graph.memory.cellsOf({ address, width }).map((cell) => this.lastWriting(cell)));

  private lastWriting(cell: Cell): Writing {
    let last = this.lastWritings.get(cell);
    if (!last) this.lastWritings.set(cell, (last = this.chooseLast(cell)));
    return last;
  }

  private chooseLast(cell: Cell): Writing {
    const { graph } = this;
    const latest = latestWritings(graph.order, cell);
    if (latest.every(({ value }) => value === latest[0].value)) return latest[0];
    const { options, taken } = (this.forks[this.forksPassed++] ??= {
      options: latest.filter((writing) => this.mayBeLast(writing)),
      taken: 0,
    });
    if (options[taken].cell !== cell) {
      throw new InputError(
        "check is not deterministic: given the same values, it asked for another address",
      );
    }
    graph.setFinal(options[taken]);
    return options[taken];
  }

  private mayBeLast(writing: Writing): boolean {
    const mark = this.graph.mark();
    const allowed = this.graph.setFinal(writing) && isAllowed(this.graph);
    this.graph.rollBack(mark);
    return allowed;
  }
}
