// A proof or an outline in words, cut to a size that a person can read.
import { ascendingSet } from "../base/arrays.js";
import type { Edge } from "../engine/result.js";
import type {
  Argument,
  ByteSources,
  CycleArgument,
  ExplainedViolation,
  Outline,
  ProofEdge,
  Reading,
  StoreOrder,
} from "../explain/explanation.js";
import type { Parts } from "../explain/parts.js";
import { addressText } from "../formats/axe-writer.js";
import { withCommas } from "../base/wording.js";

/** Further cases are left out once those before them have this many steps. */
const ENOUGH_STEPS = 60;
const MOST_CHAINS = 12;
const MOST_STEPS = 40;

export interface Step extends Edge {
  /** What the reason alone does not say. */
  note: string;
  /** Mostly the reason's name. */
  label: string;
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
  /** The contradiction, where it is no cycle. */
  remark?: string;
}

interface Case {
  assumptions: string[];
  argument: Extract<Argument, { kind: "cycle" | "conflicting-values" }>;
}

export class SceneWriter {
  readonly omissions = new Set<string>();
  /** All of the proof's, shown or not. */
  caseCount = 0;

  constructor(
    private readonly parts: Parts,
    private readonly explained: ExplainedViolation,
    private readonly place: (id: number) => string,
  ) {}

  scenes(): Scene[] {
    const { proof, localCore, outline, byteSources, violation } = this.explained;
    if (byteSources) return [this.byByte(byteSources)];
    if (outline && !localCore) return [this.outlined(outline)];
    const whole = (localCore ?? proof)?.argument;
    if (!whole) {
      const steps = violation.cycle?.map((edge) => this.step(edge)) ?? [];
      const chains = steps.length > 0 ? [this.chain("The cycle", true, steps)] : [];
      return [{ assumptions: "", chains }];
    }
    const cases = this.casesOf(whole, []);
    this.caseCount = cases.length;
    return this.limited(cases, casesWorthShowing(cases), "cases").map(
      ({ assumptions, argument }, index) => {
        const label = (cases.length > 1 ? `Case ${index + 1}: ` : "") + assumptions.join(", ");
        if (argument.kind === "cycle")
          return { assumptions: label, chains: this.chainsOf(argument) };
        const [one, other] = argument.readings.map((reading) => this.nameOf(reading));
        const remark = `The trace does not show the value that both ${one} and ${other} take, but they cannot differ.`;
        return { assumptions: label, chains: [], remark };
      },
    );
  }

  /** An arrow from each store to the load. */
  private byByte({ load, from }: ByteSources): Scene {
    const { history } = this.parts;
    const value = BigInt(history.value(history.columns.readValues[load]));
    const digits = (byte: number): string =>
      BigInt.asUintN(8, value >> BigInt(8 * byte))
        .toString(16)
        .padStart(2, "0");
    const stores = ascendingSet(from.filter((source) => typeof source === "number"));
    const chains = stores.map((store) => {
      const label = bytesFrom(from, store);
      const picture = from.map((source, byte) => (source === store ? digits(byte) : "__"));
      const note = `0x${picture.reverse().join("")}`;
      const step: Step = { from: store, to: load, reason: "reads-from", note, label };
      return this.chain(`From the store on ${this.place(store)}`, true, [step]);
    });
    return { assumptions: "", chains };
  }

  private outlined({ load, missed, chain }: Outline): Scene {
    const title = `The load on ${this.place(load)} misses the store on ${this.place(missed)}, which comes before it`;
    const note = "no newer store can have given the load its value";
    const closing = this.step({ from: load, to: missed, reason: "overwritten-by" }, note);
    return {
      assumptions: "",
      chains: [this.chain(title, true, [...chain.map((edge) => this.step(edge)), closing])],
    };
  }

  private casesOf(argument: Argument, assumptions: string[]): Case[] {
    if (argument.kind === "unwritten-value") return [];
    if (!("cases" in argument)) return [{ assumptions, argument }];
    return argument.cases.flatMap((inner, index) => {
      const assumption =
        argument.kind === "store-cases"
          ? this.storesBefore(argument.stores[index], argument.stores[1 - index])
          : this.takes(argument, argument.sources[index]);
      return this.casesOf(inner, [...assumptions, assumption]);
    });
  }

