import { InputError } from "../../../history/input-error.js";
import { afterTag, isAxeDirective, isProse } from "../../axe-noise.js";
import { parseStatements } from "../../axe-syntax.js";
import { SyntaxFault, tokenize } from "../../axe-tokens.js";
import { CUT_SHORT } from "../../doubts.js";
import type { Source } from "../../reader.js";
import { TextTrace, type WrittenOperation } from "../../text-trace.js";
import type { Recorder } from "../recorder.js";

/** Reads the `#AXE` lines among commits: the accesses of agents that run no code, such as DMA. */
export class Agents {
  private trace: TextTrace | undefined;
  /** The threads that have lost an operation, so that their distances no longer hold. */
  private readonly thinned = new Set<number>();

  constructor(
    private readonly source: Source,
    private readonly recorder: Recorder,
  ) {}

  /** False for a line that is not theirs. */
  read(text: string): boolean {
    const { lines } = this.recorder;
    const tagged = afterTag(text);
    if (tagged === undefined || isProse(tagged) || isAxeDirective(tagged)) return false;
    const { tokens, comment = "" } = tokenize(tagged);
    const statements = parseStatements(tokens);
    if (statements instanceof SyntaxFault) throw lines.error(statements.cause);
    if (afterTag(comment) !== undefined)
      throw lines.error("two lines of the log have run together");
    if (lines.endsMidLine) this.recorder.warn(CUT_SHORT);
    for (const statement of statements) {
      if (statement.type !== "operation") throw lines.error("only operations can follow #AXE here");
      this.add(statement);
    }
    return true;
  }

  private add(written: WrittenOperation): void {
    const { recorder, thinned } = this;
    const { lines } = recorder;
    const { operation, thread } = written;
    recorder.claim(thread, "tag");
    if (operation.kind === "read" || operation.kind === "write" || operation.kind === "rmw") {
      const { addr, width } = operation;
      if (typeof addr === "string" || !width || "from" in operation) {
        throw lines.error(
          'among commits, an access needs an address with a width, as in M[0x80]:4, and no "from"',
        );
      }
      if (recorder.isBlind || !recorder.keeps(addr, width)) return void thinned.add(thread);
      recorder.memory.touch(addr, width);
    } else if ("addr" in operation) throw lines.error("a lock cannot be used among commits");
    const links = thinned.has(thread) ? [] : written.links;
    try {
      (this.trace ??= new TextTrace(this.source, recorder.builder)).add(
        { ...written, links },
        lines.number,
      );
    } catch (error) {
      // Of joined files, the trace knows only the first.
      throw error instanceof InputError ? lines.error(error.cause) : error;
    }
  }
}
