import { bytesOf } from "../../bytes.js";
import { CR, LF, squeezed } from "../../lines.js";
import type { Site } from "../recorder.js";
import type { Scanner } from "../scanner.js";
import type { Fields, Gem5Site, SiteDecoder } from "./decoder.js";
import type { Result } from "./result.js";

const SEPARATOR = /\s:(?=\s|$)/;
const COLON = ":".charCodeAt(0);

/** The part of a line that is the same each time: from the program counter up to the result. */
export interface KnownLine {
  text: DataView;
  site: Gem5Site;
  /** The line that came after it last time, which spares most searches. */
  next: KnownLine | undefined;
}

export function viewOf(text: string): DataView {
  const bytes = bytesOf(text);
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Recognises lines by their bytes, so that each instruction is decoded once. */
export class Sites {
  private readonly byPlace = new Map<number, KnownLine[]>();

  constructor(
    private readonly scanner: Scanner,
    private readonly result: Result,
    private readonly decoder: SiteDecoder,
  ) {}

  /** Reads the rest of a line from its program counter on, if such a line has been seen. */
  find(previous: KnownLine | undefined): KnownLine | undefined {
    const expected = previous?.next;
    if (expected !== undefined && this.matches(expected)) return expected;
    const found = this.byPlace.get(this.placeHash())?.find((known) => this.matches(known));
    if (previous) previous.next = found;
    return found;
  }

  /** The same for a new line, whose `text` the scanner stands at. Undefined if it is damaged. */
  learn(text: string, macro: Site | undefined): KnownLine | undefined {
    const { fields, fixed } = split(text);
    const hash = this.placeHash();
    const view = viewOf(fixed);
    if (fields.texts.length === 0 || !this.scanner.takesAll(view) || !this.result.read())
      return undefined;
    const known = {
      text: view,
      site: this.decoder.decode(fields, this.result, macro),
      next: undefined,
    };
    this.byPlace.set(hash, [...(this.byPlace.get(hash) ?? []), known]);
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
    let hash = 0;
    for (
      let { at } = this.scanner, byte;
      (byte = bytes[at]) !== COLON && byte !== LF && byte !== CR;
      at++
    ) {
      hash = (Math.imul(hash, 31) + byte) & 0x3fffffff;
    }
    return hash;
  }
}

/** A line is "place : disassembly : class : result". That of a macro-op ends after the second. */
function split(text: string): { fields: Fields; fixed: string } {
  const [place, ...texts] = text.split(SEPARATOR);
  const isMacro = texts.length < 2;
  const fixed = isMacro ? text.trimEnd() : text.slice(0, text.length - (texts.pop() ?? "").length);
  const hasClass = texts.length > 1 && /^\s*\w+\s*$/.test(texts[texts.length - 1]);
  const opClass = hasClass ? (texts.pop() ?? "") : "";
  const isIndented = texts[0]?.startsWith("   ");
  return {
    fields: { place: squeezed(place), texts: texts.map(squeezed), opClass, isIndented, isMacro },
    fixed,
  };
}
