import { grown } from "../base/arrays.js";
import { copyOf, viewOf } from "./copies.js";
import { History, NONE, type InstructionNote, type MemoryValue, type Origin } from "./history.js";
import { InputError } from "./input-error.js";
import { LIMITS } from "./limits.js";
import { counted, withCommas } from "../base/wording.js";
import { LinkList } from "./links.js";
import { Names } from "./names.js";
import type { Value } from "./operations.js";
import { ThreadPositions } from "./thread-positions.js";
import { fromBigInt } from "./values.js";

/** Up to this length, columns double and are copied out; copying costs more beyond it. */
const SHORT_TRACE = 2 ** 16;

const FIRST_CAPACITY = 64;

const VALUES_OF_WIDTH = [0, 1, 2, 3, 4, 5, 6].map((width) => 256 ** width);
const LARGEST_OF_8_BYTES = 2n ** 64n - 1n;

/** Collects operations into the columns of a History. */
export class HistoryBuilder extends Names {
  length = 0;
  /** The operations before this one have been drained. */
  firstId = 0;
  /** The likely final length. Long columns grow straight to it, rather than by doubling. */
  expectedLength = 0;
  /** See `Columns`. It holds for every trace that the builder makes. */
  startsUnknown = false;
  hasSplitAccesses: true | undefined = undefined;
  private kinds!: Uint8Array;
  private threads!: Int32Array;
  private addresses!: Int32Array;
  private readValues!: Float64Array;
  private writeValues!: Float64Array;
  private lines!: Uint32Array;
  // A field that came later would change the builder's shape, and slow every call on it.
  private requestTimes: Float64Array | undefined = undefined;
  private responseTimes: Float64Array | undefined = undefined;
  /** The time columns are filled this far only, which leaves their spare pages untouched. */
  private timedLength = 0;
  private namedSources: Int32Array | undefined = undefined;
  private widths: Uint8Array | undefined = undefined;
  private masks: Float64Array | undefined = undefined;
  private marks: Uint16Array | undefined = undefined;
  private links: LinkList | undefined = undefined;
  private instructions: Int32Array | undefined = undefined;
  private notes: InstructionNote[] = [];
  private positions: ThreadPositions | undefined = undefined;
  private memory = emptyMemory();

  constructor(
    readonly origin: Origin = {},
    private readonly capacity = FIRST_CAPACITY,
  ) {
    super();
    // The columns start short: if they first grew in compiled code, V8 would throw that code away.
    this.allocate(Math.min(capacity, FIRST_CAPACITY, LIMITS.operations));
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
    const row = this.length - this.firstId;
    if (this.passedLimit !== undefined) throw this.tooMany(this.passedLimit, line);
    if (row === this.kinds.length) this.grow(line);
    this.kinds[row] = kind;
    this.threads[row] = thread;
    this.addresses[row] = address;
    this.readValues[row] = readValue;
    this.writeValues[row] = writeValue;
    this.lines[row] = line;
    return this.length++;
  }

  /** A missing time is NONE. */
  setTimes(id: number, request: number, response: number): void {
    const row = this.rowOf(id);
    const requestTimes = (this.requestTimes ??= new Float64Array(this.kinds.length));
    const responseTimes = (this.responseTimes ??= new Float64Array(this.kinds.length));
    if (row > this.timedLength) this.leaveUntimedUpTo(row);
    if (row === this.timedLength) this.timedLength++;
    requestTimes[row] = request;
    responseTimes[row] = response;
  }

  hasTimes(id: number): boolean {
    const row = this.rowOf(id);
    if (row >= this.timedLength) return false;
    return this.requestTimes?.[row] !== NONE || this.responseTimes?.[row] !== NONE;
  }

  /** The request and response times that are held, as views that can be changed. */
  timeColumns(): Float64Array[] {
    const columns = [this.requestTimes, this.responseTimes];
    return columns.flatMap((times) => (times ? [times.subarray(0, this.timedLength)] : []));
  }

  /** Names the write that a read took its value from: an id, or INITIAL. */
  setSource(id: number, source: number): void {
    (this.namedSources ??= new Int32Array(this.kinds.length).fill(NONE))[this.rowOf(id)] = source;
  }

