import { grown } from "../base/arrays.js";
import { History, NONE, type InstructionNote, type MemoryValue, type Origin } from "./history.js";
import { InputError } from "./input-error.js";
import { LIMITS } from "./limits.js";
import { counted, withCommas } from "../base/wording.js";
import { LinkList } from "./links.js";
import type { Address, Value } from "./operations.js";

const SPELLED_NUMBER = /^(?:0|-?[1-9]\d*|0x[\da-f]+)$/i;

/** One spelling for each address: a number where that is exact, else a bigint, else the name. */
export function canonicalAddress(name: Address): Address {
  if (typeof name === "number") return name + 0;
  if (typeof name === "string" && !SPELLED_NUMBER.test(name)) return name;
  const number = BigInt(name);
  return Number.isSafeInteger(Number(number)) ? Number(number) : number;
}

// Where a thread or address was last found. A guess is checked before it is used, so builders share
// these tables and never clear them.
const threadGuesses = new Int32Array(2 ** 13);
const addressGuesses = new Int32Array(2 ** 16);

/** Up to this length, columns double and are copied out; copying costs more beyond it. */
const SHORT_TRACE = 2 ** 16;

const VALUES_OF_WIDTH = [0, 1, 2, 3, 4, 5, 6].map((width) => 256 ** width);

/** Collects operations into the columns of a History. */
export class HistoryBuilder {
  length = 0;
  /** The likely final length. Long columns grow straight to it, rather than by doubling. */
  expectedLength = 0;
  /** See `Columns`. It holds for every trace that the builder makes. */
  startsUnknown = false;
  private kinds!: Uint8Array;
  private threads!: Int32Array;
  private addresses!: Int32Array;
  private readValues!: Float64Array;
  private writeValues!: Float64Array;
  private lines!: Uint32Array;
  private requestTimes: Float64Array | undefined;
  private responseTimes: Float64Array | undefined;
  /** The time columns are filled this far only, which leaves their spare pages untouched. */
  private timedLength = 0;
  private namedSources: Int32Array | undefined;
  private widths: Uint8Array | undefined;
  private marks: Uint16Array | undefined;
  private links: LinkList | undefined;
  private instructions: Int32Array | undefined;
  private notes: InstructionNote[] = [];
  private threadIds: number[] = [];
  private addressNames: Address[] = [];
  private largeValues: bigint[] = [];
  private readonly threadIndexes = new Map<number, number>();
  private readonly addressIndexes = new Map<Address, number>();
  private readonly largeValueIndexes = new Map<bigint, number>();
  private memory = emptyMemory();

  constructor(
    readonly origin: Origin = {},
    capacity = 64,
  ) {
    this.allocate(Math.min(capacity, LIMITS.operations));
  }

  threadIndex(threadId: number): number {
    const slot = threadId & 0x1fff;
    const guess = threadGuesses[slot];
    if (guess < this.threadIds.length && this.threadIds[guess] === threadId) return guess;
    const index = this.indexIn(this.threadIndexes, this.threadIds, threadId, "threads");
    return (threadGuesses[slot] = index);
  }

  addressIndex(name: Address): number {
    if (typeof name !== "number") {
      const canonical = canonicalAddress(name);
      return this.indexIn(this.addressIndexes, this.addressNames, canonical, "addresses");
    }
    const slot = Math.imul(name, 0x9e3779b1 | 0) >>> 16;
    const guess = addressGuesses[slot];
    if (guess < this.addressNames.length && this.addressNames[guess] === name) return guess;
    const index = this.indexIn(this.addressIndexes, this.addressNames, name + 0, "addresses");
    return (addressGuesses[slot] = index);
  }

  valueCode(value: Value): number {
    if (value >= 0 && value <= Number.MAX_SAFE_INTEGER) return Number(value) + 0;
    const { largeValueIndexes, largeValues } = this;
    return -1 - this.indexIn(largeValueIndexes, largeValues, BigInt(value), "largeValues");
  }

