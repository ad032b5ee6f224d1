// How Axe lines are told from other text. When in doubt a line counts as a damaged operation,
// because skipping one could change the verdict.

const TAG = /# ?#* *AXE\b:?/i;
const ACCESS = /\bM ?\[[^[\]]*\]\s*[:=]=|:\s*[{<]?\s*(?:M\[|v\d+\s*[:=]=|sync\s*(?:@|$))/i;
const OPERATION_START =
  /^\s*\w+\s*:\s*(?:[{<]\s*)?(?:[\w.]+\s*[:=]=(?!=)|(?:begin|end|(?:barrier|signal|wait)\s+\d+)\s*(?:[@#]|$))/i;
const OTHER_STATEMENT = /^\s*(?:check\s*(?:#|$)|(?:init|final)\s+[\w.]+\s*[:=]=)/i;
const PIECE_OF_STATEMENT =
  /^\s*(?:\d+\s*(?::|$)|\S{0,2}\s*:|@)|:=|(?:^|[^=])==(?!=)|\bM ?\[|\]\s*=|^.{0,6}(?:sync|begin|end|(?:barrier|signal|wait)\s*\d+)\s*(?:@|$)/i;

/** What follows `#AXE` or `### AXE`, wherever on the line that stands. */
export function afterTag(line: string): string | undefined {
  const tag = TAG.exec(line);
  return tag ? line.slice(tag.index + tag[0].length) : undefined;
}

/** Whether text is a statement, whole or damaged, and nothing else that a simulator prints. */
export function isStatement(text: string): boolean {
  return ACCESS.test(text) || OPERATION_START.test(text) || OTHER_STATEMENT.test(text);
}

/** Whether an untagged line of a log holds a memory operation. */
export function holdsAccess(line: string): boolean {
  return ACCESS.test(line);
}

/** Whether text has nothing of a statement, as in a title or in "# Axe trace of run 3". */
export function isProse(text: string): boolean {
  return /[a-z]{2}|[^\0-\x7f]/i.test(text) && !PIECE_OF_STATEMENT.test(text) && !isStatement(text);
}