  private chainsOf({ storeOrders: all, cycle }: CycleArgument): Chain[] {
    const { threads } = this.parts.history.columns;
    // That an atomic follows the store which it loads needs no paragraph.
    const isPlain = ({ later, path: [first] }: StoreOrder): boolean =>
      first.reason === "reads-from" && first.to === later && first.through === undefined;
    const storeOrders = all.filter((order) => !isPlain(order));
    const replaces = (store: number, older: number): boolean =>
      all.some((order) => order.earlier === older && order.later === store && isPlain(order));
    const basis = (earlier: number, later: number): string => {
      const index = storeOrders.findIndex(
        (each) => each.earlier === earlier && each.later === later,
      );
      if (index >= 0) return `store order ${letter(index)}`;
      if (replaces(later, earlier)) return "reads from";
      return threads[earlier] === threads[later] && earlier < later
        ? "program order"
        : "the assumption";
    };
    const stepOf = (edge: ProofEdge): Step => {
      const { from, to, reason, source, through = from } = edge;
      if (reason === "store-order")
        return this.step(edge, basis(from, to).replace("store order", "see"));
      if (source === undefined) return this.step(edge);
      const takes = this.takes({ reader: through }, source);
      if (source === "init") return this.step(edge, takes);
      if (replaces(to, source)) return this.step(edge, `${takes}, as ${this.place(to)} does`);
      return this.step(edge, `${takes}, which is older by ${basis(source, to)}`);
    };
    const supports = this.limited(storeOrders, MOST_CHAINS, "store orders").map(
      ({ earlier, later, path }, index) => {
        const { to: end } = path[path.length - 1];
        const title = `Store order ${letter(index)}: ${this.storesBefore(earlier, later)}`;
        return this.chain(
          title,
          false,
          path.map(stepOf),
          end === later ? "" : `and ${this.takes({ reader: end }, later)}`,
        );
      },
    );
    return [
      this.chain("The cycle: each must come before the next", true, cycle.map(stepOf)),
      ...supports,
    ];
  }

  /** Under sc, program order needs no rule to be named. */
  private step(edge: ProofEdge, remark = this.remarkOn(edge)): Step {
    const { from, to, reason, rule, toPart } = edge;
    const cited = this.explained.model === "sc" && reason === "program-order" ? "" : rule;
    const note = [toPart && `its ${toPart}`, cited, remark].filter(Boolean).join("; ");
    return { from, to, reason, note, label: reason.replace("-", " ") };
  }

  private remarkOn({ from, to, reason, rule }: ProofEdge): string {
    const { history } = this.parts;
    const { responseTimes, positions } = history.columns;
    const { table } = this.explained;
    const isTimed = table
      ? table.keeps[rule ?? ""]?.when === "answered first"
      : rule?.includes("response");
    if (reason === "real-time" || (reason === "dependency" && isTimed)) {
      return `answered at ${responseTimes?.[from]}, before the request at ${this.parts.requestTimeOf(to)}`;
    }
    if (reason === "window") {
      const distance = (positions?.[to] ?? to) - (positions?.[from] ?? from);
      return distance > 0 ? `${withCommas(distance)} operations later in the log` : "";
    }
    if (reason !== "final-value") return "";
    return from === to ? "the initial value is left at the end" : `${this.place(to)} stores last`;
  }

  private storesBefore(earlier: number, later: number): string {
    return `${this.place(earlier)} stores before ${this.place(later)}`;
  }

  private nameOf({ reader }: Reading): string {
    return typeof reader === "number"
      ? this.place(reader)
      : `the final ${addressText(reader.final)}`;
  }

  private takes({ reader, byte }: Reading, source: number | "init"): string {
    const value = source === "init" ? "the initial value" : `the value of ${this.place(source)}`;
    const where = byte === undefined ? "" : ` at byte ${byte}`;
    if (typeof reader === "number") return `${this.place(reader)} loads ${value}${where}`;
    return `${addressText(reader.final)} ends with ${value}${where}`;
  }

  private chain(title: string, isCycle: boolean, steps: Step[], conclusion = ""): Chain {
    return { title, isCycle, steps: this.limited(steps, MOST_STEPS, "steps"), conclusion };
  }

  private limited<Item>(items: Item[], most: number, what: string): Item[] {
    if (items.length > most) this.omissions.add(`Some ${what} are left out; --json has them all.`);
    return items.slice(0, most);
  }
}

/** Such as "bytes 0, 1 and 3". Empty if the source gives none. */
export function bytesFrom(sources: ByteSources["from"], source: (typeof sources)[0]): string {
  const bytes = [...sources.keys()].filter((byte) => sources[byte] === source);
  if (bytes.length < 2) return bytes.map((byte) => `byte ${byte}`).join("");
  return `bytes ${bytes.slice(0, -1).join(", ")} and ${bytes.at(-1)}`;
}

function casesWorthShowing(cases: Case[]): number {
  let count = 0;
  for (let steps = 0; count < cases.length && steps < ENOUGH_STEPS; count++) {
    const { argument } = cases[count];
    const paths =
      argument.kind === "cycle"
        ? [argument.cycle, ...argument.storeOrders.map(({ path }) => path)]
        : [argument.readings];
    steps += paths.flat().length;
  }
  return count;
}

/** Store orders have letters, because the arrows of a picture have numbers. */
function letter(index: number): string {
  return String.fromCharCode(65 + (index % 26)) + (index < 26 ? "" : Math.floor(index / 26));
}