  /** Takes indexes and codes, as the columns hold them, and returns the operation's id. */
  add(
    kind: number,
    thread: number,
    address: number,
    readValue: number,
    writeValue: number,
    line: number,
  ): number {
    if (this.length === this.kinds.length) this.grow();
    const id = this.length++;
    this.kinds[id] = kind;
    this.threads[id] = thread;
    this.addresses[id] = address;
    this.readValues[id] = readValue;
    this.writeValues[id] = writeValue;
    this.lines[id] = line;
    return id;
  }

  /** A missing time is NONE. */
  setTimes(id: number, request: number, response: number): void {
    const requestTimes = (this.requestTimes ??= new Float64Array(this.kinds.length));
    const responseTimes = (this.responseTimes ??= new Float64Array(this.kinds.length));
    if (id > this.timedLength) this.leaveUntimedUpTo(id);
    if (id === this.timedLength) this.timedLength++;
    requestTimes[id] = request;
    responseTimes[id] = response;
  }

  hasTimes(id: number): boolean {
    if (id >= this.timedLength) return false;
    return this.requestTimes?.[id] !== NONE || this.responseTimes?.[id] !== NONE;
  }

  /** Names the write that a read took its value from: an id, or INITIAL. */
  setSource(id: number, source: number): void {
    (this.namedSources ??= new Int32Array(this.kinds.length).fill(NONE))[id] = source;
  }

  /** A negative value becomes its two's complement. Throws InputError for one that does not fit. */
  setWidth(id: number, width: number): void {
    (this.widths ??= new Uint8Array(this.kinds.length))[id] = width;
    this.readValues[id] = this.fitted(this.readValues[id], width, this.lines[id]);
    this.writeValues[id] = this.fitted(this.writeValues[id], width, this.lines[id]);
  }

  setMarks(id: number, marks: number): void {
    if (marks !== 0) (this.marks ??= new Uint16Array(this.kinds.length))[id] = marks;
  }

  /** Links an operation to an earlier access of its thread. No later operation may have a link yet. */
  addLink(id: number, target: number, sort: number): void {
    (this.links ??= new LinkList()).add(id, target, sort);
  }

  /** Returns the index for `setInstruction`. The operations of one instruction can share it. */
  addNote(note: InstructionNote): number {
    return this.notes.push(note) - 1;
  }

  setInstruction(id: number, note: number): void {
    (this.instructions ??= new Int32Array(this.kinds.length).fill(NONE))[id] = note;
  }

  setMemory(
    when: "initial" | "final",
    address: number,
    code: number,
    line: number,
    width?: number,
  ): void {
    const value = width ? this.fitted(code, width, line) : code;
    const earlier = this.memory[when].get(address);
    if (earlier === undefined) {
      this.memory[when].set(address, width ? { value, line, width } : { value, line });
    } else if (earlier.value !== value || earlier.width !== width) {
      const name = this.addressNames[address];
      const where = earlier.line ? ` on line ${earlier.line}` : "";
      const cause = `address ${name} already has another ${when} value${where}`;
      throw new InputError(cause, { file: this.origin.file, line });
    }
  }

  /** The history so far. It shares the builder's columns. */
  build(): History {
    return this.assemble("subarray");
  }

  /** The history so far. The builder is left empty, ready for the next trace of a file. */
  take(): History {
    const keepsColumns = this.length <= SHORT_TRACE || 4 * this.length < this.kinds.length;
    const history = this.assemble(keepsColumns ? "slice" : "subarray");
    if (!keepsColumns) this.allocate(64);
    this.length = this.timedLength = this.expectedLength = 0;
    this.namedSources = this.instructions = this.widths = this.marks = this.links = undefined;
    if (this.notes.length > 0) this.notes = [];
    this.threadIds = [];
    this.addressNames = [];
    this.largeValues = [];
    this.threadIndexes.clear();
    this.addressIndexes.clear();
    if (this.largeValueIndexes.size > 0) this.largeValueIndexes.clear();
    this.memory = emptyMemory();
    return history;
  }

