import type { History } from "../history/history.js";
import { canonicalAddress } from "../history/names.js";
import type { Address } from "../history/operations.js";
import { quoted } from "../history/words.js";
import { parseStatements, type Statement } from "./axe-syntax.js";
import { SyntaxFault, tokenize } from "./axe-tokens.js";
import { Notes, warn, type Source } from "./reader.js";

const KEYWORD = /\b(?:check\s*$|(?:init|final)\s)/i;
/** After such text, a last word `check` is hardly part of a sentence. */
const LIKE_A_PREFIX = /[:\])>#\d]\s*$/;
/** Detection sees only the start of a log, where there may be no such line yet. */
const COMMITTED_ACCESS = /\d\s+0x[\da-f]{1,16}\s+\(0x[\da-f]+\).{0,200}\smem\s+0x/i;
const EXECUTED_ACCESS = /:\s+\w*Mem(?:Read|Write)\s+:/;

const LONGEST_PREFIX = 256;

/**
 * Finds `check`, `init` and `final` among the untagged lines of a log. A simulator gives them the
 * prefix that it gives the tagged lines, but it also prints such words itself.
 */
export class UntaggedLines {
  /** The last tagged line that has a prefix, or else the first, up to its `AXE`. */
  private tagPrefix = "";
  private namedValues: { address: Address; text: string; line: number }[] = [];
  private notes = new Notes();
  private sawCommit = false;
  private sawExec = false;

  constructor(private readonly source: Source) {}

  /** Whether the simulator starts every line with `#`, so that none of them is a comment. */
  get allLookLikeComments(): boolean {
    return /^\s*#\s+(?:\S|$)/.test(this.tagPrefix);
  }

  /** Takes a line up to the end of its tag. */
  noteTag(start: string): void {
    const prefix = start.slice(-LONGEST_PREFIX).replace(/axe:?$/i, "");
    if (this.tagPrefix === "" || !/^#+ ?$/.test(prefix)) this.tagPrefix = prefix;
  }

  /** Undefined for a line that holds none of them. */
  statementsOf(text: string, line: number): Statement[] | undefined {
    if (!this.sawCommit && text.includes("(0") && COMMITTED_ACCESS.test(text)) {
      // At once, since a live check may stop early, and no trace may follow.
      const remedy = "--format spike reads those and the #AXE lines together";
      warn(this.source, `passed over the accesses of a commit log from here on; ${remedy}`, line);
      this.sawCommit = true;
    }
    if (!this.sawExec && text.includes(" A=0x") && EXECUTED_ACCESS.test(text)) {
      const remedy = "--format gem5 reads those in place of the #AXE lines";
      warn(this.source, `passed over the accesses of a gem5 log from here on; ${remedy}`, line);
      this.sawExec = true;
    }
    const start = text.search(KEYWORD);
    if (start < 0) return undefined;
    const statements = parseStatements(tokenize(text.slice(start)).tokens, this.source.radix);
    if (statements instanceof SyntaxFault) return undefined;
    const [first] = statements;
    if (statements.some(({ type }) => type === "operation")) return undefined;
    const prefix = text.slice(0, start);
    const isOurs = this.isTagPrefix(prefix);
    if (first.type === "memory" && !/^\w+\s+(?:m\s*\[|v\d+\b)/i.test(text.slice(start))) {
      // "final count == 8" is the simulator's own, unless the trace has an address of that name.
      this.namedValues.push({ address: first.address, text, line });
    } else if (isOurs) return statements;
    else if (LIKE_A_PREFIX.test(prefix)) this.passOver(text.slice(start), line);
    return undefined;
  }

  /** Warns of the lines that were passed over, but may belong to this trace. */
  report({ columns }: History): void {
    const addresses = new Set(this.namedValues.length > 0 ? columns.addressNames : []);
    for (const { address, text, line } of this.namedValues.splice(0)) {
      if (addresses.has(canonicalAddress(address))) this.passOver(text, line);
    }
    this.notes.report(this.source);
    this.notes = new Notes();
  }

  private isTagPrefix(prefix: string): boolean {
    const { tagPrefix } = this;
    return ["", tagPrefix, tagPrefix.replace(/#+\s*$/, "")].map(shapeOf).includes(shapeOf(prefix));
  }

  private passOver(text: string, line: number): void {
    this.notes.add(
      `passed over ${quoted(text)}; tag it with #AXE if it belongs to the trace`,
      line,
    );
  }
}

/** Times and line numbers differ from line to line, and so does the padding before them. */
function shapeOf(prefix: string): string {
  return prefix
    .slice(-LONGEST_PREFIX)
    .replace(/\s*\d[\d.]*/g, "0")
    .replace(/\s+/g, " ")
    .trimStart();
}
