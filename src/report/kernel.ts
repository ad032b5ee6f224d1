import type { History } from "../history/history.js";
import { withCommas } from "../base/wording.js";
import { LimitReached } from "../base/task.js";
import type { Verdict } from "../engine/result.js";
import type { Kernel } from "../api/kernel.js";
import { alignColumns, tableHeading } from "./columns.js";
import { csvField } from "./escape.js";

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

export function kernelVerdict(found: Kernel | LimitReached): Verdict {
  if (found instanceof LimitReached) return "unknown";
  return found.consistent ? "consistent" : "inconsistent";
}

const CSV_FIGURES: Record<string, (found: FoundKernel) => number> = {
  write_pairs: ({ counts }) => counts.writePairs,
  kernel_pairs: ({ counts }) => counts.kernel,
  wsc_pairs: ({ counts }) => counts.wsc,
  ccm_pairs: ({ counts }) => counts.ccm,
  wsc_of_kernel: ({ shares }) => shares.ofKernel.wsc,
  ccm_of_kernel: ({ shares }) => shares.ofKernel.ccm,
  kernel_of_write_pairs: ({ shares }) => shares.ofWritePairs.kernel,
  wsc_of_write_pairs: ({ shares }) => shares.ofWritePairs.wsc,
  ccm_of_write_pairs: ({ shares }) => shares.ofWritePairs.ccm,
};

export const KERNEL_CSV_HEADER = `file,index,name,operations,threads,verdict,reason,${Object.keys(CSV_FIGURES).join(",")}\n`;

/** The figures are empty for a trace with no kernel. */
export function kernelCsv(file: string, history: History, found: Kernel | LimitReached): string {
  const { index, name = "", length, columns } = history;
  const trace = [csvField(file), index, csvField(name), length, columns.threadIds.length];
  const reason = found instanceof LimitReached ? found.limit : "";
  const figures = Object.values(CSV_FIGURES).map((of) => ("counts" in found ? of(found) : ""));
  return `${[...trace, kernelVerdict(found), reason, ...figures].join(",")}\n`;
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
