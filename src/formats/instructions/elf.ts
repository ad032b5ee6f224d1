import { InputError } from "../../history/input-error.js";
import type { Value } from "../../history/operations.js";
import { fromBigInt, fromHalves, plus } from "../../history/values.js";
import type { Architecture } from "../../isa/instruction.js";
import { textOf } from "../bytes.js";
import { LoadedMemory } from "./loaded-memory.js";

const MAGIC = 0x7f454c46;
const EXECUTABLE = 2;
const LOADED_SEGMENT = 1;
const WRITABLE = 2;
const SYMBOL_TABLE = 2;
const ARCHITECTURES: Record<number, Architecture | undefined> = {
  40: "arm32",
  62: "x86",
  183: "aarch64",
  243: "riscv",
};

/** Where the fields that are read lie in each header, for 32-bit and for 64-bit files. */
const LAYOUTS = [
  {
    file: { entry: 24, segments: 28, sections: 32, segmentSize: 42, sectionSize: 46 },
    segment: { flags: 24, offset: 4, address: 12, fileSize: 16, size: 20 },
    section: { offset: 16, size: 20, link: 24 },
    symbol: { address: 4, size: 16 },
  },
  {
    file: { entry: 24, segments: 32, sections: 40, segmentSize: 54, sectionSize: 58 },
    segment: { flags: 4, offset: 8, address: 24, fileSize: 32, size: 40 },
    section: { offset: 24, size: 32, link: 40 },
    symbol: { address: 8, size: 24 },
  },
];

export interface Segment {
  start: Value;
  end: Value;
  /** Zeros follow these. */
  contents: Uint8Array;
  isWritable: boolean;
}

/** A little-endian ELF executable, as a simulator loads it: by physical addresses. */
export class Program {
  readonly architecture: Architecture;
  /** Of an address: 4 or 8. */
  readonly wordBytes: number;
  readonly entry: Value;
  readonly segments: Segment[] = [];
  /** The addresses of each name. */
  readonly symbols = new Map<string, Value[]>();
  private readonly view: DataView;
  private readonly layout: (typeof LAYOUTS)[number];

  constructor(
    private readonly bytes: Uint8Array,
    readonly file: string,
  ) {
    const view = (this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
    if (bytes.length < 52 || view.getUint32(0) !== MAGIC) throw this.refusal("is not an ELF file");
    this.layout = LAYOUTS[bytes[4] - 1];
    const architecture = ARCHITECTURES[view.getUint16(18, true)];
    if (!this.layout || bytes[5] !== 1 || !architecture) {
      throw this.refusal("is not a little-endian program for RISC-V, Arm or x86-64");
    }
    if (view.getUint16(16, true) !== EXECUTABLE) {
      throw this.refusal("has no fixed addresses; link it with -static or -no-pie");
    }
    this.architecture = architecture;
    this.wordBytes = 4 * bytes[4];
    try {
      this.entry = this.word(this.layout.file.entry);
      this.readSegments();
      this.readSymbols();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw this.refusal("is damaged or cut short");
    }
  }

  /** For the next trace that is no instruction log. */
  load(): LoadedMemory {
    return new LoadedMemory(this);
  }

  segmentAt(address: Value): Segment | undefined {
    return this.segments.find(({ start, end }) => address >= start && address < end);
  }

  /** What the file puts in up to 8 bytes, if one segment holds them all. */
  valueAt(address: Value, width: number): Value | undefined {
    const segment = this.segmentAt(address);
    if (!segment || plus(address, width) > segment.end) return undefined;
    const offset = Number(
      typeof address === "number"
        ? address - Number(segment.start)
        : address - BigInt(segment.start),
    );
    let [high, low] = [0, 0];
    for (let byte = offset + width - 1; byte >= offset; byte--) {
      high = (high << 8) | (low >>> 24);
      low = (low << 8) | (segment.contents[byte] ?? 0);
    }
    return fromHalves(high, low);
  }

  private readSegments(): void {
    const { file, segment } = this.layout;
    for (const header of this.headers(file.segments, file.segmentSize)) {
      if (this.view.getUint32(header, true) !== LOADED_SEGMENT) continue;
      const start = this.word(header + segment.address);
      this.segments.push({
        start,
        end: fromBigInt(BigInt(start) + BigInt(this.word(header + segment.size))),
        contents: this.part(header + segment.offset, header + segment.fileSize),
        isWritable: (this.view.getUint32(header + segment.flags, true) & WRITABLE) !== 0,
      });
    }
  }

  private readSymbols(): void {
    const { view, symbols } = this;
    const { file, section, symbol } = this.layout;
    const headers = this.headers(file.sections, file.sectionSize);
    const table = headers.find((header) => view.getUint32(header + 4, true) === SYMBOL_TABLE);
    if (table === undefined) return;
    const namesHeader = headers[view.getUint32(table + section.link, true)] ?? Infinity;
    const names = this.part(namesHeader + section.offset, namesHeader + section.size);
    const start = Number(this.word(table + section.offset));
    const end = start + Number(this.word(table + section.size));
    for (let entry = start; entry < end; entry += symbol.size) {
      const nameStart = view.getUint32(entry, true);
      const name = textOf(names, nameStart, Math.max(nameStart, names.indexOf(0, nameStart)));
      // Those with a dollar sign only mark where code and data begin.
      if (name === "" || name.startsWith("$")) continue;
      symbols.set(name, [...(symbols.get(name) ?? []), this.word(entry + symbol.address)]);
    }
  }

  /** Where each header of a table starts. The count follows the size of one. */
  private headers(tableField: number, sizeField: number): number[] {
    const table = Number(this.word(tableField));
    const size = this.view.getUint16(sizeField, true);
    const length = this.view.getUint16(sizeField + 2, true);
    return Array.from({ length }, (_, index) => table + index * size);
  }

  private part(offsetField: number, sizeField: number): Uint8Array {
    const start = Number(this.word(offsetField));
    const end = start + Number(this.word(sizeField));
    if (end > this.bytes.length && end > start) throw new RangeError("past the end of the file");
    return this.bytes.subarray(start, end);
  }

  private word(offset: number): Value {
    if (this.layout === LAYOUTS[0]) return this.view.getUint32(offset, true);
    return fromBigInt(this.view.getBigUint64(offset, true));
  }

  private refusal(cause: string): InputError {
    return new InputError(`the file ${cause}`, { file: this.file });
  }
}
