import type {
  Argument,
  CycleArgument,
  ExplainedViolation,
  Reader,
} from "../explain/explanation.js";
import { Parts } from "../explain/parts.js";
import { addressText } from "../formats/axe-writer.js";
import { INITIAL, type History } from "../history/history.js";
import { withCommas } from "../base/wording.js";
import type { Edge, EdgeReason } from "../engine/result.js";
import { counted } from "../base/wording.js";
import { displayedAddress, displayedOperation } from "./display.js";

// An explanation in words, cut to a size that a person can read. Text, DOT and HTML all show this.

const MOST_OPERATIONS = 60;
/** Further cases are left out once those before them have this many steps. */
const ENOUGH_STEPS = 60;
const MOST_CHAINS = 12;
const MOST_STEPS = 40;

export const REASON_LABELS: Record<EdgeReason, string> = {
  "program-order": "program order",
  fence: "fence",
  dependency: "dependency",
  "reads-from": "reads from",
  "store-order": "store order",
  "overwritten-by": "overwritten by",
  "final-value": "final value",
  synchronisation: "synchronisation",
  window: "window",
  "real-time": "real time",
};

export interface ShownOperation {
  id: number;
  thread: number;
  /** Such as "line 12". */
  place: string;
  text: string;
}

export interface Step extends Edge {
  /** What the reason alone does not say. */
  note: string;
}

/** The cycle, or a path that forces a store order. */
export interface Chain {
  title: string;
  isCycle: boolean;
  steps: Step[];
  conclusion: string;
}

/** One case of a proof, or all of a proof that has no cases. */
export interface Scene {
  assumptions: string;
  chains: Chain[];
}

export interface Story {
  /** The pattern, the size of the core, and the model that allows it. */
  headline: string;
  /** Those of the core, ascending. Of a large core, those that the steps mention. */
  operations: ShownOperation[];
  /** The `init` and `final` lines of the core. */
  memory: string[];
  /** Sentences for before the scenes, and for after them. */
  introduction: string[];
  scenes: Scene[];
  omissions: string[];
}

interface Case {
  assumptions: string[];
  sources: Map<number, number>;
  argument: CycleArgument;
}

export function storyOf(history: History, explained: ExplainedViolation): Story {
  return new Narrator(history, explained).story();
}

class Narrator {
  private readonly parts: Parts;
  private readonly place: (id: number) => string;
  private readonly omissions = new Set<string>();

  constructor(
    private readonly history: History,
    private readonly explained: ExplainedViolation,
  ) {
    this.parts = new Parts(history);
    // JSON may have all its operations on one line.
    const sample = explained.core.slice(0, MOST_OPERATIONS);
    const linesDiffer = new Set(sample.map((id) => history.line(id))).size === sample.length;
    this.place = (id) => (linesDiffer ? history.where(id) : `operation ${id}`);
  }

  story(): Story {
    const { proof, violation } = this.explained;
    const cases = proof ? this.casesOf(proof.argument, [], new Map()) : [];
    const scenes = this.limited(cases, casesWorthShowing(cases), "cases").map((each, index) =>
      this.scene(each, cases.length > 1 ? `Case ${index + 1}: ` : ""),
    );
    if (!proof && violation.cycle?.length) {
      const steps = violation.cycle.map((edge) => ({ ...edge, note: "" }));
      scenes.push({ assumptions: "", chains: [this.chain("The cycle", true, steps, "")] });
    }
    const operations = this.shownOperations(scenes);
    const introduction =
      cases.length > 1
        ? [
            `No single cycle shows it. There are ${withCommas(cases.length)} cases, and each has one.`,
          ]
        : cases.length === 0
          ? [`${capitalised(violation.message)}.`]
          : [];
    const memory = this.memoryLines(operations);
    const omissions = [...this.omissions];
    return { headline: this.headline(), operations, memory, introduction, scenes, omissions };
  }

  private headline(): string {
    const { pattern, core, minimal, coreAllowedBy } = this.explained;
    const size = counted(core.length, "operation");
    const sentences = [
      pattern && capitalised(pattern),
      minimal ? `Minimal core: ${size}` : `Core: ${size}, not known to be minimal`,
      coreAllowedBy && `The strongest model that allows it is ${coreAllowedBy}`,
      coreAllowedBy === null && "No model from sc to pow allows it",
    ];
    return `${sentences.filter(Boolean).join(". ")}.`;
  }

  private casesOf(argument: Argument, assumptions: string[], sources: Case["sources"]): Case[] {
    if (argument.kind === "unwritten-value" || argument.kind === "conflicting-values") return [];
    if (argument.kind === "cycle") return [{ assumptions, sources, argument }];
    return argument.cases.flatMap((inner, index) => {
      if (argument.kind === "store-cases") {
        const [earlier, later] = index === 0 ? argument.stores : argument.stores.toReversed();
        return this.casesOf(inner, [...assumptions, this.storesBefore(earlier, later)], sources);
      }
      const { reader, sources: listed } = argument;
      const source = listed[index] === "init" ? INITIAL : listed[index];
      const known = typeof reader === "number" ? new Map(sources).set(reader, source) : sources;
      return this.casesOf(inner, [...assumptions, this.takes(reader, source)], known);
    });
  }

  private storesBefore(earlier: number, later: number): string {
    return `${this.place(earlier)} stores before ${this.place(later)}`;
  }

  private takes(reader: Reader, source: number): string {
    const value = source === INITIAL ? "the initial value" : `the value of ${this.place(source)}`;
    if (typeof reader === "number") return `${this.place(reader)} loads ${value}`;
    return `${addressText(reader.final)} ends with ${value}`;
  }

