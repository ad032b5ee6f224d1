// Chooses the operations to show. A closed core holds every store that its loads could have read,
// and so can be proved. Where that makes it large, a local core or a torn value is shown instead.
import { ascendingSet } from "../base/arrays.js";
import type { Violation } from "../engine/result.js";
import { Run } from "../engine/run.js";
import { EXPLAIN, PROVER } from "./tuning.js";
import { INITIAL, type History } from "../history/history.js";
import { RMW, WRITE } from "../history/kinds.js";
import { hasMemoryOrder } from "../models/table.js";
import { Budget, passLimit } from "./budget.js";
import { Excerpt } from "./excerpt.js";
import type {
  Argument,
  ExplainedViolation,
  InconsistentResult,
  Pattern,
  Proof,
} from "./explanation.js";
import { localCore, mentionedIn } from "./local-core.js";
import { addOutline, outlineOfCycle } from "./outline.js";
import type { Parts } from "./parts.js";
import { patternOf, restsOnAtomicity } from "./pattern.js";
import { prove } from "./prover/prove.js";
import { withIds } from "./renumber.js";
import { isSprawling, repeatsValues, shrink, type Shrunk } from "./shrink.js";
import { missesIn, missesOn, staleLoads } from "./stale.js";
import { withValuesHidden } from "./suspect.js";
import { Timeline } from "./timeline.js";
import { mixtureOf, plainestMixture, type Mixture } from "./torn.js";

/** A closed core of this size is kept, unless some of its stores are there by chance. */
const SMALL_CORE = 10;
/** In a longer trace, values repeat by chance, and the cases that they make tell nothing. */
const SHORT_TRACE = 200;
const LOCAL_WORK = 800_000;
/** For a closed core near a local one, before the whole violation is shrunk. */
const AROUND_WORK = 8000;

export interface Core extends Shrunk {
  /** For a model with no memory order, it is that of sc, which still names the pattern. */
  argument?: Argument;
  /** Only a closed core has one. */
  proof?: Proof;
  pattern?: Pattern;
  /** Of a core that is not closed: its operations, with the sources and values that make it a violation. */
  local?: { history: History; readsInitial: boolean };
  mixture?: Mixture;
}

/** Work on checks is counted as in budget.ts, and work on a proof as in `Reachability`. */
export interface Effort {
  checking: number;
  proving: number;
  /** Set where only the suspect and the pattern are wanted. */
  isSlight?: boolean;
  /** Set where nobody would see a proof beside a local core. */
  isForDisplay?: boolean;
}

export class CoreFinder {
  private readonly timeline: Timeline;
  /** It ends sooner than the whole run, which leaves time for a proof. */
  private readonly shrinking: Run;

  constructor(
    private readonly parts: Parts,
    private readonly result: InconsistentResult,
    private readonly run: Run,
    private readonly effort: Effort,
  ) {
    this.timeline = new Timeline(parts);
    const timeoutMs = EXPLAIN.shrinkingShare * Math.max(0, run.remainingMs);
    this.shrinking = new Run(parts.history, { ...run.settings, timeoutMs });
  }

  async find(): Promise<{ core: Core; explained: ExplainedViolation }> {
    const { parts, effort } = this;
    const { violation, model } = this.result;
    if (!hasMemoryOrder(model)) {
      const core = await this.closed(violation, effort);
      return { core, explained: await this.explained(core, core) };
    }
    const isUnwritten = violation.kind === "unwritten-value";
    // Shrinking among stores that agree by chance is slow, and ends in a proof of many cases.
    const startsLocal =
      !isUnwritten && this.isLong && repeatsValues(parts, parts.withNeeds(violation.operations));
    let local = startsLocal ? await this.local(violation).catch(passLimit) : undefined;
    let closed = await (local ? this.closedAround(local) : this.closed(violation, effort));
    const tookShortCut = local !== undefined;
    if (!startsLocal && !isUnwritten && this.isBloated(closed))
      local = await this.local(closed.violation).catch(passLimit);
    const core = local && this.isBetter(local, closed) ? local : closed;
    const torn = await this.torn(core).catch(passLimit);
    // A proof is best about the operations that are shown.
    if (torn && !(closed.proof && isUnwritten)) {
      const around = await this.closedAround(torn);
      if (around.proof && (around.minimal || !closed.minimal || !closed.proof)) closed = around;
    }
    const shown = torn ?? core;
    if (tookShortCut && shown.local) closed = await this.completed(closed);
    return { core: shown, explained: await this.explained(shown, closed) };
  }

