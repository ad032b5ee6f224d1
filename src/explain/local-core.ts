// A core for people, where one that holds every possible source of its loads would be large.
import { ascendingSet } from "../base/arrays.js";
import type { Violation } from "../engine/result.js";
import { INITIAL, NONE, type History } from "../history/history.js";
import { FENCE, RMW, WRITE } from "../history/kinds.js";
import { STORED_UNKNOWN } from "../history/marks.js";
import type { Budget } from "./budget.js";
import type { Excerpt } from "./excerpt.js";
import type { Argument, Proof } from "./explanation.js";
import { Parts } from "./parts.js";
import { edgesIn } from "./pattern.js";
import { shrink, type Shrunk } from "./shrink.js";
import type { Span } from "./spans.js";
import { blames, isStore, withColumns, type Blame } from "./suspect.js";
import type { Timeline } from "./timeline.js";

/** By load, and then by cell: a store or INITIAL. */
type Pins = Map<number, Map<number, number>>;

/** How many operations near the suspect are searched for a short cycle. */
const NEIGHBOURS = { sameBytes: 40, any: 300 };

/** It is a core of `parts`, whose history is a stretch of the trace. */
export interface LocalCore extends Shrunk {
  parts: Parts;
  stretch: Excerpt;
}

/** A proof for some parts, that splits into no cases. */
export type CycleFinder = (parts: Parts, kept: number[]) => Promise<Proof | undefined>;

/** Finds the load to blame, holds every load to one source, and shrinks what is then a cycle. */
export async function localCore(
  timeline: Timeline,
  violation: Violation,
  budget: Budget,
  findCycle: CycleFinder,
): Promise<LocalCore | undefined> {
  for await (const blame of blames(timeline, violation, budget)) {
    const { stretch, suspect } = blame;
    const parts = new PinnedParts(stretch, pinsOf(blame));
    const result = await budget.check(parts.history);
    if (result?.verdict !== "inconsistent") continue;
    const operations = await shortCycleNear(parts, suspect, findCycle);
    const start: Violation = operations
      ? { kind: "cycle", message: "", operations }
      : result.violation;
    const { kept, violation: found, minimal } = await shrink(parts, start, budget);
    if (minimal) return { parts, stretch, kept, violation: found, minimal };
  }
  return undefined;
}

/** The engine stops at any cycle. The prover finds a short one, and one address is the plainest. */
async function shortCycleNear(
  parts: Parts,
  suspect: number,
  findCycle: CycleFinder,
): Promise<number[] | undefined> {
  const { kinds } = parts.history.columns;
  const nearest = parts
    .all()
    .sort((left, right) => Math.abs(left - suspect) - Math.abs(right - suspect));
  const cells = new Set(parts.spansOf(suspect).map(({ cell }) => cell));
  const sharing = nearest.filter((id) => parts.spansOf(id).some(({ cell }) => cells.has(cell)));
  for (const near of [sharing.slice(0, NEIGHBOURS.sameBytes), nearest.slice(0, NEIGHBOURS.any)]) {
    const proof = await findCycle(parts, parts.withNeeds(near));
    if (!proof) continue;
    const fences = near.filter((id) => kinds[id] === FENCE);
    return ascendingSet([...mentionedIn(proof.argument), ...fences]);
  }
  return undefined;
}

export function mentionedIn(argument: Argument): number[] {
  return edgesIn(argument)
    .flatMap(({ from, to, source, through }) => [from, to, source, through])
    .filter((id) => typeof id === "number");
}

/** A load needs only its one source. An atomic needs none: without it, it may load anything. */
class PinnedParts extends Parts {
  constructor(
    history: History,
    private readonly pins: Pins,
  ) {
    super(withColumns(history, { namedSources: nameable(history, pins) }));
  }

  override sourcesOf(part: number, span: Span): number[] {
    const pin = this.pins.get(part)?.get(span.cell);
    return pin === undefined ? super.sourcesOf(part, span) : [pin];
  }

  override hiddenAmong(kept: readonly number[]): Set<number> {
    const present = new Set(kept);
    return new Set(kept.filter((id) => this.pinned(id).some((store) => !present.has(store))));
  }

  protected override storesNeededBy(part: number): number[][] {
    return this.history.columns.kinds[part] === RMW ? [] : this.pinned(part).map((id) => [id]);
  }

  private pinned(id: number): number[] {
    return [...(this.pins.get(id)?.values() ?? [])].filter(isStore);
  }
}

/** Runs the witness against a memory, in which a load sees its thread's pending store first. */
function pinsOf({ stretch, suspect, givers, witness }: Blame): Pins {
  const parts = new Parts(stretch);
  const { kinds } = stretch.columns;
  const pins: Pins = new Map();
  const memory = new Map<number, number>();
  const done = new Set([NONE]);
  for (const id of witness) {
    const spans = parts.spansOf(id);
    for (const span of parts.showsLoad(id) ? spans : []) {
      const [own = NONE] = parts.lastOwnStore(id, span.cell);
      const seen = done.has(own) ? (memory.get(span.cell) ?? INITIAL) : own;
      const sources = parts.sourcesOf(id, span);
      const likely = id === suspect ? givers[span.offset] : seen;
      // The witness leaves out when the parts of an operation take effect.
      const source = sources.find((each) => each === likely) ?? sources.findLast((at) => at < id);
      if (source !== undefined) pins.set(id, (pins.get(id) ?? new Map()).set(span.cell, source));
    }
    if (kinds[id] & WRITE) for (const { cell } of spans) memory.set(cell, id);
    done.add(id);
  }
  return pins;
}

/** The pins that `from` can state, which spare the engine a search. */
function nameable({ length, columns }: History, pins: Pins): Int32Array {
  const { addresses, widths, masks, marks } = columns;
  const named = new Int32Array(length).fill(NONE);
  for (const [load, byCell] of pins) {
    const [source, other] = new Set(byCell.values());
    const isAlike =
      addresses[source] === addresses[load] &&
      widths?.[source] === widths?.[load] &&
      masks?.[source] === masks?.[load] &&
      !((marks?.[source] ?? 0) & STORED_UNKNOWN);
    if (other === undefined && (source === INITIAL || isAlike)) named[load] = source;
  }
  return named;
}
