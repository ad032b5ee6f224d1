import type { OrderingProblem } from "../../engine/problem.js";
import { WriteLanes } from "../../engine/saturation/write-lanes.js";
import { NONE, type History } from "../../history/history.js";
import { STORED_UNKNOWN } from "../../history/marks.js";
import { WriteIndex } from "../write-index.js";

/** Takes a range of `stores`: some stores of one thread to one address, which keep their order. */
export type LaneVisitor = (stores: Int32Array, first: number, end: number) => void;

/** Finds stores by address and value, a thread at a time. A flawless log never builds its tables. */
export class StoreLanes {
  private byAddress: WriteLanes | undefined;
  /** A value goes by its first store, and an unknown one by the number of pieces plus its address. */
  private byValue: WriteLanes | undefined;
  private cachedIndex: WriteIndex | undefined;

  constructor(
    private readonly history: History,
    private readonly problem: OrderingProblem,
  ) {}

  private get index(): WriteIndex {
    if (!this.cachedIndex) {
      this.cachedIndex = new WriteIndex(this.history);
      this.cachedIndex.insertWrites(0, this.history.length);
    }
    return this.cachedIndex;
  }

  /** Visits the stores that may have given a value: those of that value, and of an unknown one. */
  visitCandidates(address: number, value: number, visit: LaneVisitor): void {
    const lanes = (this.byValue ??= this.groupByValue());
    const firstStore = this.index.firstWrite(address, value);
    if (firstStore !== NONE) visitGroup(lanes, firstStore, visit);
    visitGroup(lanes, this.history.length + address, visit);
  }

  visitAll(address: number, visit: LaneVisitor): void {
    const { addresses, addressCount } = this.problem;
    visitGroup((this.byAddress ??= this.lanesBy(addresses, addressCount)), address, visit);
  }

  private groupByValue(): WriteLanes {
    const { history, problem, index } = this;
    const { addresses, writeValues, marks } = history.columns;
    const values = new Int32Array(history.length);
    for (let id = 0; id < history.length; id++) {
      if (problem.chains[id] === NONE) continue;
      values[id] =
        marks !== undefined && marks[id] & STORED_UNKNOWN
          ? history.length + addresses[id]
          : index.firstWrite(addresses[id], writeValues[id]);
    }
    return this.lanesBy(values, history.length + problem.addressCount);
  }

  private lanesBy(groups: Int32Array, groupCount: number): WriteLanes {
    const { problem } = this;
    const chains = problem.threads.slice();
    for (let id = 0; id < chains.length; id++) if (problem.chains[id] === NONE) chains[id] = NONE;
    const grouping = { addresses: groups, addressCount: groupCount };
    return new WriteLanes({ ...problem, ...grouping, chains, chainCount: problem.threadCount });
  }
}

function visitGroup(lanes: WriteLanes, group: number, visit: LaneVisitor): void {
  const { writes, start, firstOfAddress } = lanes;
  for (let lane = firstOfAddress[group]; lane < firstOfAddress[group + 1]; lane++)
    visit(writes, start[lane], start[lane + 1]);
}