  private scene({ assumptions, sources, argument }: Case, label: string): Scene {
    const { storeOrders, cycle } = argument;
    const sourceOf = (load: number): number =>
      sources.get(load) ?? this.parts.sourcesOf(load, this.parts.spansOf(load)[0])[0];
    const basis = (earlier: number, later: number): string => {
      const index = storeOrders.findIndex(
        (each) => each.earlier === earlier && each.later === later,
      );
      if (index >= 0) return `store order ${letter(index)}`;
      const { threads } = this.history.columns;
      const inThread = threads[earlier] === threads[later] && earlier < later;
      return inThread ? "program order" : "the assumption";
    };
    const noteOn = ({ from, to, reason }: Edge): string => {
      if (reason === "store-order") return basis(from, to).replace("store order", "see");
      if (reason !== "overwritten-by") return this.remarkOn({ from, to, reason });
      const source = sourceOf(from);
      const older = source === INITIAL ? "" : `, which is older by ${basis(source, to)}`;
      return `${this.takes(from, source)}${older}`;
    };
    const steps = (path: Edge[]): Step[] => path.map((edge) => ({ ...edge, note: noteOn(edge) }));
    const chains = this.limited(storeOrders, MOST_CHAINS, "store orders").map(
      ({ earlier, later, path }, index) => {
        const { to: end } = path[path.length - 1];
        const title = `Store order ${letter(index)}: ${this.storesBefore(earlier, later)}`;
        const conclusion = end === later ? "" : `and ${this.takes(end, later)}`;
        return this.chain(title, false, steps(path), conclusion);
      },
    );
    const title = "The cycle: each must come before the next";
    return {
      assumptions: label + assumptions.join(", "),
      chains: [this.chain(title, true, steps(cycle), ""), ...chains],
    };
  }

  private remarkOn({ from, to, reason }: Edge): string {
    const { responseTimes } = this.history.columns;
    if (reason === "dependency") {
      return `answered at ${responseTimes?.[from]}, before the request at ${this.parts.requestTimeOf(to)}`;
    }
    if (reason !== "final-value") return "";
    return from === to ? "the initial value is left at the end" : `${this.place(to)} stores last`;
  }

  private chain(title: string, isCycle: boolean, steps: Step[], conclusion: string): Chain {
    return { title, isCycle, steps: this.limited(steps, MOST_STEPS, "steps"), conclusion };
  }

  private shownOperations(scenes: Scene[]): ShownOperation[] {
    const { history, explained } = this;
    let ids = explained.core;
    if (ids.length > MOST_OPERATIONS) {
      const steps = scenes.flatMap(({ chains }) => chains.flatMap((chain) => chain.steps));
      const mentioned = new Set(steps.flatMap(({ from, to }) => [from, to]));
      const { operations } = explained.violation;
      const named = operations.length > 0 ? operations : ids;
      ids = mentioned.size > 0 ? [...mentioned] : named.slice(0, MOST_OPERATIONS);
      this.omissions.add(`Only ${ids.length} operations of the core are shown.`);
    }
    if (!explained.minimal || ids !== explained.core) {
      this.omissions.add('"seqcheck shrink" prints a whole minimal core, however long that takes.');
    }
    return ids
      .toSorted((left, right) => left - right)
      .map((id) => ({
        id,
        thread: history.thread(id),
        place: this.place(id),
        text: displayedOperation(history, id) + this.timesOf(id),
      }));
  }

  /** Only wmo and pow look at times. */
  private timesOf(id: number): string {
    const { request, response } = this.history.operation(id);
    const matter = ["wmo", "pow"].includes(this.explained.model);
    return matter && (request ?? response) !== undefined
      ? ` @ ${request ?? ""}:${response ?? ""}`
      : "";
  }

  private memoryLines(operations: ShownOperation[]): string[] {
    const { history, parts } = this;
    const finalNames = new Set(this.explained.coreFinals.slice(0, MOST_OPERATIONS));
    const finals = parts.finals().filter((part) => finalNames.has(parts.nameOf(part)));
    const starts = [...operations.map(({ id }) => id), ...finals].flatMap((part) =>
      parts.initialsOf(part),
    );
    const describe = (when: "initial" | "final", address: number): string => {
      const { value = 0, line } = history.columns[when].get(address) ?? {};
      const text = `${displayedAddress(history, address)} == ${history.value(value)}`;
      return `${line ? `line ${line}  ` : ""}${when === "initial" ? "init" : when} ${text}`;
    };
    return [
      ...Array.from(new Set(starts), (address) => describe("initial", address)),
      ...finals.map((part) => describe("final", parts.addressOf(part))),
    ];
  }

  private limited<Item>(items: Item[], most: number, what: string): Item[] {
    if (items.length > most) this.omissions.add(`Some ${what} are left out; --json has them all.`);
    return items.slice(0, most);
  }
}

function casesWorthShowing(cases: Case[]): number {
  let count = 0;
  for (let steps = 0; count < cases.length && steps < ENOUGH_STEPS; count++) {
    const { cycle, storeOrders } = cases[count].argument;
    steps += storeOrders.reduce((sum, { path }) => sum + path.length, cycle.length);
  }
  return count;
}

/** Store orders have letters, because the arrows of a picture have numbers. */
function letter(index: number): string {
  return String.fromCharCode(65 + (index % 26)) + (index < 26 ? "" : Math.floor(index / 26));
}

function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The operations of each thread, by ascending thread number. */
export function lanesOf(operations: ShownOperation[]): ShownOperation[][] {
  const threads = [...new Set(operations.map(({ thread }) => thread))];
  return threads
    .sort((left, right) => left - right)
    .map((thread) => operations.filter((operation) => operation.thread === thread));
}
