import { addOperation } from "./add-operation.js";
import { HistoryBuilder } from "./builder.js";
import { startingFrom, type History, type InitialName, type Origin } from "./history.js";
import { InputError } from "./input-error.js";
import { checkReferences } from "./references.js";
import {
  checkedAddress,
  checkedCount,
  checkedOperation,
  checkedValue,
  checkedWidth,
  demand,
} from "./validate.js";
import { JSON_VERSION } from "./to-json.js";
import { described, isRecord, quoted } from "./words.js";

export function checkVersion(version: unknown): void {
  if (version === 1 || version === 2 || version === JSON_VERSION) return;
  if (typeof version === "number" && version > JSON_VERSION) {
    const known = `this seqcheck reads up to version ${JSON_VERSION}`;
    throw new InputError(`the history has version ${version}, but ${known}; upgrade seqcheck`);
  }
  throw new InputError(`"version" must be 1, 2 or ${JSON_VERSION}, not ${described(version)}`);
}

/** Validates the parts of a history given thread by thread, and puts them together. */
export class Assembler {
  readonly builder: HistoryBuilder;
  /** The index of the thread that was started last. */
  thread = -1;
  private threadStart = 0;
  private threadIds: number[] | undefined;
  private readonly expectations: History["expectations"] = [];

  constructor(
    private readonly fromJson: boolean,
    origin: Origin = {},
    capacity?: number,
  ) {
    this.builder = new HistoryBuilder(origin, capacity);
  }

  startThread(): void {
    this.thread = this.builder.threadIndex(this.thread + 1);
    this.threadStart = this.builder.length;
  }

  addOperation(input: unknown, line = 0): void {
    try {
      addOperation(this.builder, this.thread, checkedOperation(input, this.fromJson), line);
    } catch (error) {
      throw this.located(
        error,
        this.placeOf(this.thread, this.builder.length - this.threadStart),
        line,
      );
    }
  }

  setMemory(when: "initial" | "final", address: unknown, value: unknown, line = 0): void {
    const { builder } = this;
    try {
      const index = builder.addressIndex(checkedAddress(address));
      const sized = isRecord(value) && Object.keys(value).sort().join() === "value,width";
      const code = builder.valueCode(
        checkedValue(sized ? value.value : value, "value", this.fromJson),
      );
      builder.setMemory(when, index, code, line, sized ? checkedWidth(value.width) : undefined);
    } catch (error) {
      throw this.located(error, `${when}[${quoted(String(address))}]`, line);
    }
  }

  /** Any field but `threads`, `initial` and `final`. */
  setField(field: string, value: unknown, line = 0): void {
    try {
      if (field === "version") checkVersion(value);
      else if (field === "name") this.builder.origin.name = checkedString(value, field);
      else if (field === "threadIds") this.threadIds = checkedThreadIds(value);
      else if (field === "startsUnknown") {
        demand(typeof value === "boolean", field, "true or false", value);
        this.builder.startsUnknown = value;
      } else if (field === "expect") {
        demand(Array.isArray(value), field, "an array", value);
        for (const text of value) {
          this.expectations.push({ text: checkedString(text, "expect[]"), line });
        }
      } else if (field !== "$schema") {
        const hint = field === "kind" ? "; each thread is an array of operations" : "";
        throw new InputError(`a history has no field ${quoted(field)}${hint}`);
      }
    } catch (error) {
      throw this.located(error, "", line);
    }
  }

  /** `initial` is what "from init" is checked against, in place of the history's own start. */
  finish(line = 0, initial?: InitialName): History {
    const history = this.builder.build();
    const { threads, threadIds } = history.columns;
    const { file } = history;
    if (history.length === 0) throw new InputError("the history has no operations", { file, line });
    checkReferences(startingFrom(history, initial), (id, cause) => {
      const place = this.placeOf(threads[id], id - threads.indexOf(threads[id]));
      return new InputError(`${place}: ${cause}`, { file, line: history.line(id) });
    });
    if (this.threadIds && this.threadIds.length !== threadIds.length) {
      const counts = `${this.threadIds.length} numbers for ${threadIds.length} threads`;
      throw new InputError(`"threadIds" has ${counts}`, { file, line });
    }
    history.columns.threadIds = this.threadIds ?? threadIds;
    history.expectations = this.expectations;
    return history;
  }

  private placeOf(thread: number, position: number): string {
    const inFile = this.builder.origin.index !== undefined;
    return inFile ? `threads[${thread}][${position}]` : `thread ${thread}, position ${position}`;
  }

  private located(error: unknown, place: string, line: number): unknown {
    if (!(error instanceof InputError)) return error;
    const cause = place ? `${place}: ${error.cause}` : error.cause;
    return new InputError(cause, { file: this.builder.origin.file, line });
  }
}

function checkedString(input: unknown, field: string): string {
  demand(typeof input === "string", field, "a string", input);
  return input;
}

function checkedThreadIds(input: unknown): number[] {
  demand(Array.isArray(input), "threadIds", "an array", input);
  const ids = Array.from(input, (id) => checkedCount(id, "threadIds[]") + 0);
  if (new Set(ids).size < ids.length) throw new InputError('"threadIds" has a number twice');
  return ids;
}
