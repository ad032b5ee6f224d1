import { Assembler } from "../history/assembler.js";
import type { HistoryBuilder } from "../history/builder.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { FENCE, KIND_CODES, RMW } from "../history/kinds.js";
import { quoted } from "../history/words.js";
import { Words } from "./cursor.js";
import { Forecast } from "./forecast.js";
import { readCommonObjects, type OperationSink } from "./json-fast-path.js";
import { JsonScanner, type Scan } from "./json-scanner.js";
import { startSoFar, warn, type Source, type TraceReader } from "./reader.js";
import { isOperationObject, JsonRows } from "./tables/json-rows.js";
import {
  ADDR,
  KIND,
  OLD,
  REQUEST,
  RESPONSE,
  ScannedRow,
  VALUE,
  WIDTH,
} from "./tables/scanned-row.js";
import { FAREWELL } from "./tables/table.js";

/** An object with more is no history and no operation, and is only read to its end. */
const MOST_FIELDS = 1024;

/**
 * Reads histories one after another, or in an array. Each is an object or an array of threads.
 * Objects that are operations, as in JSON Lines, are the rows of a table.
 */
export class JsonReader implements TraceReader {
  private readonly json: JsonScanner;
  private readonly work = this.documents();
  private traceCount = 0;
  /** The first fault in the content. It waits, because a newer `version` may follow and explain it. */
  private fault: InputError | undefined;
  private readonly forecast: Forecast;
  /** Of the history being read. */
  private assembler: Assembler | undefined;
  private rows: JsonRows | undefined;

  constructor(private readonly source: Source) {
    this.forecast = new Forecast(source.size);
    this.json = new JsonScanner(source);
  }

  get builder(): HistoryBuilder | undefined {
    return this.rows?.builder;
  }

  *push(chunk: Uint8Array): Iterable<History> {
    this.json.push(chunk);
    const { assembler } = this;
    yield* this.resume();
    if (assembler) this.forecast.update(assembler.builder, chunk.length);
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
        yield* this.objects(false);
        continue;
      }
      if (this.rows && next !== "[") {
        const text = yield* json.restOfLine();
        if (FAREWELL.test(text)) continue;
        throw json.error(`expected an operation: an object, but found ${quoted(text)}`, line);
      }
      const hasItems = yield* json.open("[]", "a history: an object, or an array of threads");
      if (hasItems && (yield* json.peek()) === "{") {
        do yield* this.objects(true);
        while (yield* json.more("]"));
      } else if (this.rows) throw json.error("expected an operation: an object", line);
      else {
        const assembler = this.startHistory();
        if (hasItems) yield* this.threads(assembler);
        yield this.finishHistory(assembler, line);
      }
    }
    const last = this.rows?.table.end();
    if (last) yield withTellingLines(last);
    if (this.traceCount === 0) throw json.error("the input has no operations", 0);
    return undefined;
  }

  /** One history, or some operations. */
  private *objects(inArray: boolean): Generator<History | undefined, void, void> {
    const { json, rows } = this;
    yield* json.peek();
    const { line } = json;
    if (rows && readCommonObjects(json, rows, inArray)) return;
    const history = rows ? rows.add(yield* json.value(), line) : yield* this.object(line);
    if (history) yield withTellingLines(history);
  }

  /** Gives no history if the first object of the input turns out to be an operation. */
  private *object(line: number): Scan<History | undefined> {
    const { json } = this;
    const assembler = this.startHistory();
    const fields = new Map<string, unknown>();
    for (let more = yield* json.open("{}", "a history"); more; more = yield* json.more("}")) {
      const field = yield* json.key();
      if (fields.has(field)) throw json.error(`the field ${quoted(field)} is given twice`);
      const value = yield* this.field(assembler, field);
      if (fields.size < MOST_FIELDS) fields.set(field, value);
    }
    if (this.traceCount > 1 || !isOperationObject([...fields.keys()])) {
      return this.finishHistory(assembler, line);
    }
    this.rows = new JsonRows(this.source);
    return this.rows.add(Object.fromEntries(fields), line);
  }

  private *field(assembler: Assembler, field: string): Scan<unknown> {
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
      return value;
    }
    return undefined;
  }

  /** From the first thread to the bracket after the last. */
  private *threads(assembler: Assembler): Scan<void> {
    const { json } = this;
    const sink = sinkOf(assembler);
    do {
      this.attempt(() => assembler.startThread());
      let more = yield* json.open("[]", "a thread: an array of operations");
      for (; more; more = yield* json.more("]")) {
        yield* json.peek();
        const { line, position } = json;
        this.attempt(() => readCommonObjects(json, sink, true));
        if (json.position > position) continue;
        const operation = yield* json.value();
        this.attempt(() => assembler.addOperation(operation, line));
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
    const origin = { file: this.source.file, index: this.traceCount++ };
    return (this.assembler = new Assembler(true, origin));
  }

  private finishHistory(assembler: Assembler, line: number): History {
    if (this.fault) throw this.fault;
    if (this.source.radix === 16 && this.traceCount === 1) {
      warn(this.source, "--radix has no effect on a JSON history");
    }
    return withTellingLines(assembler.finish(line, startSoFar(this.source)));
  }
}

/** Where lines do not tell operations apart, reports name them by id. */
function withTellingLines(history: History): History {
  const { lines } = history.columns;
  for (let id = 1; id < lines.length; id++) {
    if (lines[id] !== lines[id - 1]) continue;
    lines.fill(0);
    break;
  }
  return history;
}

const FIELDS = new Words<number>();
const SLOTS = {
  kind: KIND,
  addr: ADDR,
  value: VALUE,
  old: OLD,
  request: REQUEST,
  response: RESPONSE,
  width: WIDTH,
};
for (const [field, slot] of Object.entries(SLOTS)) FIELDS.add(field, slot);

const row = new ScannedRow();
for (const kind of ["read", "write", "rmw", "fence"] as const)
  row.kinds.add(kind, KIND_CODES[kind]);

function sinkOf(assembler: Assembler): OperationSink {
  const { builder } = assembler;
  const commit = (bytes: Uint8Array, line: number): boolean => {
    const foreign = row.kind === FENCE ? ADDR | VALUE | OLD | WIDTH : row.kind === RMW ? 0 : OLD;
    return !(row.present & foreign) && row.commit(builder, bytes, assembler.thread, line);
  };
  return { builder, row, fields: FIELDS, inHex: false, commit };
}
