// An explanation in words, cut to a size that a person can read. Text, DOT and HTML all show this.
import { groupedBy } from "../base/arrays.js";
import { counted, withCommas } from "../base/wording.js";
import type { Basis, ExplainedViolation } from "../explain/explanation.js";
import { Parts } from "../explain/parts.js";
import { startingFrom, type History } from "../history/history.js";
import { FENCE } from "../history/kinds.js";
import { DEPENDENCY_SORTS, linkedFrom, PAIRED } from "../history/links.js";
import { displayedAddress, displayedNote, displayedOperation, displayedTimes } from "./display.js";
import { leadOf, type Lead } from "./lead.js";
import { othersOf, type Others } from "./others.js";
import { bytesFrom, SceneWriter, type Scene } from "./scenes.js";

const MOST_OPERATIONS = 60;
/** Of a core that has no steps to choose by. */
const MOST_NAMED = 40;
const MOST_MEMORY_LINES = 8;
const OTHER_SOURCES =
  "Values repeat in this trace. Each load is shown with its likeliest source; the check ruled out the others too.";

export interface ShownOperation {
  id: number;
  thread: number;
  /** Such as "line 12". */
  place: string;
  text: string;
  /** Such as " @ 27865", or nothing. */
  times: string;
  /** Such as " (address: line 4)", or nothing. */
  links: string;
  /** Its instruction or its line's comment, or nothing. */
  note: string;
  isSuspect: boolean;
}

export interface Story {
  /** The load to look at first, or nothing. */
  lead: string;
  /** The pattern, the size of the core, and the model that allows it. */
  headline: string;
  /** Those of the core, ascending. Of a large core, those that the steps mention. */
  operations: ShownOperation[];
  /** The `init` and `final` lines of the core. */
  memory: string[];
  /** Sentences for before the scenes, and for after them. */
  introduction: string[];
  /** At least one, if only to show the operations. */
  scenes: Scene[];
  omissions: string[];
  others?: Others;
  /** It is a guide and no proof, so a text may leave out what does not fit a screen. */
  isBrief: boolean;
}

export function storyOf(history: History, explained: ExplainedViolation): Story {
  return new Narrator(startingFrom(history, explained.initial ?? "zero"), explained).story();
}

class Narrator {
  private readonly parts: Parts;
  private readonly place: (id: number) => string;
  private readonly writer: SceneWriter;
  private readonly lead: Lead | undefined;
  /** The local core, if there is one. */
  private readonly core: number[];

  constructor(
    private readonly history: History,
    private readonly explained: ExplainedViolation,
  ) {
    this.parts = new Parts(history);
    this.core = explained.localCore?.operations ?? explained.core;
    this.place = placeNamer(history, this.core.slice(0, MOST_OPERATIONS));
    this.writer = new SceneWriter(this.parts, explained, this.place);
    this.lead = leadOf(this.parts, explained, this.place);
  }

  story(): Story {
    const { violation, restsOn = [], byteSources, others } = this.explained;
    const scenes = this.writer.scenes();
    if (scenes.length === 0) scenes.push({ assumptions: "", chains: [] });
    const ids = this.shownIds(scenes);
    const operations = ids.map((id) => this.shown(id, ids));
    const { caseCount, omissions } = this.writer;
    const introduction = [
      caseCount === 0 && `${capitalised(violation.message)}.`,
      byteSources?.from.includes(null) === true &&
        `No recent store has its ${bytesFrom(byteSources.from, null)}.`,
      byteSources?.from.includes("init") === true &&
        `The initial value gives ${bytesFrom(byteSources.from, "init")}.`,
      caseCount > 1 &&
        `No single cycle shows it. There are ${withCommas(caseCount)} cases, and each has one.`,
      ...restsOn.map((basis) => this.sentenceOn(basis)),
    ].filter((sentence) => sentence !== false);
    const memory = this.memoryLines(ids);
    const isBrief = this.leavesOutSources();
    if (isBrief) omissions.add(OTHER_SOURCES);
    return {
      lead: this.lead?.sentence ?? "",
      headline: this.headline(),
      operations,
      memory,
      introduction,
      scenes,
      omissions: [...omissions],
      isBrief,
      others: others && othersOf(this.history, others, this.place),
    };
  }

  /** Whether a store that is not shown has bytes that the argument takes from one that is. */
  private leavesOutSources(): boolean {
    const { parts } = this;
    const isOpen = (id: number): boolean =>
      parts.showsLoad(id) && parts.spansOf(id).some((span) => parts.sourcesOf(id, span).length > 1);
    return this.explained.localCore?.argument !== undefined && this.core.some(isOpen);
  }

  private headline(): string {
    const { pattern, core, minimal, coreAllowedBy, restsOn = [] } = this.explained;
    const isTimed = restsOn.some((basis) => basis !== "initial");
    const size = counted(this.core.length, "operation");
    const whole = minimal ? `Minimal core: ${size}` : `Core: ${size}, not known to be minimal`;
    const sentences = [
      pattern && capitalised(pattern),
      this.core.length === core.length ? whole : `Local core: ${size}`,
      coreAllowedBy && !isTimed && `The strongest model that allows it is ${coreAllowedBy}`,
      coreAllowedBy === null && "No model from sc to pow allows it",
    ];
    return `${sentences.filter(Boolean).join(". ")}.`;
  }

