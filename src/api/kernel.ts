import { toHistory, type HistoryInput } from "../history/from-input.js";
import { InputError } from "../history/input-error.js";
import { PAIRED } from "../history/links.js";
import { admitUnique, scProblem } from "../decide/admit.js";
import { toSettings, type CheckOptions } from "../engine/settings.js";
import type { Graph } from "../engine/graph.js";
import { Run } from "../engine/run.js";
import { solve } from "../decide/schedule.js";
import { saturateCcm } from "../engine/saturation/ccm.js";
import { searchKernel } from "../engine/saturation/kernel-search.js";
import type { PartialStoreOrder } from "./saturate.js";
import { countOpenPairs, countWritePairs, orderedPairs } from "../engine/saturation/write-pairs.js";
import { saturateWsc } from "../engine/saturation/wsc.js";
import { checkOptions, STEERING } from "../history/options.js";

export type KernelOptions = Pick<CheckOptions, "timeoutMs" | "signal" | "onProgress">;

/** The store orders that every SC witness shares. A history that is not SC has none. */
export type Kernel = PartialStoreOrder &
  (
    | { consistent: false }
    | {
        consistent: true;
        /** Pairs of writes to one address: all of them, and those that each relation orders. */
        counts: Record<"writePairs" | "kernel" | "wsc" | "ccm", number>;
        /** From 0 to 1. A share of no pairs is 1. */
        shares: {
          ofKernel: Record<"wsc" | "ccm", number>;
          ofWritePairs: Record<"kernel" | "wsc" | "ccm", number>;
        };
      }
  );

/** The exact SC kernel. There is no partial answer: a timeout rejects with LimitReached. */
export async function kernel(input: HistoryInput, options: KernelOptions = {}): Promise<Kernel> {
  checkOptions(options, STEERING);
  const { onProgress, ...settings } = toSettings(options);
  const history = toHistory(input);
  const run = new Run(history, settings);
  run.verdictOnly = true;
  const notConsistent: Kernel = { consistent: false, pairs: () => [] };
  const sources = admitUnique(history, "sc", "the kernel");
  if (history.columns.links?.sorts.some((sort) => sort & PAIRED)) {
    throw new InputError("the kernel is not defined for a trace with exclusive pairs", {
      file: history.file,
    });
  }
  if (sources.unwritten) return notConsistent;
  const problem = scProblem(history, sources);
  const wsc = await run.perform("saturation", saturateWsc(problem));
  if (!wsc.consistent) return notConsistent;
  const storeOrder = await searchKernel(problem, wsc, solve, run, (fraction) =>
    onProgress?.({ stage: "search", fraction }),
  );
  if (!storeOrder) return notConsistent;
  const ccm = await run.perform("saturation", saturateCcm(problem));
  if (!ccm.consistent) throw new Error("a history is SC but not CCM");

  const writePairs = countWritePairs(problem);
  const count = async (graph: Graph): Promise<number> =>
    writePairs - (await run.perform("saturation", countOpenPairs(problem, graph)));
  const counts = {
    writePairs,
    kernel: await count(storeOrder),
    wsc: await count(wsc.storeOrder),
    ccm: await count(ccm.storeOrder),
  };
  const sharesOf = (whole: number): Record<"wsc" | "ccm", number> => ({
    wsc: share(counts.wsc, whole),
    ccm: share(counts.ccm, whole),
  });
  return {
    consistent: true,
    pairs: () => orderedPairs(problem, storeOrder),
    counts,
    shares: {
      ofKernel: sharesOf(counts.kernel),
      ofWritePairs: { kernel: share(counts.kernel, writePairs), ...sharesOf(writePairs) },
    },
  };
}

function share(part: number, whole: number): number {
  return whole === 0 ? 1 : part / whole;
}
