import { NONE, type History } from "../../history/history.js";
import { withCommas } from "../../base/wording.js";
import { LimitReached, type Task } from "../../base/task.js";
import { pairingOf, type Pairing } from "./pairing.js";
import type { SyncGraph } from "./sync-graph.js";
import { SLICES } from "../../engine/tuning.js";
import { SYNC } from "./tuning.js";

/**
 * Vector clocks over a SyncGraph. Only a meeting, or an operation that waited for another thread,
 * gets a row of its own. A cell holds one more than the last id of its thread that is known.
 */
export class SyncClocks {
  private readonly cells: Int32Array;
  /** Where the row of each operation starts. An arrival has the row of its meeting. */
  private readonly rows: Int32Array;
  private readonly lastRows: Int32Array;
  private readonly threads: Int32Array;
  private readonly width: number;
  private readonly pairing: Pairing;
  private used: number;

  private constructor(
    private readonly history: History,
    private readonly graph: SyncGraph,
  ) {
    this.pairing = pairingOf(history);
    this.threads = history.columns.threads;
    this.used = this.width = history.columns.threadIds.length;
    let count = 1 + this.pairing.meetings.length;
    for (let id = 0; id < history.length; id++) if (this.learns(id)) count++;
    if (count * this.width > SYNC.mostClockCells) {
      const clocks = `${withCommas(count)} vector clocks of ${withCommas(this.width)} threads`;
      throw new LimitReached("memory", `no room for ${clocks}`);
    }
    this.cells = new Int32Array(count * this.width);
    this.rows = new Int32Array(history.length);
    this.lastRows = new Int32Array(this.width);
  }

  /** `order` is a topological order of the graph. */
  static *compute(graph: SyncGraph, order: Int32Array): Task<SyncClocks> {
    const clocks = new SyncClocks(graph.history, graph);
    const slice = Math.ceil(SLICES.clockCells / (clocks.width + 8));
    for (let first = 0; first < order.length; first += slice) {
      clocks.visit(order.subarray(first, first + slice));
      yield;
    }
    return clocks;
  }

  /** One more than the last id of another thread that comes before an operation. */
  horizon(id: number, thread: number): number {
    return this.cells[this.rows[id] + thread];
  }

  precedes(earlier: number, later: number): boolean {
    const thread = this.threads[earlier];
    return earlier < (thread === this.threads[later] ? later : this.horizon(later, thread));
  }

  private learns(id: number): boolean {
    const enabler = this.pairing.enabler[id];
    return enabler !== NONE && this.threads[enabler] !== this.threads[id] && this.graph.counts(id);
  }

  private visit(nodes: Int32Array): void {
    const { rows, lastRows, threads, pairing } = this;
    const { length } = this.history;
    for (const node of nodes) {
      if (node >= length) {
        const arrivals = pairing.meetings[node - length];
        const row = this.rowAfter(arrivals);
        for (const id of arrivals) lastRows[threads[id]] = rows[id] = row;
        continue;
      }
      rows[node] = lastRows[threads[node]];
      if (!this.learns(node)) continue;
      lastRows[threads[node]] = rows[node] = this.rowAfter([node, pairing.enabler[node]]);
    }
  }

  private rowAfter(ids: number[]): number {
    const { cells, rows, threads, width } = this;
    const row = this.used;
    this.used += width;
    let joined = 0;
    for (const id of ids) {
      cells[row + threads[id]] = Math.max(cells[row + threads[id]], id + 1);
      if (rows[id] === joined) continue;
      joined = rows[id];
      for (let thread = 0; thread < width; thread++) {
        cells[row + thread] = Math.max(cells[row + thread], cells[joined + thread]);
      }
    }
    return row;
  }
}