  /** A negative value becomes its two's complement. Throws InputError for one that does not fit. */
  setWidth(id: number, width: number): void {
    const row = this.rowOf(id);
    (this.widths ??= new Uint8Array(this.kinds.length))[row] = width;
    this.readValues[row] = this.fitted(this.readValues[row], width, this.lines[row]);
    this.writeValues[row] = this.fitted(this.writeValues[row], width, this.lines[row]);
  }

  /** It comes after the width, and clears the bytes of the values that it leaves out. */
  setMask(id: number, mask: Value): void {
    const row = this.rowOf(id);
    const bits = mask.toString(2);
    if (bits === "1".repeat(this.widths?.[row] ?? 0)) return;
    (this.masks ??= new Float64Array(this.kinds.length))[row] = this.valueCode(mask);
    const kept = BigInt(`0x${bits.replaceAll("0", "00").replaceAll("1", "ff")}`);
    for (const codes of [this.readValues, this.writeValues])
      codes[row] = this.valueCode(fromBigInt(this.bigValue(codes[row]) & kept));
  }

  setMarks(id: number, marks: number): void {
    if (marks !== 0) (this.marks ??= new Uint16Array(this.kinds.length))[this.rowOf(id)] = marks;
  }

  /** Links an operation to an earlier access of its thread. No later operation may have a link yet. */
  addLink(id: number, target: number, sort: number): void {
    (this.links ??= new LinkList()).add(this.rowOf(id), target, sort);
  }

  /** The id of the operation that lies so far back in a thread, where 1 is its latest. */
  idBefore(thread: number, distance: number): number | undefined {
    return this.positionsSoFar().back(thread, distance);
  }

  /** Returns the index for `setInstruction`. The operations of one instruction can share it. */
  addNote(note: InstructionNote): number {
    return this.notes.push(note) - 1;
  }

  setInstruction(id: number, note: number): void {
    (this.instructions ??= new Int32Array(this.kinds.length).fill(NONE))[this.rowOf(id)] = note;
  }

  setMemory(
    when: "initial" | "final",
    address: number,
    code: number,
    line: number,
    width?: number,
  ): void {
    const value = width ? this.fitted(code, width, line) : code;
    if (this.passedLimit) throw this.tooMany(this.passedLimit, line);
    const earlier = this.memory[when].get(address);
    if (earlier === undefined) {
      this.memory[when].set(address, width ? { value, line, width } : { value, line });
    } else if (earlier.value !== value || earlier.width !== width) {
      const name =
        this.spellings()?.known.get(this.addressNames[address]) ?? this.addressNames[address];
      const where = earlier.line ? ` on line ${earlier.line}` : "";
      const cause = `address ${name} already has another ${when} value${where}`;
      throw new InputError(cause, { file: this.origin.file, line });
    }
  }

  /** The history so far. It shares the builder's columns. */
  build(): History {
    const history = this.assemble(viewOf);
    history.columns.threadIds = this.threadIds.slice();
    history.columns.addressNames = this.addressNames.slice();
    history.columns.largeValues = history.columns.largeValues.slice();
    return history;
  }

  /** The history so far. The builder is left empty, ready for the next trace of a file. */
  take(): History {
    const history = this.handOver();
    this.length = this.firstId = 0;
    this.positions = undefined;
    if (this.notes.length > 0) this.notes = [];
    this.forgetNames();
    return history;
  }

  /**
   * The operations since the last call, which are then freed. The trace goes on, and so do its ids.
   * The parts share their lists of threads, addresses and notes, which only grow.
   */
  drain(): History {
    this.positionsSoFar().forgetOldest();
    const part = this.handOver();
    this.firstId = this.length;
    return part;
  }

  private handOver(): History {
    const held = this.length - this.firstId;
    const keepsColumns = held <= SHORT_TRACE || 4 * held < this.kinds.length;
    const history = this.assemble(keepsColumns ? copyOf : viewOf);
    if (!keepsColumns) this.allocate(FIRST_CAPACITY);
    this.timedLength = this.expectedLength = 0;
    this.namedSources = this.instructions = this.widths = this.marks = this.links = undefined;
    this.masks = this.largeValues = this.comments = undefined;
    this.memory = emptyMemory();
    return history;
  }

