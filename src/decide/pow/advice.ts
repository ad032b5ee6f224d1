// What WMO allows, POW nearly always does, and a WMO witness orders the fences and names the sources.
import { withinSlices } from "../../engine/limited-run.js";
import type { Run } from "../../engine/run.js";
import { POW } from "./tuning.js";
import type { History } from "../../history/history.js";
import { wmo } from "../../models/wmo.js";
import { Lowered } from "../lowering/lowered.js";
import { decideMemoryOrder } from "../schedule.js";
import { hasOpenSources, type Sources } from "../sources.js";

/** Finds a WMO witness, if it can. */
export type Advisor = () => Promise<number[] | undefined>;

export async function wmoWitness(
  history: History,
  sources: Sources,
  run: Run,
): Promise<number[] | undefined> {
  const slices =
    (hasOpenSources(sources) ? POW.adviceSlicesForSources : POW.adviceSlices) +
    POW.adviceSlicesPerOperation * history.length;
  const outcome = await withinSlices(slices, run, (limited) => {
    limited.needsWitness = limited.verdictOnly = true;
    return decideMemoryOrder(new Lowered(history, wmo), limited);
  });
  return outcome?.verdict === "consistent" ? outcome.witness : undefined;
}
