import type { Columns, InstructionNote } from "./columns.js";
import { detailsOfLinks, detailsOfMarks } from "./details.js";
import { InputError } from "./input-error.js";
import { kindName } from "./kinds.js";
import type { Operation, ReadDetails, Value } from "./operations.js";
import { jsonObject } from "./to-json.js";
import { fromBigInt, hex } from "./values.js";

export type { Columns, InstructionNote, MemoryValue } from "./columns.js";

/** An empty cell of an integer column or a time column. */
export const NONE = -1;
/** In place of a write's id: the value that the address starts with. */
export const INITIAL = -2;

/** Where a history came from. */
export interface Origin {
  name?: string;
  file?: string;
  index?: number;
}

/** One trace. An operation's id is its position in the input, from 0. */
export class History {
  /** The last comment before the trace. */
  readonly name: string | undefined;
  readonly file: string | undefined;
  /** Its position among the traces of its file, from 0. */
  readonly index: number;
  /** The number of operations. */
  readonly length: number;
  /** @internal */
  readonly columns: Columns;
  /** @internal The text of the `# expect:` comments, with their lines. */
  expectations: { text: string; line: number }[] = [];

  /** @internal */
  constructor(columns: Columns, { name, file, index = 0 }: Origin = {}) {
    this.name = name;
    this.file = file;
    this.index = index;
    this.length = columns.kinds.length;
    this.columns = columns;
  }

  /** The number of the thread that ran an operation. */
  thread(id: number): number {
    return this.columns.threadIds[this.columns.threads[this.checked(id)]];
  }

  /** The line of an operation, if the history was read from text. */
  line(id: number): number | undefined {
    return this.columns.lines[this.checked(id)] || undefined;
  }

  /** An operation as a plain object. */
  operation(id: number): Operation {
    const { kinds, requestTimes, responseTimes, namedSources, widths, marks, links } = this.columns;
    const operation: Operation & ReadDetails = this.bareOperation(this.checked(id));
    if (requestTimes && requestTimes[id] !== NONE) operation.request = requestTimes[id];
    if (responseTimes && responseTimes[id] !== NONE) operation.response = responseTimes[id];
    if (namedSources && namedSources[id] !== NONE) {
      operation.from = namedSources[id] === INITIAL ? "init" : namedSources[id];
    }
    if (widths?.[id]) operation.width = widths[id];
    if (this.columns.masks?.[id]) operation.mask = this.value(this.columns.masks[id]);
    if (marks?.[id]) Object.assign(operation, detailsOfMarks(kinds[id], marks[id]));
    if (links) Object.assign(operation, detailsOfLinks(links, id));
    return operation;
  }

  /** The JSON format, so that `JSON.stringify` writes a history that can be read back. */
  toJSON(): object {
    return jsonObject(this);
  }

  /** @internal An address, by its index, as the input wrote it. */
  addressSpelling(address: number): string {
    const { addressNames, spellings } = this.columns;
    const name = addressNames[address];
    const inHex = spellings?.othersInHex && typeof name !== "string" && name >= 0;
    return spellings?.known.get(name) ?? (inHex ? hex(name) : String(name));
  }

  /** @internal A value, by its code, in the base that the input used. */
  valueSpelling(code: number): string {
    const value = this.value(code);
    const inHex = this.columns.spellings?.valuesInHex && value >= 0;
    return inHex ? hex(value) : String(value);
  }

  /** @internal A time or a span of time in the input's scale, such as "27865", "12.5" or "1500ps". */
  timeSpelling(time: number): string {
    const { decimals = 0, unit = "" } = this.columns.spellings?.timeScale ?? {};
    const digits = String(time).padStart(decimals + 1, "0");
    const point = digits.length - decimals;
    return `${digits.slice(0, point)}${`.${digits.slice(point)}`.replace(/\.?0*$/, "")}${unit}`;
  }

  /** @internal What an operation's line says after `#`. */
  comment(id: number): string | undefined {
    return this.columns.spellings?.comments?.on(this.columns.lines[id]);
  }

  /** @internal */
  instruction(id: number): InstructionNote | undefined {
    const { instructions } = this.columns;
    return instructions?.notes[instructions.ofOperation[id]];
  }

  /** @internal The value behind a code. */
  value(code: number): Value {
    return code >= 0 ? code : fromBigInt(this.columns.largeValues[-1 - code]);
  }

  /** @internal Whether an access touches the byte at an offset within its width. */
  enables(id: number, offset: number): boolean {
    const code = this.columns.masks?.[id] ?? 0;
    if (code >= 0) return code === 0 || Math.floor(code / 2 ** offset) % 2 === 1;
    return (BigInt(this.value(code)) >> BigInt(offset)) % 2n === 1n;
  }

  /** @internal "line 12", or "operation 11" where there are no lines. */
  where(id: number): string {
    const line = this.line(id);
    return line === undefined ? `operation ${id}` : `line ${line}`;
  }

  /** @internal An error that points at an operation. */
  errorAt(id: number, cause: string): InputError {
    const line = this.line(id);
    const located = line === undefined ? `operation ${id}: ${cause}` : cause;
    return new InputError(located, { file: this.file, line });
  }

  private checked(id: number): number {
    if (Number.isInteger(id) && id >= 0 && id < this.length) return id;
    throw new InputError(`no operation has the id ${id}`, { file: this.file });
  }

  private bareOperation(id: number): Operation {
    const { kinds, addresses, addressNames, readValues, writeValues } = this.columns;
    const kind = kindName(kinds[id]);
    const addr = addressNames[addresses[id]];
    switch (kind) {
      case "read":
        return { kind, addr, value: this.value(readValues[id]) };
      case "write":
        return { kind, addr, value: this.value(writeValues[id]) };
      case "rmw":
        return { kind, addr, old: this.value(readValues[id]), value: this.value(writeValues[id]) };
      case "acquire":
        return { kind, addr, grant: readValues[id] };
      case "release":
        return { kind, addr };
      case "barrier":
        return { kind, barrier: readValues[id] };
      case "signal":
      case "wait":
        return { kind, peer: readValues[id] };
      default:
        return { kind };
    }
  }
}

export const INITIAL_NAMES = ["zero", "unknown"] as const;
/** What the bytes start with that a history states no initial value for. */
export type InitialName = (typeof INITIAL_NAMES)[number];

/** The same history with another start of memory. Left out, it keeps its own. */
export function startingFrom(history: History, initial: InitialName | undefined): History {
  const startsUnknown = initial === "unknown";
  if (initial === undefined || startsUnknown === history.columns.startsUnknown) return history;
  const columns = { ...history.columns, startsUnknown };
  return Object.assign(Object.create(Object.getPrototypeOf(history)), history, { columns });
}
