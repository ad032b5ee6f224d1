import type { History } from "../history/history.js";
import { withCommas } from "../base/wording.js";
import type { Kernel } from "../api/kernel.js";
import { alignColumns, tableHeading } from "./columns.js";

type FoundKernel = Extract<Kernel, { consistent: true }>;

const ORDERS = [
  ["kernel", "kernel"],
  ["wsc", "wSC"],
  ["ccm", "CCM"],
] as const;

/** 100% is kept for the whole: whether a pair was missed is the point of these figures. */
function percent(share: number): string {
  return `${(share < 1 ? Math.min(100 * share, 99.99) : 100).toFixed(2)}%`;
}

export function kernelText(history: History, { counts, shares }: FoundKernel): string {
  const ofKernel = { kernel: 1, ...shares.ofKernel };
  const rows = ORDERS.map(([order, name]) => [
    name,
    withCommas(counts[order]),
    percent(ofKernel[order]),
    percent(shares.ofWritePairs[order]),
  ]);
  return (
    tableHeading(history, `consistent, write pairs: ${withCommas(counts.writePairs)}`) +
    alignColumns([["", "pairs", "of the kernel", "of write pairs"], ...rows], 1)
  );
}

/** The paper's statistics, over the traces that have a kernel. */
export class KernelTotals {
  traces = 0;
  private readonly sums = ORDERS.map(() => ({ whole: 0, ofKernel: 0, ofWritePairs: 0 }));

  add({ counts, shares }: FoundKernel): void {
    this.traces++;
    const ofKernel = { kernel: 1, ...shares.ofKernel };
    ORDERS.forEach(([order], row) => {
      if (counts[order] === counts.kernel) this.sums[row].whole++;
      this.sums[row].ofKernel += ofKernel[order];
      this.sums[row].ofWritePairs += shares.ofWritePairs[order];
    });
  }

  text(): string {
    const rows = this.sums.map(({ whole, ofKernel, ofWritePairs }, row) => [
      ORDERS[row][1],
      ...[whole, ofKernel, ofWritePairs].map((sum) => percent(sum / this.traces)),
    ]);
    const headings = ["", "traces with the whole kernel", "of the kernel", "of write pairs"];
    const heading = `Means over ${withCommas(this.traces)} consistent traces\n`;
    return heading + alignColumns([headings, ...rows], 1);
  }
}
