import type { Graph } from "../../engine/graph.js";
import type { OrderingProblem, Refutation, Solution } from "../../engine/problem.js";
import { restrict } from "../../engine/restrict.js";
import type { Run } from "../../engine/run.js";
import { LimitReached } from "../../base/task.js";
import { runSaturation } from "../../engine/saturation/saturation.js";
import { saturateWsc } from "../../engine/saturation/wsc.js";
import { Portfolio } from "../../engine/search/portfolio.js";
import { saturationSteps, searchUntil } from "./searching.js";
import { AUTO } from "./tuning.js";

/** What the schedule can ask of a problem that the search alone has not settled. */
export class Saturating {
  private storeOrder: Graph;
  private portfolio: Portfolio | undefined = undefined;

  constructor(
    private problem: OrderingProblem,
    private readonly run: Run,
  ) {
    this.storeOrder = problem.order;
  }

  get isDear(): boolean {
    return saturationSteps(this.problem) > AUTO.cheapSaturationSteps;
  }

  /** Turns the search's refutation into one cycle, where wSC finds one. */
  async findCycle(refutation: Refutation): Promise<Solution> {
    const { problem, run } = this;
    const part = this.isDear ? restrict(problem, refutation.nodes) : undefined;
    try {
      const saturation = await run.perform("saturation", saturateWsc(part?.problem ?? problem));
      if (!saturation.consistent)
        return refutedBy(part?.lift(saturation.refutation) ?? saturation.refutation);
    } catch (error) {
      // The verdict is known already, so a limit costs only the cycle.
      if (!(error instanceof LimitReached)) throw error;
    }
    return { solved: false, stage: "search", refutation };
  }

  /** The first sweeps derive nearly all that saturation does, at a small part of its cost. */
  async searchAfterFirstSweeps(): Promise<Solution | undefined> {
    const { problem, run } = this;
    const saturation = await run.perform("saturation", saturateWsc(problem, AUTO.firstSweeps));
    if (!saturation.consistent) return refutedBy(saturation.refutation);
    const portfolio = await run.perform("search", Portfolio.start(saturation.problem));
    return searchUntil(() => portfolio.search.steps > saturationSteps(problem), portfolio, run);
  }

  /** What it derives stays for the methods after it. */
  async saturate(): Promise<Solution | undefined> {
    const saturation = await runSaturation(saturateWsc, this.problem, this.run);
    if (!saturation.consistent) return refutedBy(saturation.refutation);
    [this.problem, this.storeOrder] = [saturation.problem, saturation.storeOrder];
    return undefined;
  }

  searchUntilStalled(): Promise<Solution | undefined> {
    const tolerated = AUTO.conflictsInStall + AUTO.stallConflictsPerNode * this.problem.size;
    return this.search(
      ({ search, conflictsAtRecord }) => search.conflicts - conflictsAtRecord > tolerated,
    );
  }

  /** Undefined if the problem is too large for Z3, or there is none. */
  async handToZ3(): Promise<Solution | undefined> {
    try {
      const { completeWithSolver } = await import("./enum.js");
      return await completeWithSolver(this.problem, this.storeOrder, "z3", this.run);
    } catch (error) {
      if (error instanceof LimitReached && error.limit !== "timeout") return undefined;
      throw error;
    }
  }

  async searchToTheEnd(): Promise<Solution> {
    return (await this.search(() => false)) as Solution;
  }

  private async search(pause: (portfolio: Portfolio) => boolean): Promise<Solution | undefined> {
    const { run } = this;
    const portfolio = (this.portfolio ??= await run.perform(
      "search",
      Portfolio.start(this.problem),
    ));
    return searchUntil(() => pause(portfolio), portfolio, run);
  }
}

function refutedBy(refutation: Refutation): Solution {
  return { solved: false, stage: "saturation", refutation };
}