  private get isLong(): boolean {
    return this.parts.history.length > SHORT_TRACE;
  }

  private isOpen({ kept }: Core): boolean {
    return this.parts.history.columns.startsUnknown || repeatsValues(this.parts, kept);
  }

  private isBloated(closed: Core): boolean {
    const { kinds } = this.parts.history.columns;
    if (closed.kept.length <= SMALL_CORE)
      return this.isLong && this.isOpen(closed) && !closed.pattern;
    return this.isOpen(closed) || closed.kept.some((id) => kinds[id] === RMW);
  }

  /** A closed core that can be read is worth a few more operations, for it is exact. */
  private isBetter(local: Core, closed: Core): boolean {
    const size = closed.kept.length;
    if (!closed.minimal || (this.isLong && !closed.argument)) return true;
    const isHard = size > EXPLAIN.readableCore || (this.isLong && this.isOpen(closed));
    return local.kept.length < size && (isHard || local.pattern === "broken atomicity");
  }

  private async explained(shown: Core, closed: Core): Promise<ExplainedViolation> {
    const { parts, timeline } = this;
    const { violation, argument, pattern, local, mixture } = shown;
    const core = local ? await this.standingAlone(shown, closed) : shown;
    const explained: ExplainedViolation = {
      ...this.result,
      violation: core.violation,
      ...parts.asCore(core.kept),
      minimal: core.minimal,
    };
    if (closed.proof) {
      const { core: operations, coreFinals: finals } = parts.asCore(closed.kept);
      explained.proof = core === closed ? closed.proof : { ...closed.proof, operations, finals };
    }
    if (pattern) explained.pattern = pattern;
    if (mixture) explained.byteSources = mixture.byteSources;
    if (local) explained.localCore = { operations: shown.kept, ...(argument && { argument }) };
    else addOutline(explained, parts, this.result.violation);
    const misses = explained.outline ? [explained.outline] : mixture?.misses;
    explained.stale = staleLoads(
      parts,
      misses ?? (argument ? missesIn(argument, timeline) : missesOn(violation.cycle ?? [])),
    );
    const outline = local && argument && outlineOfCycle(argument, explained.stale[0]);
    return outline ? { ...explained, outline } : explained;
  }

  /** A result's `core` must violate the model by itself. In a local one, a load may have a way out. */
  private async standingAlone(local: Core, closed: Core): Promise<Shrunk> {
    const { parts } = this;
    if (this.effort.isSlight || (await this.forbids(new Excerpt(parts, local.kept)))) return local;
    if (closed.minimal) return closed;
    const completed = ascendingSet([...local.kept, ...this.replacersOfInitial(local.kept)]);
    if (await this.forbids(new Excerpt(parts, completed)))
      return { kept: completed, violation: local.violation, minimal: false };
    const kept = parts.withNeeds([...closed.kept, ...local.kept]);
    return { kept, violation: local.violation, minimal: false };
  }

  /**
   * A store that brings an initial value back, as the release of a lock does, looks idle by itself.
   * So this gives its thread's store before it, unless that would lack a source of its own.
   */
  private replacersOfInitial(kept: number[]): number[] {
    const { parts } = this;
    const hasSource = (id: number): boolean =>
      parts
        .spansOf(id)
        .every((span) =>
          parts.sourcesOf(id, span).some((source) => source === INITIAL || kept.includes(source)),
        );
    return kept
      .flatMap((id) =>
        parts
          .spansOf(id)
          .filter(
            ({ cell, stored }) => stored !== undefined && stored === parts.initialValueOf(cell),
          )
          .flatMap(({ cell }) => parts.lastOwnStore(id, cell)),
      )
      .filter((id) => !parts.showsLoad(id) || hasSource(id));
  }