  private sentenceOn(basis: Basis): string {
    const { model, window } = this.explained;
    if (basis === "initial")
      return "This violation rests on memory starting at 0: --initial unknown removes it.";
    const option = basis === "window" ? `--window ${window}` : "--real-time";
    return `This violation rests on ${option}: ${model} alone allows these operations.`;
  }

  /** Ascending. */
  private shownIds(scenes: Scene[]): number[] {
    const { core, minimal, outline, localCore, violation } = this.explained;
    if (localCore) return localCore.operations;
    const { omissions } = this.writer;
    let ids = core;
    if (outline || core.length > MOST_OPERATIONS) {
      const steps = scenes.flatMap(({ chains }) => chains.flatMap((chain) => chain.steps));
      const mentioned = steps.flatMap(({ from, to, reason }) => [
        from,
        to,
        ...(reason === "fence" ? this.fenceBetween(from, to) : []),
      ]);
      const { operations } = violation;
      const named = operations.length > 0 ? operations : core;
      const chosen = mentioned.length > 0 ? mentioned : named.slice(-MOST_NAMED);
      ids = [
        ...new Set(
          chosen.flatMap((id) => [id, ...linkedFrom(this.history.columns.links, id, PAIRED)]),
        ),
      ];
      omissions.add(
        `Only ${counted(ids.length, "operation")} are shown; the rest of the core is left out.`,
      );
    }
    if (!minimal || ids !== core)
      omissions.add('"seqcheck shrink" prints a whole minimal core, however long that takes.');
    return ids.toSorted((left, right) => left - right);
  }

  /** The core's only fence between two operations of a thread, if it has just one. */
  private fenceBetween(from: number, to: number): number[] {
    const { kinds, threads } = this.history.columns;
    const fences = this.explained.core.filter(
      (id) => from < id && id < to && kinds[id] === FENCE && threads[id] === threads[to],
    );
    return fences.length === 1 ? fences : [];
  }

  private shown(id: number, ids: number[]): ShownOperation {
    const { history } = this;
    return {
      id,
      thread: history.thread(id),
      place: this.place(id),
      text: displayedOperation(history, id),
      times: displayedTimes(history, id),
      links: this.linksOf(id, ids),
      note: displayedNote(history, id),
      isSuspect: id === this.lead?.load,
    };
  }

  /** Those that lead to an operation which is shown. */
  private linksOf(id: number, ids: number[]): string {
    const { links } = this.history.columns;
    const sorts = this.explained.model === "sc" ? {} : DEPENDENCY_SORTS;
    const phrases = Object.entries({ pair: PAIRED, ...sorts }).flatMap(([name, sort]) =>
      linkedFrom(links, id, sort)
        .filter((target) => ids.includes(target))
        .map(
          (target) =>
            `${name.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`)}: ${this.place(target)}`,
        ),
    );
    return phrases.length > 0 ? ` (${phrases.join(", ")})` : "";
  }

  private memoryLines(ids: number[]): string[] {
    const { history, parts } = this;
    const { coreFinals, localCore } = this.explained;
    const finalNames = new Set(localCore ? [] : coreFinals.slice(0, MOST_MEMORY_LINES));
    const finals = parts.finals().filter((part) => finalNames.has(parts.nameOf(part)));
    const starts = [...ids, ...finals].flatMap((part) => parts.initialsOf(part));
    const describe = (when: "initial" | "final", address: number): string => {
      const { value = 0, line } = history.columns[when].get(address) ?? {};
      const width = parts.spans.widthOfStated(when, address);
      const text = `${displayedAddress(history, address)}${width ? `:${width}` : ""} == ${history.valueSpelling(value)}`;
      return `${line ? `line ${line}  ` : ""}${when === "initial" ? "init" : when} ${text}`;
    };
    return [
      ...[...new Set(starts)]
        .slice(0, MOST_MEMORY_LINES)
        .map((address) => describe("initial", address)),
      ...finals.map((part) => describe("final", parts.addressOf(part))),
    ];
  }
}

/** JSON may have many operations on a line, and a litmus test has an instruction of each thread. */
function placeNamer(history: History, sample: number[]): (id: number) => string {
  const countOf = (keyOf: (id: number) => unknown): number => new Set(sample.map(keyOf)).size;
  const lines = countOf((id) => history.line(id));
  if (lines < sample.length && !history.columns.instructions) return (id) => `operation ${id}`;
  if (lines === countOf((id) => `${history.thread(id)} ${history.line(id)}`))
    return (id) => history.where(id);
  return (id) => (history.line(id) ? `thread ${history.thread(id)} ` : "") + history.where(id);
}

function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The operations of each thread, by ascending thread number. */
export function byThread(operations: ShownOperation[]): ShownOperation[][] {
  const columns = [...groupedBy(operations, ({ thread }) => thread).values()];
  return columns.sort(([left], [right]) => left.thread - right.thread);
}
