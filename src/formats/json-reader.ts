import { Assembler } from "../history/assembler.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { quoted } from "../history/words.js";
import { JsonScanner, type Scan } from "./json-scanner.js";
import type { Source, TraceReader } from "./reader.js";

/** Reads histories one after another, or in an array. Each is an object or an array of threads. */
export class JsonReader implements TraceReader {
  private readonly json: JsonScanner;
  private readonly work = this.documents();
  private traceCount = 0;
  /** The first fault in the content. It waits, because a newer `version` may follow and explain it. */
  private fault: InputError | undefined;
  private lastOperationLine = 0;
  private sharesLines = false;

  constructor(private readonly source: Source) {
    this.json = new JsonScanner(source.file);
  }

  push(chunk: Uint8Array): Iterable<History> {
    this.json.push(chunk);
    return this.resume();
  }

  end(): Iterable<History> {
    this.json.end();
    return this.resume();
  }

  private *resume(): Generator<History> {
    for (let step = this.work.next(); step.value; step = this.work.next()) yield step.value;
  }

  private *documents(): Generator<History | undefined, undefined, void> {
    const { json } = this;
    for (let next = yield* json.peek(); next !== ""; next = yield* json.peek()) {
      const { line } = json;
      if (next === "{") {
        yield yield* this.object();
        continue;
      }
      const hasItems = yield* json.open("[]", "a history: an object, or an array of threads");
      if (hasItems && (yield* json.peek()) === "{") {
        do yield yield* this.object();
        while (yield* json.more("]"));
      } else {
        const assembler = this.startHistory();
        if (hasItems) yield* this.threads(assembler);
        yield this.finishHistory(assembler, line);
      }
    }
    if (this.traceCount === 0) throw json.error("the input has no operations", 0);
    return undefined;
  }

  private *object(): Scan<History> {
    const { json } = this;
    const assembler = this.startHistory();
    const fields = new Set<string>();
    yield* json.peek();
    const { line } = json;
    for (let more = yield* json.open("{}", "a history"); more; more = yield* json.more("}")) {
      const field = yield* json.key();
      if (fields.has(field)) throw json.error(`the field ${quoted(field)} is given twice`);
      if (this.fault === undefined) fields.add(field);
      yield* this.field(assembler, field);
    }
    return this.finishHistory(assembler, line);
  }

  private *field(assembler: Assembler, field: string): Scan<void> {
    const { json } = this;
    const { line } = json;
    if (field === "threads") {
      if (yield* json.open("[]", "an array of threads")) yield* this.threads(assembler);
    } else if (field === "initial" || field === "final") {
      const expected = "an object that maps addresses to values";
      for (let more = yield* json.open("{}", expected); more; more = yield* json.more("}")) {
        const address = yield* json.key();
        const entryLine = json.line;
        const value = yield* json.value();
        this.attempt(() => assembler.setMemory(field, address, value, entryLine));
      }
    } else {
      const value = yield* json.value();
      if (field === "version") assembler.setField(field, value, line);
      else this.attempt(() => assembler.setField(field, value, line));
    }
  }

  /** From the first thread to the bracket after the last. */
  private *threads(assembler: Assembler): Scan<void> {
    const { json } = this;
    do {
      this.attempt(() => assembler.startThread());
      let more = yield* json.open("[]", "a thread: an array of operations");
      for (; more; more = yield* json.more("]")) {
        yield* json.peek();
        const { line } = json;
        const operation = yield* json.value();
        this.attempt(() => assembler.addOperation(operation, line));
        this.sharesLines ||= line === this.lastOperationLine;
        this.lastOperationLine = line;
      }
    } while (yield* json.more("]"));
  }

  private attempt(step: () => void): void {
    try {
      if (this.fault === undefined) step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fault = error;
    }
  }

  private startHistory(): Assembler {
    this.sharesLines = false;
    this.lastOperationLine = 0;
    return new Assembler(true, { file: this.source.file, index: this.traceCount++ });
  }

  private finishHistory(assembler: Assembler, line: number): History {
    if (this.fault) throw this.fault;
    const history = assembler.finish(line);
    // Where lines do not tell operations apart, reports name them by id.
    if (this.sharesLines) history.columns.lines.fill(0);
    return history;
  }
}