  /**
   * A local core as a trace, if it needs no guess at a source: all that it leaves out is the past
   * of some atomics, whose loaded values are then hidden.
   */
  async withoutGuesses({ kept }: Core): Promise<History | undefined> {
    const { parts } = this;
    const lacksSource = (id: number): boolean =>
      parts.needs(id).some((stores) => stores.some((store) => !kept.includes(store)));
    const orphans = kept.filter(lacksSource);
    if (orphans.some((id) => parts.history.columns.kinds[id] !== RMW)) return undefined;
    const excerpt = new Excerpt(parts, kept);
    const history = withValuesHidden(excerpt, excerpt.idsOf(orphans));
    return (await this.forbids(history)) ? history : undefined;
  }

  private async forbids(excerpt: History): Promise<boolean> {
    const result = await new Budget(this.run, Infinity).check(excerpt).catch(passLimit);
    return result?.verdict === "inconsistent";
  }

  /** Starting near the local core is quick, but must lose nothing that the long way finds. */
  private async completed(around: Core): Promise<Core> {
    const { effort } = this;
    const isEnough = around.proof && (around.minimal || effort.checking < Infinity);
    if (isEnough || effort.isSlight || effort.isForDisplay) return around;
    const whole = await this.closed(this.result.violation, effort);
    return whole.proof || !around.proof ? whole : around;
  }

  private async closedAround(local: Core): Promise<Core> {
    // What the engine names may be needed to rule out the other sources.
    const operations = ascendingSet([...local.kept, ...this.result.violation.operations]);
    const start = { ...local.violation, operations };
    if (this.effort.isSlight) return { kept: local.kept, violation: start, minimal: false };
    const proving = Math.min(this.effort.proving, PROVER.effort.outlined);
    return this.closed(start, { checking: AROUND_WORK, proving });
  }

  private async closed(start: Violation, effort: Effort): Promise<Core> {
    const { parts } = this;
    const isExact = hasMemoryOrder(this.result.model);
    const hasStandIn = start.suspect !== undefined || effort.isSlight;
    const sprawlingWork = EXPLAIN.sprawlingWork[hasStandIn ? "withSuspect" : "without"];
    const needs = start.kind === "unwritten-value" ? parts.withNeeds(start.operations) : [];
    // Such a load is wrong by itself, whatever the stores of its other bytes do.
    const needsNoShrinking = isExact && needs.length > SMALL_CORE;
    const { kept, violation, minimal } = needsNoShrinking
      ? { kept: needs, violation: start, minimal: false }
      : await shrink(parts, start, new Budget(this.shrinking, effort.checking), sprawlingWork);
    const core = { kept, violation, minimal };
    const sprawls = isSprawling(parts, kept);
    if (sprawls && !minimal && !needsNoShrinking) return core;
    const proving = sprawls ? PROVER.slightEffort : effort.proving;
    const proof = await this.proofOf(parts, kept, proving).catch(passLimit);
    if (!proof) return core;
    const { argument } = proof;
    const pattern = minimal ? this.named(argument, patternOf(parts, kept, argument)) : undefined;
    return { ...core, argument, pattern, ...(isExact && { proof }) };
  }

  private proofOf(parts: Parts, kept: number[], effort: number): Promise<Proof | undefined> {
    const { model } = this.result;
    const task = hasMemoryOrder(model)
      ? prove(parts, kept, { ...this.result, model }, effort)
      : prove(parts, kept, { model: "sc" }, PROVER.slightEffort);
    return this.run.perform("search", task);
  }

