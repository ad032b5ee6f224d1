import { withCommas } from "../base/wording.js";
import type { Spellings } from "./columns.js";
import { Comments } from "./comments.js";
import type { InputError } from "./input-error.js";
import { LargeValues } from "./large-values.js";
import { LIMITS } from "./limits.js";
import type { Address, Value } from "./operations.js";
import { fromBigInt } from "./values.js";

const SPELLED_NUMBER = /^(?:0|-?[1-9]\d*|0x[\da-f]+)$/i;

/** Further addresses are shown in plain hexadecimal, since each spelling costs a string. */
const MOST_SPELLINGS = 2 ** 16;

/** One spelling for each address: a number where that is exact, else a bigint, else the name. */
export function canonicalAddress(name: Address): Address {
  if (typeof name === "number") return name + 0;
  if (typeof name === "string" && !SPELLED_NUMBER.test(name)) return name;
  return fromBigInt(BigInt(name));
}

// Where a thread or address was last found. A guess is checked before it is used, so builders share
// these tables and never clear them.
const threadGuesses = new Int32Array(2 ** 13);
const addressGuesses = new Int32Array(2 ** 16);
const slotOf = (address: number): number => Math.imul(address, 0x9e3779b1 | 0) >>> 16;

/** Up to this many names are searched one by one, so that a small trace needs no Map. */
const FEW_NAMES = 16;

class Numbering<Name> {
  readonly names: Name[] = [];
  private indexes: Map<Name, number> | undefined = undefined;

  indexOf(name: Name): number {
    const { names, indexes } = this;
    const index = indexes ? (indexes.get(name) ?? -1) : names.indexOf(name);
    if (index >= 0) return index;
    indexes?.set(name, names.length);
    names.push(name);
    if (names.length === FEW_NAMES) this.indexes = new Map(names.map((known, at) => [known, at]));
    return names.length - 1;
  }
}

/** Turns the threads, addresses and values of a trace into the numbers that its columns hold. */
export abstract class Names {
  /** Whether messages show values in hexadecimal, and addresses unless `spell` says otherwise. */
  spellsInHex = false;
  /** Whether they show the values of this one trace so. */
  valuesInHex = false;
  timeScale: Spellings["timeScale"] = undefined;
  protected comments: Comments | undefined = undefined;
  /** A limit that a name has passed. It is reported with the line that brings the name. */
  protected passedLimit: Counted | undefined = undefined;
  private threadNumbering = new Numbering<number>();
  private addressNumbering = new Numbering<Address>();
  protected threadIds = this.threadNumbering.names;
  protected addressNames = this.addressNumbering.names;
  protected largeValues: LargeValues | undefined = undefined;
  private wideAddresses: { numbers: LargeValues; indexes: number[] } | undefined = undefined;
  private spelled: Map<Address, string> | undefined = undefined;

  protected abstract refusal(cause: string, line?: number): InputError;

  get addressCount(): number {
    return this.addressNames.length;
  }

  /** The index of a thread that was found lately, or else -1. */
  guessThread(threadId: number): number {
    const guess = threadGuesses[threadId & 0x1fff];
    return guess < this.threadIds.length && this.threadIds[guess] === threadId ? guess : -1;
  }

  guessAddress(name: number): number {
    const guess = addressGuesses[slotOf(name)];
    return guess < this.addressNames.length && this.addressNames[guess] === name ? guess : -1;
  }

  threadIndex(threadId: number): number {
    const guess = this.guessThread(threadId);
    if (guess >= 0) return guess;
    const index = this.within("threads", this.threadNumbering.indexOf(threadId));
    return (threadGuesses[threadId & 0x1fff] = index);
  }

  addressIndex(name: Address): number {
    if (typeof name !== "number") {
      const known = this.addressCount;
      const canonical = canonicalAddress(name);
      const index = this.within("addresses", this.addressNumbering.indexOf(canonical));
      if (index === known && typeof name === "string" && name !== String(canonical)) {
        this.spell(index, name);
      }
      return index;
    }
    const guess = this.guessAddress(name);
    if (guess >= 0) return guess;
    const index = this.within("addresses", this.addressNumbering.indexOf(name + 0));
    return (addressGuesses[slotOf(name)] = index);
  }

  /** The same, which also keeps how the input wrote an address when that is new. */
  spelledIndex(name: Address, spelling: string | undefined): number {
    const known = this.addressCount;
    const index = this.addressIndex(name);
    if (index === known && spelling !== undefined && spelling !== String(name))
      this.spell(index, spelling);
    return index;
  }

  /** The index of an address that no double holds, from its two signed 32-bit halves. */
  wideAddressIndex(high: number, low: number): number {
    const wide = (this.wideAddresses ??= { numbers: new LargeValues(), indexes: [] });
    const position = wide.numbers.indexOfHalves(high, low);
    return (wide.indexes[position] ??= this.addressIndex(wide.numbers.values[position]));
  }

  get takesSpellings(): boolean {
    return (this.spelled?.size ?? 0) < MOST_SPELLINGS;
  }

  /** Keeps how the input wrote an address, where that is not in plain decimal. */
  spell(address: number, spelling: string): void {
    if (this.takesSpellings) (this.spelled ??= new Map()).set(this.addressNames[address], spelling);
  }

  /** Keeps the UTF-8 text after the `#` of an operation's line. */
  setComment(line: number, bytes: Uint8Array, start: number, end: number): void {
    (this.comments ??= new Comments()).add(line, bytes, start, end);
  }

  valueCode(value: Value): number {
    if (value >= 0 && value <= Number.MAX_SAFE_INTEGER) return Number(value) + 0;
    const index = (this.largeValues ??= new LargeValues()).indexOf(BigInt(value));
    return -1 - this.within("largeValues", index);
  }

  /** The code of an unsigned 64-bit value that no double holds, from its two 32-bit halves. */
  wideValueCode(high: number, low: number): number {
    const index = (this.largeValues ??= new LargeValues()).indexOfHalves(high | 0, low | 0);
    return -1 - this.within("largeValues", index);
  }

  protected spellings(): Spellings | undefined {
    const { spelled, spellsInHex, comments, timeScale } = this;
    const valuesInHex = this.valuesInHex || spellsInHex;
    if (!spelled && !valuesInHex && !comments && !timeScale) return undefined;
    const othersInHex = spellsInHex || !this.takesSpellings;
    return { known: spelled ?? new Map(), othersInHex, valuesInHex, comments, timeScale };
  }

  protected forgetNames(): void {
    this.threadIds = (this.threadNumbering = new Numbering()).names;
    this.addressNames = (this.addressNumbering = new Numbering()).names;
    this.spelled = this.wideAddresses = this.timeScale = undefined;
    this.valuesInHex = false;
  }

  protected tooMany(limit: Counted, line?: number): InputError {
    const what = limit === "largeValues" ? "different values below 0 or above 2^53" : limit;
    return this.refusal(`the trace passes the limit of ${withCommas(LIMITS[limit])} ${what}`, line);
  }

  private within(limit: Counted, index: number): number {
    if (index >= LIMITS[limit]) this.passedLimit ??= limit;
    // One operation brings two values at most, so these names come with no operation.
    if (index > LIMITS[limit] + 1) throw this.tooMany(limit);
    return index;
  }
}

type Counted = "operations" | "threads" | "addresses" | "largeValues";
