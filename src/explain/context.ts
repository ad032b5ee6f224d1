// What a violation is measured against: other models, and the check's own assumptions.
import type { Result } from "../engine/result.js";
import { EXPLAIN } from "./tuning.js";
import type { History } from "../history/history.js";
import { RMW } from "../history/kinds.js";
import { HIERARCHY, type ModelName } from "../models/table.js";
import { Budget, passLimit } from "./budget.js";
import type { Core } from "./core.js";
import { Excerpt } from "./excerpt.js";
import type { Basis, ExplainedViolation, Explanation } from "./explanation.js";
import type { Parts } from "./parts.js";
import { edgesIn } from "./pattern.js";
import { isSprawling } from "./shrink.js";

const UNTIMED = { window: undefined, realTime: false };
const UNKNOWN_START = { initial: "unknown" } as const;

const allows = (result: Result | undefined): boolean => result?.verdict === "consistent";

export async function contextOf(
  explained: ExplainedViolation,
  parts: Parts,
  { kept, minimal, local }: Core,
  budget: Budget,
): Promise<Pick<Explanation, "coreAllowedBy" | "restsOn">> {
  const { history } = parts;
  const isWhole = kept.length >= history.length && !minimal;
  const core = local?.history ?? (isWhole ? history : new Excerpt(parts, kept));
  const restsOn = await timeBases(explained, core, budget);
  const isCheap = minimal || !isSprawling(parts, kept);
  const coreAllowedBy = isCheap ? await strongestAllowing(core, budget) : undefined;
  if (isCheap && local?.readsInitial !== false) {
    // Unknown memory only makes a hard trace harder, so a long one is not checked again.
    const wasHard = explained.stats.conflicts > EXPLAIN.mostConflictsToCheckAgain;
    const share = wasHard ? new Budget(budget.run, EXPLAIN.contextWork, budget) : budget;
    if (await restsOnInitial(parts, kept, share).catch(passLimit)) restsOn.push("initial");
  }
  return {
    ...(coreAllowedBy !== undefined && { coreAllowedBy }),
    ...(restsOn.length > 0 && { restsOn }),
  };
}

/** Null if no model of the hierarchy allows the core, and undefined if that was not decided. */
async function strongestAllowing(
  core: History,
  budget: Budget,
): Promise<ModelName | null | undefined> {
  for (const model of HIERARCHY) {
    const result = await budget.check(core, { ...UNTIMED, model });
    // A model that passes over some details of the core has not judged it.
    if (!result || (allows(result) && result.warnings)) return undefined;
    if (allows(result)) return model;
  }
  return null;
}

/** Those of the window and real time without which the model allows a core. */
async function timeBases(
  explained: ExplainedViolation,
  core: History,
  budget: Budget,
): Promise<Basis[]> {
  const { window, realTime, proof, violation } = explained;
  const inUse = [window !== undefined && "window", realTime && "real-time"].filter(
    Boolean,
  ) as Basis[];
  if (inUse.length === 0 || !allows(await budget.check(core, UNTIMED))) return [];
  const argument = explained.localCore?.argument ?? proof?.argument;
  const edges = argument ? edgesIn(argument) : (violation.cycle ?? []);
  const cited = inUse.filter((basis) => edges.some(({ reason }) => reason === basis));
  return cited.length > 0 ? cited : inUse;
}

/** Whether unknown initial memory removes a violation, given that the rest of the trace may tell it. */
async function restsOnInitial(parts: Parts, core: number[], budget: Budget): Promise<boolean> {
  const { history } = parts;
  if (history.columns.startsUnknown) return false;
  // The first accesses mostly settle it, which saves a check of the whole.
  const widened = parts.withNeeds([...core, ...firstAccesses(parts, core)]);
  if (!allows(await budget.check(new Excerpt(parts, widened), UNKNOWN_START))) return false;
  const result = await budget.check(history, UNKNOWN_START);
  if (result?.verdict !== "inconsistent") return allows(result);
  const [{ operations }, inCore] = [result.violation, new Set(core)];
  return operations.length > 0 && !operations.some((id) => inCore.has(id));
}

/** For each address that a core reads: its first access of all, and that of each thread of the core. */
function firstAccesses(parts: Parts, core: number[]): number[] {
  const { kinds, threads, addresses } = parts.history.columns;
  const read = core.filter((part) => parts.reads(part)).map((part) => parts.addressOf(part));
  const coreThreads = new Set(core.map((part) => threads[part]));
  const threadsSeen = new Map(read.map((address) => [address, new Set<number>()]));
  const first: number[] = [];
  for (let id = 0; id < kinds.length; id++) {
    const seen = kinds[id] & RMW ? threadsSeen.get(addresses[id]) : undefined;
    if (!seen || seen.has(threads[id])) continue;
    if (seen.size === 0 || coreThreads.has(threads[id])) first.push(id);
    seen.add(threads[id]);
  }
  return first;
}
