import type { Random } from "../../base/random.js";
import { atomicsOf, atomicWidthsOf, widthsOf, type Feature } from "./features.js";
import type { BareMetalTest } from "./options.js";

type Kind = "r" | "w" | "atomic" | "fence";
const isPlain = (kind: Kind): boolean => kind === "r" || kind === "w";

// The registers. t0 is for scratch, and a0 keeps the number of the hart.
const BASE = "s0";
const STEP = "s1";
const RUNS_LEFT = "s2";
/** The last value stored, by width. Narrow stores count alone, so that theirs repeat late. */
const COUNTERS: Record<number, string> = { 1: "s3", 2: "s4", 4: "s5", 8: "s5" };
const RESULTS = ["s8", "s9", "s10", "s11"];
/** Each operation of a burst has one of each. */
const ADDRESSES = ["a1", "a2", "a3", "a4", "a5", "a6"];
const VALUES = ["t1", "t2", "t3", "t4", "t5", "t6"];

/** Odd, so that its multiples are all distinct at every width. Neighbours differ in every byte. */
const SCRAMBLER = 0x9e3779b97f4a7c15n;
/** Far from 0, or the sum that an amoadd makes of two values would be a later value. */
const FIRST_VALUE = 0x6a09e667f3bcc908n;

const LETTERS: Record<number, string> = { 1: "b", 2: "h", 4: "w", 8: "d" };

const MOST_IN_FOCUS = 3;
const REFOCUS_CHANCE = 0.35;
const WIDEST_CHANCE = 0.4;
const DEPENDENCY_CHANCE = 0.06;
const DELAY_CHANCE = 0.15;
const GAP_CHANCE = 0.3;
const STORE_FENCE_LOAD_CHANCE = 0.5;
const SWAP_REACH = 16;

/**
 * Writes the code of one hart. It comes in bursts: first the addresses and values of a few
 * operations, and then those operations back to back, so that they meet in the pipeline.
 */
export class HartWriter {
  private readonly lines: string[] = [];
  private burst: string[] = [];
  /** How many of ADDRESSES and VALUES the burst has taken. */
  private taken = 0;
  private results = 0;
  /** The few words that the hart is busy with, so that it has hits as well as misses. */
  private focus: number[] = [];
  private lastWord = -1;
  private readonly kinds: Kind[];
  /** The index in `kinds` of the operation at hand. */
  private at = 0;
  /** The counters that a run has so far advanced an odd number of times. */
  private readonly oddCounters = new Set<string>();
  private readonly widths: number[];
  private readonly atomicWidths: number[];
  private readonly atomics: string[];

  /** `words` has the offset of each shared word. */
  constructor(
    private readonly test: BareMetalTest,
    private readonly words: number[],
    private readonly hart: number,
    private readonly random: Random,
  ) {
    this.kinds = this.drawKinds();
    this.widths = widthsOf(test);
    this.atomicWidths = atomicWidthsOf(test);
    this.atomics = atomicsOf(test);
  }

  write(): string {
    const { test, hart, lines, random } = this;
    lines.push(`hart${hart}:`);
    this.setUp();
    this.oddCounters.clear();
    lines.push(`hart${hart}_run:`);
    while (this.at < test.ops) {
      if (this.at === 0 || random.chance(REFOCUS_CHANCE)) this.refocus();
      // A pair may take two registers.
      const most = random.between(1, ADDRESSES.length - 1);
      for (; this.taken < most && this.at < test.ops; this.at++) this.operation();
      this.endBurst();
      if (this.draws("delays", DELAY_CHANCE)) this.delay();
    }
    // After an odd number of steps, an instruction goes through all values before it repeats one.
    for (const counter of new Set(Object.values(COUNTERS))) {
      if (!this.oddCounters.has(counter)) this.advance(counter);
    }
    lines.push(`addi ${RUNS_LEFT}, ${RUNS_LEFT}, -1`, `beqz ${RUNS_LEFT}, 1f`);
    lines.push(`jump hart${hart}_run, t0`, "1:", "jump finish, t0");
    return lines.map((line) => (line.endsWith(":") ? line : `  ${line}`)).join("\n");
  }

