import { grown } from "../runtime/arrays.js";
import { History, NONE, type MemoryValue, type Origin } from "./history.js";
import { InputError } from "./input-error.js";
import type { Address, Value } from "./operations.js";

const SPELLED_NUMBER = /^(?:0|-?[1-9]\d*|0x[\da-f]+)$/i;

/** One spelling for each address: a number where that is exact, else a bigint, else the name. */
function canonicalAddress(name: Address): Address {
  if (typeof name === "number") return name;
  if (typeof name === "string" && !SPELLED_NUMBER.test(name)) return name;
  const number = BigInt(name);
  return Number.isSafeInteger(Number(number)) ? Number(number) : number;
}

/** Collects operations into the columns of a History. */
export class HistoryBuilder {
  length = 0;
  private kinds: Uint8Array;
  private threads: Int32Array;
  private addresses: Int32Array;
  private readValues: Float64Array;
  private writeValues: Float64Array;
  private lines: Uint32Array;
  private requestTimes: Float64Array | undefined;
  private responseTimes: Float64Array | undefined;
  private namedSources: Int32Array | undefined;
  private readonly threadIndexes = new Map<number, number>();
  private readonly addressIndexes = new Map<Address, number>();
  private readonly largeValueIndexes = new Map<bigint, number>();
  private readonly memory = {
    initial: new Map<number, MemoryValue>(),
    final: new Map<number, MemoryValue>(),
  };

  constructor(
    readonly origin: Origin = {},
    capacity = 64,
  ) {
    this.kinds = new Uint8Array(capacity);
    this.threads = new Int32Array(capacity);
    this.addresses = new Int32Array(capacity);
    this.readValues = new Float64Array(capacity);
    this.writeValues = new Float64Array(capacity);
    this.lines = new Uint32Array(capacity);
  }

  threadIndex(threadId: number): number {
    return indexIn(this.threadIndexes, threadId);
  }

  addressIndex(name: Address): number {
    return indexIn(this.addressIndexes, canonicalAddress(name));
  }

  valueCode(value: Value): number {
    if (value >= 0 && value <= Number.MAX_SAFE_INTEGER) return Number(value) + 0;
    return -1 - indexIn(this.largeValueIndexes, BigInt(value));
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
    (this.requestTimes ??= new Float64Array(this.kinds.length).fill(NONE))[id] = request;
    (this.responseTimes ??= new Float64Array(this.kinds.length).fill(NONE))[id] = response;
  }

  /** Names the write that a read took its value from: an id, or INITIAL. */
  setSource(id: number, source: number): void {
    (this.namedSources ??= new Int32Array(this.kinds.length).fill(NONE))[id] = source;
  }

  setMemory(when: "initial" | "final", address: number, value: number, line: number): void {
    const earlier = this.memory[when].get(address);
    if (earlier === undefined) {
      this.memory[when].set(address, { value, line });
    } else if (earlier.value !== value) {
      const name = [...this.addressIndexes.keys()][address];
      const where = earlier.line ? ` on line ${earlier.line}` : "";
      const cause = `address ${name} already has another ${when} value${where}`;
      throw new InputError(cause, { file: this.origin.file, line });
    }
  }

  build(): History {
    const { length } = this;
    return new History(
      {
        kinds: this.kinds.subarray(0, length),
        threads: this.threads.subarray(0, length),
        addresses: this.addresses.subarray(0, length),
        readValues: this.readValues.subarray(0, length),
        writeValues: this.writeValues.subarray(0, length),
        lines: this.lines.subarray(0, length),
        requestTimes: this.requestTimes?.subarray(0, length),
        responseTimes: this.responseTimes?.subarray(0, length),
        namedSources: this.namedSources?.subarray(0, length),
        threadIds: [...this.threadIndexes.keys()],
        addressNames: [...this.addressIndexes.keys()],
        largeValues: [...this.largeValueIndexes.keys()],
        ...this.memory,
      },
      this.origin,
    );
  }

  private grow(): void {
    const capacity = Math.max(64, 2 * this.length);
    this.kinds = grown(this.kinds, capacity);
    this.threads = grown(this.threads, capacity);
    this.addresses = grown(this.addresses, capacity);
    this.readValues = grown(this.readValues, capacity);
    this.writeValues = grown(this.writeValues, capacity);
    this.lines = grown(this.lines, capacity);
    this.requestTimes &&= grown(this.requestTimes, capacity, NONE);
    this.responseTimes &&= grown(this.responseTimes, capacity, NONE);
    this.namedSources &&= grown(this.namedSources, capacity, NONE);
  }
}

function indexIn<Key>(indexes: Map<Key, number>, key: Key): number {
  let index = indexes.get(key);
  if (index === undefined) indexes.set(key, (index = indexes.size));
  return index;
}
