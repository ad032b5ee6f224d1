// How Axe lines are told from other text. When in doubt a line counts as a damaged operation,
// because skipping one could change the verdict.
import { squeezed } from "./lines.js";

const TAG = /#\s*AXE\b:?/i;
const ACCESS = /\bM ?\[[^[\]]*\] ?[:=]=|: ?(?:[{<] ?)?(?:M\[|v\d+ ?[:=]=|sync ?(?:@|$))/i;
const OPERATION_START =
  /^\w+ ?: ?(?:[{<] ?)?(?:[\w.]+ ?[:=]=(?!=)|(?:begin|end|(?:barrier|signal|wait) \d+) ?(?:[@#]|$))/i;
const OTHER_STATEMENT = /^(?:check ?(?:#|$)|(?:init|final) [\w.]+ ?[:=]=)/i;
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