  private setUp(): void {
    const { test, hart, lines } = this;
    const scrambled = (count: number, start = 0n): string =>
      `0x${BigInt.asUintN(8 * test.wordBytes, start + BigInt(count) * SCRAMBLER).toString(16)}`;
    // Harts take turns among the multiples. A power of two keeps them apart in the low bits too.
    const turns = 2 ** Math.ceil(Math.log2(test.threads));
    lines.push(`li ${STEP}, ${scrambled(turns)}`, `li ${RUNS_LEFT}, ${test.runs}`);
    for (const width of [1, 2, 4])
      lines.push(`li ${COUNTERS[width]}, ${scrambled(hart, FIRST_VALUE)}`);
    for (const result of RESULTS) lines.push(`li ${result}, 0`);
    // A hart that has stored to every word can never load what memory started with.
    const width = Math.max(...this.widths);
    for (const word of this.words) {
      for (let offset = word; offset < word + test.wordBytes; offset += width) {
        this.advance(COUNTERS[width]);
        this.point(ADDRESSES[0], offset);
        lines.push(`s${LETTERS[width]} ${COUNTERS[width]}, 0(${ADDRESSES[0]})`);
      }
    }
  }

  /** The first words are drawn most, since a race needs two harts at the same ones. */
  private refocus(): void {
    const { random, words } = this;
    const draw = (): number => words[Math.floor(words.length * random.fraction() ** 2)];
    this.focus = Array.from({ length: random.between(1, MOST_IN_FOCUS) }, draw);
  }

  private drawKinds(): Kind[] {
    const { test, random } = this;
    const kinds = Array.from({ length: test.ops }, (): Kind => {
      const percentile = random.below(100);
      if (percentile < test.fences) return "fence";
      if (percentile < test.fences + test.atomics) return "atomic";
      return random.below(100) < test.stores ? "w" : "r";
    });
    const bring = (kind: Kind, place: number): void => {
      const distance = kinds.slice(place, place + SWAP_REACH).indexOf(kind);
      if (distance > 0) [kinds[place], kinds[place + distance]] = [kind, kinds[place]];
    };
    // Nearly every core lets loads pass stores, and a fence that fails to stop that shows only if two
    // harts try it at once. So many fences are moved between a store and a load.
    for (let place = 0; place < kinds.length; place++) {
      if (kinds[place] !== "fence" || !random.chance(STORE_FENCE_LOAD_CHANCE)) continue;
      bring("w", place);
      bring("fence", ++place);
      bring("r", ++place);
    }
    return kinds;
  }

  private operation(): void {
    const kind = this.kinds[this.at];
    if (this.results > 0 && this.draws("ctrl", DEPENDENCY_CHANCE)) this.branch();
    if (kind === "fence") this.fence();
    else if (kind === "atomic") this.atomic();
    else this.plainAccess();
  }

  private plainAccess(): void {
    const { test, random, widths } = this;
    const width = random.chance(WIDEST_CHANCE) ? Math.max(...widths) : random.pick(widths);
    const address = this.address(width);
    if (this.kinds[this.at] === "w") {
      const value = this.value(width);
      this.burst.push(`s${LETTERS[width]} ${value}, 0(${address})`);
    } else {
      const unsigned = width < test.wordBytes && random.chance(0.5) ? "u" : "";
      this.burst.push(`l${LETTERS[width]}${unsigned} ${this.result()}, 0(${address})`);
    }
  }

