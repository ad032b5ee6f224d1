// How Axe lines are told from other text. When in doubt a line counts as a damaged operation,
// because skipping one could change the verdict.
import { squeezed } from "./lines.js";

const TAG = /#\s*AXE\b:?/i;
const ACCESS =
  /\bM ?\[[^[\]]*\](?: ?: ?\d+)? ?[:=]=|: ?(?:[{<] ?)?(?:M\[|v\d+(?::\d+)? ?[:=]=|(?:sync(?: tso| [rw]+ ?, ?[rw]+)?|isb) ?(?:@|$|\w+ ?\^))/i;
const OPERATION_START =
  /^\w+ ?: ?(?:[{<] ?)?(?:[\w.]+(?::\d+)? ?[:=]=(?!=)|(?:begin|end|(?:barrier|signal|wait) \d+) ?(?:[@#]|$))/i;
const OTHER_STATEMENT =
  /^(?:(?:check|init unknown) ?(?:#|$)|(?:init|final) [\w.]+(?::\d+)? ?[:=]=)/i;
const PIECE_OF_STATEMENT =
  /^(?:\d+ ?(?::|$)|\S{0,2} ?:|@)|:=|(?:^|[^=])==(?!=)|\bM ?\[|\] ?=|^.{0,6}(?:sync|begin|end|(?:barrier|signal|wait|acquire \S+ grant) ?\d+) ?(?:@|$)|^\d+ release \S+$/i;

/** What follows `#AXE` or `### AXE`, wherever on the line that stands. */
export function afterTag(line: string): string | undefined {
  // Here and below, a plain search spares most runs the cost of compiling a pattern.
  const tag = line.includes("#") && line.toLowerCase().includes("axe") && TAG.exec(line);
  return tag ? line.slice(tag.index + tag[0].length) : undefined;
}

/** Whether text is a statement, whole or damaged, and nothing else that a simulator prints. */
export function isStatement(line: string): boolean {
  const text = squeezed(line);
  return ACCESS.test(text) || OPERATION_START.test(text) || OTHER_STATEMENT.test(text);
}

/** Whether an untagged line of a log holds a memory operation. */
export function holdsAccess(line: string): boolean {
  return (line.includes(":") || line.includes("[")) && ACCESS.test(squeezed(line));
}

/** Whether text has nothing of a statement, as in a title or in "# Axe trace of run 3". */
export function isProse(line: string): boolean {
  const hasWords = /[a-z]{2}|[\u0080-\uffff]/i.test(line);
  return hasWords && !PIECE_OF_STATEMENT.test(squeezed(line)) && !isStatement(line);
}

/** The warning for a line of Axe text that a log of another format has no place for. */
export function warningOfStray(line: string): string | undefined {
  if (isAxeDirective(line)) {
    return 'passed over a line of Axe text: "init", "final", "check" and "# expect:" have no effect in this format; "seqcheck convert --to axe" gives text that takes them';
  }
  if (!holdsAccess(line)) return undefined;
  return "passed over an Axe operation; only a commit log takes one, after #AXE";
}

/** Whether a line in a log of another format is meant for seqcheck. */
export function isAxeDirective(line: string): boolean {
  return /^\s*(?:(?:#+\s*AXE\s+)?(?:check\s*$|init\s+unknown\s*$|(?:init|final)\s+(?:M\s*\[|v\d+\b))|#+\s*expect\s*:)/i.test(
    line,
  );
}