  private rowOf(id: number): number {
    if (id >= this.firstId) return id - this.firstId;
    throw this.refusal("this comes too late for an operation that a live check has passed");
  }

  private positionsSoFar(): ThreadPositions {
    const positions = (this.positions ??= new ThreadPositions());
    positions.catchUp(this.threads, this.firstId, this.length);
    return positions;
  }

  private assemble(cut: typeof copyOf): History {
    const length = this.length - this.firstId;
    if (this.passedLimit) throw this.tooMany(this.passedLimit);
    const timed = this.timedLength > 0;
    if (timed) this.leaveUntimedUpTo(length);
    return new History(
      {
        kinds: cut(this.kinds, length, Uint8Array),
        threads: cut(this.threads, length, Int32Array),
        addresses: cut(this.addresses, length, Int32Array),
        readValues: cut(this.readValues, length, Float64Array),
        writeValues: cut(this.writeValues, length, Float64Array),
        lines: cut(this.lines, length, Uint32Array),
        requestTimes: timed
          ? this.requestTimes && cut(this.requestTimes, length, Float64Array)
          : undefined,
        responseTimes: timed
          ? this.responseTimes && cut(this.responseTimes, length, Float64Array)
          : undefined,
        namedSources: this.namedSources && cut(this.namedSources, length, Int32Array),
        widths: this.widths && cut(this.widths, length, Uint8Array),
        masks: this.masks && cut(this.masks, length, Float64Array),
        marks: this.marks && cut(this.marks, length, Uint16Array),
        links: this.links?.toLinks(length),
        instructions: this.instructions && {
          ofOperation: cut(this.instructions, length, Int32Array),
          notes: this.notes,
        },
        hasSplitAccesses: this.hasSplitAccesses,
        firstId: this.firstId || undefined,
        threadIds: this.threadIds,
        addressNames: this.addressNames,
        spellings: this.spellings(),
        largeValues: this.largeValues?.values ?? [],
        initial: this.memory.initial,
        startsUnknown: this.startsUnknown,
        final: this.memory.final,
      },
      this.origin,
    );
  }

  private fitted(code: number, width: number, line: number): number {
    if (code >= 0 && (width > 6 || code < VALUES_OF_WIDTH[width])) return code;
    const value = this.bigValue(code);
    if (width === 8 && value >= 0n && value <= LARGEST_OF_8_BYTES) return code;
    const unsigned = BigInt.asUintN(8 * width, value);
    if (value === unsigned) return code;
    if (value === BigInt.asIntN(8 * width, value)) return this.valueCode(unsigned);
    const cause = `the value ${value} does not fit in ${counted(width, "byte")}`;
    throw new InputError(cause, { file: this.origin.file, line });
  }

  private bigValue(code: number): bigint {
    return code >= 0 ? BigInt(code) : (this.largeValues?.values[-1 - code] ?? 0n);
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

  private grow(line: number): void {
    const { length } = this.kinds;
    const expectedLength = this.expectedLength - this.firstId;
    if (length >= LIMITS.operations) throw this.tooMany("operations", line);
    const expects = length >= SHORT_TRACE && expectedLength > length;
    const wanted = expects
      ? Math.max(expectedLength, 1.25 * length)
      : Math.max(FIRST_CAPACITY, this.capacity, 2 * length);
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
      this.masks &&= grown(this.masks, capacity);
      this.marks &&= grown(this.marks, capacity);
      this.instructions &&= grown(this.instructions, capacity, NONE);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw this.refusal(`there is not enough memory for ${withCommas(capacity)} operations`, line);
    }
  }

  protected refusal(cause: string, line = this.lines[this.length - this.firstId - 1]): InputError {
    return new InputError(cause, { file: this.origin.file, line });
  }
}

function emptyMemory(): Record<"initial" | "final", Map<number, MemoryValue>> {
  return { initial: new Map(), final: new Map() };
}