  /** In a log, the suspect says more than the shape: a stale atomic can end in any cycle. */
  private named(argument: Argument, byShape: Pattern | undefined): Pattern | undefined {
    const { parts, timeline } = this;
    if (!timeline.basis) return byShape;
    const { kinds, threads } = parts.history.columns;
    const suspect = staleLoads(parts, missesIn(argument, timeline)).at(0);
    if (!suspect) return byShape;
    const { load, missed } = suspect;
    if (threads[load] === threads[missed])
      return byShape === "broken atomicity" && missed < load ? "lost store" : byShape;
    const isStaleAtomic = kinds[load] === RMW && !byShape && this.isLong;
    return isStaleAtomic || restsOnAtomicity(parts, argument, load) ? "broken atomicity" : byShape;
  }

  private async local(start: Violation): Promise<Core | undefined> {
    const { length, columns } = this.parts.history;
    const budget = new Budget(this.shrinking, LOCAL_WORK + 4 * length);
    const found = await localCore(this.timeline, start, budget, (parts, kept) =>
      this.proofOf(parts, kept, 0),
    );
    const proof = found && (await this.proofOf(found.parts, found.kept, PROVER.effort.outlined));
    if (!found || !proof) return undefined;
    const { parts, stretch, kept } = found;
    const argument = withIds(proof.argument, stretch.ids);
    // A store that only gives a load its other bytes is the first to go.
    const mentioned = new Set(mentionedIn(argument));
    const ids = ascendingSet(kept.map((id) => stretch.ids[id])).filter(
      (id) => kept.length <= SMALL_CORE || !(columns.kinds[id] & WRITE) || mentioned.has(id),
    );
    const readsInitial = kept.some(
      (id) =>
        parts.showsLoad(id) &&
        parts.spansOf(id).some((span) => parts.sourcesOf(id, span).includes(INITIAL)),
    );
    return {
      kept: ids,
      violation: { ...withIds(found.violation, stretch.ids), operations: ids },
      minimal: true,
      argument,
      pattern: this.named(argument, patternOf(parts, kept, proof.argument)),
      local: { history: new Excerpt(parts, kept), readsInitial },
    };
  }

  /** A torn load needs only the stores of its bytes, and a value from nowhere none. */
  private async torn(core: Core): Promise<Core | undefined> {
    const { parts, timeline } = this;
    const { kind, operations } = core.violation;
    const isUnwritten = kind === "unwritten-value";
    const { widths } = parts.history.columns;
    if (!widths || (!isUnwritten && !core.minimal)) return undefined;
    const loads = isUnwritten ? operations : ascendingSet(core.kept).reverse();
    let mixture = loads
      .slice(0, EXPLAIN.readableCore)
      .map((id) => mixtureOf(timeline, id, isUnwritten))
      .find((each) => each !== undefined);
    // A byte that misses its store and a torn word are often one bug, and the word tells more.
    const sizes = new Set(core.kept.map((id) => widths[id]).filter(Boolean));
    if ((mixture || (sizes.size > 1 && this.isLong)) && !isUnwritten && !this.effort.isSlight)
      mixture = plainestMixture(timeline) ?? mixture;
    const load = mixture?.byteSources.load ?? (isUnwritten ? operations.at(0) : undefined);
    if (load === undefined || (!mixture && core.kept.length === 1)) return undefined;

    const kept = mixture?.operations ?? [load];
    const excerpt = new Excerpt(parts, kept);
    const history = withValuesHidden(excerpt, excerpt.idsOf(kept.filter((id) => id !== load)));
    // Unknown memory would excuse any value, were it not for the rest of the trace.
    const result = await new Budget(this.run, Infinity).check(history, { initial: "zero" });
    if (result?.verdict !== "inconsistent") return undefined;
    const isTorn = mixture?.isTorn === true;
    const violation = withIds(result.violation, excerpt.ids);
    const message = `${parts.history.where(load)} loads a torn value, which no order of the stores gives`;
    return {
      kept,
      violation: isTorn ? { ...violation, message, operations: kept } : violation,
      minimal: true,
      pattern: isTorn ? "torn value" : "value from nowhere",
      local: { history, readsInitial: !isTorn },
      mixture,
    };
  }
}