  private atomic(): void {
    const { random } = this;
    const name = random.pick(this.atomics);
    const width = random.pick(this.atomicWidths);
    const address = this.address(width);
    const value = this.value(width);
    const mnemonic = (stem: string): string => {
      const marks = (this.draws("aq", 0.5) ? "aq" : "") + (this.draws("rl", 0.5) ? "rl" : "");
      return `${stem}.${LETTERS[width]}${marks && "."}${marks}`;
    };
    if (name !== "lrsc") {
      this.burst.push(`${mnemonic(name)} ${this.result()}, ${value}, (${address})`);
      return;
    }
    // A store-conditional that fails is not tried again, so no core can hang on one.
    this.burst.push(`${mnemonic("lr")} ${this.result()}, (${address})`);
    if (isPlain(this.kinds[this.at + 1]) && this.draws("lrsc-gap", GAP_CHANCE)) {
      this.at++;
      this.plainAccess();
    }
    this.burst.push(`${mnemonic("sc")} ${this.result()}, ${value}, (${address})`);
  }

  /** Its sets mostly hold the accesses on either side, or it would forbid little. */
  private fence(): void {
    const { random, burst, kinds, at } = this;
    const setFor = (kind: Kind): string =>
      random.pick(isPlain(kind) ? [kind, "rw"] : ["r", "w", "rw"]);
    if (this.draws("fence.tso", 0.1)) burst.push("fence.tso");
    else if (!this.draws("partial-fences", 0.8)) burst.push("fence rw, rw");
    else burst.push(`fence ${setFor(kinds[at - 1])}, ${setFor(kinds[at + 1])}`);
  }

  /** A bit of the last result decides it, so that it is often mispredicted. */
  private branch(): void {
    this.burst.push(`andi t0, ${this.lastResult()}, 0x41`, "beqz t0, 1f", "nop", "1:");
  }

  /** Its length changes from run to run, so that the harts meet in ever new ways. */
  private delay(): void {
    const counter = COUNTERS[this.test.wordBytes];
    const shift = 8 * this.test.wordBytes - this.random.between(1, 5);
    this.advance(counter);
    this.lines.push(`srli t0, ${counter}, ${shift}`, "1:", "addi t0, t0, -1", "bgez t0, 1b");
  }

  /** Takes the next registers of the burst, and returns the one with an address to access. */
  private address(width: number): string {
    const { random } = this;
    // Accesses to one word are in order without a fence.
    const others = this.focus.filter((word) => word !== this.lastWord);
    const choices =
      this.kinds[this.at - 1] !== "fence" ? this.focus : others.length > 0 ? others : this.words;
    this.lastWord = random.pick(choices);
    const register = ADDRESSES[this.taken++];
    this.point(register, this.lastWord + width * random.below(this.test.wordBytes / width));
    return this.perhapsDependent("addr", register);
  }

  /** Returns a register with a new value, for the last address. */
  private value(width: number): string {
    const register = VALUES[this.taken - 1];
    this.advance(COUNTERS[width]);
    this.lines.push(`mv ${register}, ${COUNTERS[width]}`);
    return this.perhapsDependent("data", register);
  }

  private perhapsDependent(sort: Feature, register: string): string {
    if (this.results > 0 && this.draws(sort, DEPENDENCY_CHANCE)) {
      const result = this.lastResult();
      this.burst.push(`xor t0, ${result}, ${result}`, `add ${register}, ${register}, t0`);
    }
    return register;
  }

  private point(register: string, offset: number): void {
    this.lines.push(`li ${register}, 0x${offset.toString(16)}`);
    this.lines.push(`add ${register}, ${register}, ${BASE}`);
  }

  private advance(counter: string): void {
    this.lines.push(`add ${counter}, ${counter}, ${STEP}`);
    if (!this.oddCounters.delete(counter)) this.oddCounters.add(counter);
  }

  private result(): string {
    this.results++;
    return this.lastResult();
  }

  private lastResult(): string {
    return RESULTS[this.results % RESULTS.length];
  }

  private endBurst(): void {
    this.lines.push(...this.burst);
    this.burst = [];
    this.taken = 0;
  }

  private draws(feature: Feature, chance: number): boolean {
    return !this.test.without.includes(feature) && this.random.chance(chance);
  }
}
