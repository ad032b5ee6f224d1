import { Comments } from "./comments.js";
import type { Links } from "./links.js";
import type { Address } from "./operations.js";

/** An `init` or `final` line. */
export interface MemoryValue {
  /** A value code. */
  value: number;
  line: number;
  /** In bytes. Without it, the value is as wide as the widest access at its address. */
  width?: number;
}

/** What a log says of the instruction behind an operation. */
export interface InstructionNote {
  /** The program counter, in hexadecimal. */
  pc: string;
  text: string;
  symbol?: string;
}

/** The input's own words, for messages. None goes by id, so any part of a history can share them. */
export interface Spellings {
  /** The addresses that are not in plain decimal. */
  known: Map<Address, string>;
  othersInHex: boolean;
  /** Whether some operation has a value in hexadecimal. */
  valuesInHex?: boolean;
  comments?: Comments;
  /** Where times had decimals or units: by how many places they were shifted, and their unit. */
  timeScale?: { decimals: number; unit: "ps" | "" };
}

/**
 * One array for each field of the operations, indexed by id.
 *
 * Values are held as codes, so that equal codes mean equal values: a value from 0 to 2^53 - 1 is
 * its own code, and any other is `-1 - i`, where `i` is its place in `largeValues`.
 */
export interface Columns {
  kinds: Uint8Array;
  /** Indexes into `threadIds`. */
  threads: Int32Array;
  /** Indexes into `addressNames`, or NONE. */
  addresses: Int32Array;
  /** The value loaded; for synchronisation, the grant, the barrier or the peer's thread id. */
  readValues: Float64Array;
  writeValues: Float64Array;
  /** From 1; 0 where the history has no text. */
  lines: Uint32Array;
  /** Both are absent when no operation has a time. */
  requestTimes: Float64Array | undefined;
  responseTimes: Float64Array | undefined;
  /** The write that a read names: an id, INITIAL or NONE. Absent when none does. */
  namedSources: Int32Array | undefined;
  /** In bytes, or 0 where none is stated. This and the next four are absent when unused. */
  widths: Uint8Array | undefined;
  /** Value codes with a bit for each byte that an access touches, or 0 where it touches all. */
  masks?: Float64Array;
  /** The bits of marks.ts. */
  marks: Uint16Array | undefined;
  links: Links | undefined;
  /** Indexes into `notes`, or NONE. */
  instructions: { ofOperation: Int32Array; notes: InstructionNote[] } | undefined;
  /** Some instruction is several accesses. They stand in the log's order, though the ISA has none. */
  hasSplitAccesses?: true;
  /** In an excerpt, the id of each operation in the whole trace, which a window is measured by. */
  positions?: ArrayLike<number>;
  /** In a part of a live trace, the id of its first operation. References hold ids of the whole. */
  firstId?: number;
  /** The thread numbers of the input. */
  threadIds: number[];
  addressNames: Address[];
  spellings?: Spellings;
  largeValues: bigint[];
  /** By address index. An address that is not here starts at 0, unless `startsUnknown`. */
  initial: Map<number, MemoryValue>;
  /** Each byte that `initial` leaves out starts with some one value that the trace does not state. */
  startsUnknown: boolean;
  final: Map<number, MemoryValue>;
}

/** The spellings of the next part of a live trace, with the comments of the old rows that stay. */
export function spellingsAfter(
  old: Columns,
  rows: Int32Array,
  { spellings }: Columns,
): Spellings | undefined {
  if (!old.spellings?.comments || rows.length === 0) return spellings;
  const comments = spellings?.comments ?? new Comments();
  comments.earlier = old.spellings.comments.only(old.lines, rows);
  return { ...(spellings ?? old.spellings), comments };
}
