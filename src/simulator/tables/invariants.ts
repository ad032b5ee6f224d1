import { InputError } from "../../history/input-error.js";
import { described } from "../../history/words.js";
import type { Machine, Request } from "../protocol.js";
import { demandObject, hits } from "./compile.js";
import { newMessage } from "./controller.js";
import type { Access, Invariants, Line, ProtocolTables, Variant } from "./transitions.js";

const DERIVED = ["single-writer", "latest-value"] as const;

/** What a cache can do with a line without asking anyone. Who may store may also load. */
export type Right = "none" | "load" | "store";

export function invariantsOf({ invariants = {} }: ProtocolTables): Invariants {
  demandObject(invariants, "invariants", "functions, by name");
  const own: Invariants["own"] = [];
  for (const [name, given] of Object.entries(invariants)) {
    if (typeof given === "function") own.push([name, given]);
    else if (given !== false) {
      throw new InputError(`the invariant ${name} must be a function, not ${described(given)}`);
    } else if (!DERIVED.some((derived) => derived === name)) {
      throw new InputError(`only ${DERIVED.join(" and ")} can be waived, not ${name}`);
    }
  }
  const [singleWriter, latestValue] = DERIVED.map((name) => !(name in invariants));
  return { singleWriter, latestValue, own };
}

/** The tables tell: an access needs nobody's leave if its cell has `hit`. */
export function rightOf({ tables, cache }: Variant, line: Line, thread: number, addr = 0): Right {
  const wouldHit = (type: string, kind: Request["kind"]): boolean => {
    const access = { request: { kind, thread, addr, value: 0, issued: 0 }, done() {} };
    const event = tables.classify?.(line, newMessage(thread, type, line.index, undefined, access));
    return hits(cache.get(line.state)?.get(event ?? type));
  };
  if (wouldHit("Store", "write")) return "store";
  return wouldHit("Load", "read") ? "load" : "none";
}

/** Checks the invariants as a run goes. A store takes effect when its access is done. */
export class Monitor {
  /** By address, the values so far. */
  private readonly values = new Map<number, number[]>();
  /** The values of stores that are under way, which others may already see. */
  private readonly coming = new Set<number>();

  constructor(
    private readonly machine: Machine,
    private readonly variant: Variant,
  ) {}

  /** The access to give to the protocol in place of this one. */
  follow({ request, done }: Access): Access {
    const { kind, thread, addr, value } = request;
    if (kind !== "read") this.coming.add(value);
    const values = this.values.get(addr) ?? [0];
    this.values.set(addr, values);
    const latestAtStart = values.length - 1;
    const finish = (found?: number): void => {
      // A load may take effect at any time between its start and its end.
      const isRecent = kind === "read" && values.includes(found as number, latestAtStart);
      const isOld = kind !== "write" && found !== undefined && !isRecent && this.isOld(addr, found);
      if (kind !== "read") {
        this.coming.delete(value);
        values.push(value);
      }
      done(found);
      if (isOld) this.broken("latest-value", `an access of cache ${thread} found an old value`);
    };
    return { request, done: finish };
  }

  /** `copies` has one line as each cache knows it, and then as the home does. */
  check(copies: Line[]): void {
    const { singleWriter, own } = this.variant.invariants;
    const caches = copies.slice(0, -1);
    const { index } = copies[0];
    const start = index * this.machine.settings.lineWords;
    const rights = caches.map((line, cache) => rightOf(this.variant, line, cache, start));
    const writer = singleWriter ? rights.indexOf("store") : -1;
    const may = (cache: number): string =>
      `cache ${cache} may ${rights[cache]} in state ${caches[cache].state}`;
    for (const [cache, { words }] of caches.entries()) {
      if (rights[cache] === "none") continue;
      if (writer >= 0 && writer !== cache) {
        this.broken("single-writer", `on line ${index}, ${may(writer)} while ${may(cache)}`);
      }
      if (words.some((word, offset) => this.isOld(start + offset, word))) {
        this.broken("latest-value", `on line ${index}, ${may(cache)} but holds an old value`);
      }
    }
    for (const [name, holds] of own) {
      if (holds(caches, copies[caches.length])) continue;
      const states = caches.map(({ state }) => state).join(", ");
      const home = copies[caches.length].state;
      this.broken(name, `line ${index} is in ${states} in the caches, and ${home} at the home`);
    }
  }

  private isOld(addr: number, value: number): boolean {
    const { latestValue } = this.variant.invariants;
    return latestValue && value !== (this.values.get(addr)?.at(-1) ?? 0) && !this.coming.has(value);
  }

  private broken(name: string, how: string): never {
    return this.machine.fail(`the invariant "${name}" is broken: ${how}`);
  }
}
