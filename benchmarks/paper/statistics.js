// The paper's figures that are counts, and so do not depend on the machine.
import { kernel, saturate } from "../../dist/src/index.js";
import { mean, table } from "../table.js";

const percent = (values) => (values.length > 0 ? `${(100 * mean(values)).toFixed(2)}%` : "none");

export async function kernelStatistics(traces) {
  const kernels = [];
  for (const trace of traces) {
    const found = await kernel(trace);
    if (!found.consistent) throw new Error("a trace of the valid set is not SC");
    kernels.push({ threads: trace.length, counts: found.counts, ...found.shares });
  }
  const whole = (some, rules) => percent(some.map(({ ofKernel }) => Number(ofKernel[rules] === 1)));
  const ordered = (some, order) => percent(some.map(({ ofWritePairs }) => ofWritePairs[order]));
  const ofTheRest = (rules) =>
    percent(kernels.map(({ ofKernel }) => ofKernel[rules]).filter((share) => share < 1));
  const overall = table(
    ["", "The paper", "seqcheck"],
    [
      ["Histories", "1,742", kernels.length],
      ["wSC finds the whole kernel in", "74.24%", whole(kernels, "wsc")],
      ["CCM finds the whole kernel in", "0.7%", whole(kernels, "ccm")],
      ["Share of the kernel that wSC finds in the others", "99.97%", ofTheRest("wsc")],
      ["Share of the kernel that CCM finds in the others", "not given", ofTheRest("ccm")],
      ["Write pairs that wSC orders", "98.51%", ordered(kernels, "wsc")],
      ["Write pairs that CCM orders", "97.89%", ordered(kernels, "ccm")],
      ["Write pairs in the kernel", "not given", ordered(kernels, "kernel")],
    ],
  );
  const widths = [...new Set(kernels.map(({ threads }) => threads))].sort((a, b) => a - b);
  const byThreads = table(
    ["Threads", "Histories", "wSC finds it whole", "Pairs: kernel", "Pairs: wSC", "Pairs: CCM"],
    widths.map((width) => {
      const some = kernels.filter(({ threads }) => threads === width);
      const shares = ["kernel", "wsc", "ccm"].map((order) => ordered(some, order));
      return [width, some.length, whole(some, "wsc"), ...shares];
    }),
  );
  return `${overall}\n${byThreads}`;
}

export function violationStatistics(traces) {
  const missed = (rules) =>
    percent(traces.map((trace) => Number(saturate(trace, { rules }).consistent)));
  return table(
    ["", "The paper", "seqcheck"],
    [
      ["Violations", "100 for each number of threads", traces.length],
      ["Missed by wSC", "0%", missed("wsc")],
      ["Missed by CCM", "1.25%", missed("ccm")],
    ],
  );
}
