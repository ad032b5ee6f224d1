import { textOf } from "../../bytes.js";
import { CR, LF, lineEnd } from "../../lines.js";
import type { Site } from "../recorder.js";
import type { Scanner } from "../scanner.js";
import type { Gem5Site, SiteDecoder } from "./decoder.js";
import type { Result } from "./result.js";

const COLON = ":".charCodeAt(0);
const SEPARATOR = " :";

/** The part of a line that is the same each time: from the program counter up to the result. */
export interface KnownLine {
  /** From `Scanner.remember`. */
  text: number;
  site: Gem5Site;
  /** The line that came after it last time, which spares most searches. */
  next: KnownLine | undefined;
  sameHash: KnownLine | undefined;
}

/** Recognises lines by their bytes, so that each instruction is decoded once. */
export class Sites {
  private readonly byPlace = new Map<number, KnownLine>();

  constructor(
    private readonly scanner: Scanner,
    private readonly result: Result,
    private readonly decoder: SiteDecoder,
  ) {}

  /** Reads a line from its program counter on. Undefined if it is damaged. */
  read(previous: KnownLine | undefined, macro: Site | undefined): KnownLine | undefined {
    const expected = previous?.next;
    if (expected !== undefined && this.matches(expected)) return expected;
    const hash = this.placeHash();
    let known = this.byPlace.get(hash);
    while (known !== undefined && !this.matches(known)) known = known.sameHash;
    known ??= this.learn(hash, macro);
    if (previous) previous.next = known;
    return known;
  }

  /** A line is "place : disassembly : class : result". That of a macro-op ends after the second. */
  private learn(hash: number, macro: Site | undefined): KnownLine | undefined {
    const { scanner, result } = this;
    const { bytes, at: start } = scanner;
    const end = lineEnd(bytes, start);
    const line = textOf(bytes, start, end);
    const [first, last] = [line.indexOf(SEPARATOR), line.lastIndexOf(SEPARATOR)];
    if (first < 0) return undefined;
    const isMacro = first === last;
    // A symbol may have characters of several bytes, but a result has none.
    scanner.at = isMacro ? end : end - (line.length - last - SEPARATOR.length);
    const fixedEnd = scanner.at;
    if (!result.read()) return undefined;
    const body = line.slice(first + SEPARATOR.length, isMacro ? undefined : last);
    const site = this.decoder.decode(line.slice(0, first), body, isMacro, result, macro);
    if (!site) return undefined;
    const text = scanner.remember(bytes.subarray(start, fixedEnd));
    const known = { text, site, next: undefined, sameHash: this.byPlace.get(hash) };
    this.byPlace.set(hash, known);
    return known;
  }

  private matches({ text, site }: KnownLine): boolean {
    const { scanner, result } = this;
    const { at } = scanner;
    if (scanner.takesAll(text) && result.read() && (result.isBlank || !site.isMacro)) return true;
    scanner.at = at;
    return false;
  }

  private placeHash(): number {
    const { bytes } = this.scanner;
    let { at } = this.scanner;
    let hash = 0;
    for (let byte; (byte = bytes[at]) !== COLON && byte !== LF && byte !== CR; at++) {
      hash = (Math.imul(hash, 31) + byte) & 0x3fffffff;
    }
    return hash;
  }
}