  private assemble(cut: "slice" | "subarray"): History {
    const { length } = this;
    const timed = this.timedLength > 0;
    if (timed) this.leaveUntimedUpTo(length);
    return new History(
      {
        kinds: this.kinds[cut](0, length),
        threads: this.threads[cut](0, length),
        addresses: this.addresses[cut](0, length),
        readValues: this.readValues[cut](0, length),
        writeValues: this.writeValues[cut](0, length),
        lines: this.lines[cut](0, length),
        requestTimes: timed ? this.requestTimes?.[cut](0, length) : undefined,
        responseTimes: timed ? this.responseTimes?.[cut](0, length) : undefined,
        namedSources: this.namedSources?.[cut](0, length),
        widths: this.widths?.[cut](0, length),
        marks: this.marks?.[cut](0, length),
        links: this.links?.toLinks(length),
        instructions: this.instructions && {
          ofOperation: this.instructions[cut](0, length),
          notes: this.notes,
        },
        threadIds: this.threadIds.slice(),
        addressNames: this.addressNames.slice(),
        largeValues: this.largeValues.slice(),
        initial: this.memory.initial,
        startsUnknown: this.startsUnknown,
        final: this.memory.final,
      },
      this.origin,
    );
  }

  private fitted(code: number, width: number, line: number): number {
    if (code >= 0 && (width > 6 || code < VALUES_OF_WIDTH[width])) return code;
    const value = code >= 0 ? BigInt(code) : this.largeValues[-1 - code];
    const unsigned = BigInt.asUintN(8 * width, value);
    if (value === unsigned) return code;
    if (value === BigInt.asIntN(8 * width, value)) return this.valueCode(unsigned);
    const cause = `the value ${value} does not fit in ${counted(width, "byte")}`;
    throw new InputError(cause, { file: this.origin.file, line });
  }

  private leaveUntimedUpTo(end: number): void {
    this.requestTimes?.fill(NONE, this.timedLength, end);
    this.responseTimes?.fill(NONE, this.timedLength, end);
    this.timedLength = end;
  }

  private allocate(capacity: number): void {
    this.kinds = new Uint8Array(capacity);
    this.threads = new Int32Array(capacity);
    this.addresses = new Int32Array(capacity);
    this.readValues = new Float64Array(capacity);
    this.writeValues = new Float64Array(capacity);
    this.lines = new Uint32Array(capacity);
    this.requestTimes = this.responseTimes = undefined;
  }

  private grow(): void {
    const { length, expectedLength } = this;
    if (length >= LIMITS.operations) throw this.tooMany("operations");
    const expects = length >= SHORT_TRACE && expectedLength > length;
    const wanted = expects ? Math.max(expectedLength, 1.25 * length) : Math.max(64, 2 * length);
    const capacity = Math.min(Math.ceil(wanted), LIMITS.operations);
    try {
      this.kinds = grown(this.kinds, capacity);
      this.threads = grown(this.threads, capacity);
      this.addresses = grown(this.addresses, capacity);
      this.readValues = grown(this.readValues, capacity);
      this.writeValues = grown(this.writeValues, capacity);
      this.lines = grown(this.lines, capacity);
      this.requestTimes &&= grown(this.requestTimes, capacity);
      this.responseTimes &&= grown(this.responseTimes, capacity);
      this.namedSources &&= grown(this.namedSources, capacity, NONE);
      this.widths &&= grown(this.widths, capacity);
      this.marks &&= grown(this.marks, capacity);
      this.instructions &&= grown(this.instructions, capacity, NONE);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw this.refusal(`there is not enough memory for ${withCommas(capacity)} operations`);
    }
  }

  private indexIn<Key>(indexes: Map<Key, number>, keys: Key[], key: Key, limit: Counted): number {
    let index = indexes.get(key);
    if (index === undefined) {
      if (keys.length >= LIMITS[limit]) throw this.tooMany(limit);
      indexes.set(key, (index = keys.push(key) - 1));
    }
    return index;
  }

  private tooMany(limit: Counted): InputError {
    const what = limit === "largeValues" ? "different values below 0 or above 2^53" : limit;
    return this.refusal(`the trace passes the limit of ${withCommas(LIMITS[limit])} ${what}`);
  }

  private refusal(cause: string): InputError {
    return new InputError(cause, { file: this.origin.file, line: this.lines[this.length - 1] });
  }
}

type Counted = "operations" | "threads" | "addresses" | "largeValues";

function emptyMemory(): Record<"initial" | "final", Map<number, MemoryValue>> {
  return { initial: new Map(), final: new Map() };
}
