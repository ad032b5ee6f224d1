// What surrounds the harts in Spike: the names of code, devices, and what changes an address.
import type { Value } from "../../../history/operations.js";
import { fromBigInt, offsetIn, plus } from "../../../history/values.js";
import { HTIF_BUFFERS } from "../../../isa/system-calls.js";
import type { Program } from "../elf.js";
import { ANYWHERE, RecentStores, regionOf, writeRegions } from "../host.js";
import type { Place, Recorder } from "../recorder.js";
import type { Thread } from "../thread.js";

/** Names from the program's file, or from the lines of `-l`. */
export class Symbols {
  private readonly names = new Map<Value, string>();

  constructor(program: Program | undefined) {
    for (const [name, addresses] of program?.symbols ?? []) {
      for (const address of addresses) if (program?.segmentAt(address)) this.add(name, address);
    }
  }

  add(name: string, address: Value): void {
    if (!this.names.has(address)) this.names.set(address, name);
  }

  /** The nearest name at or below an address, such as `lock+4`. */
  at(pc: Value): string | undefined {
    let nearest: Value = -1;
    for (const address of this.names.keys())
      if (address <= pc && address > nearest) nearest = address;
    const name = this.names.get(nearest);
    // A dollar sign marks the start of code, and hides the name of the function there.
    if (name === undefined || name.startsWith("$")) return undefined;
    return pc === nearest ? name : `${name}+${BigInt(pc) - BigInt(nearest)}`;
  }
}

const TIMER = { start: 0x0200_0000, end: 0x020c_0000 };
const INTERRUPT_CONTROLLER = { start: 0x0c00_0000, end: 0x0d00_0000 };
const SERIAL_PORT = { start: 0x1000_0000, end: 0x1000_0008 };
const MAILBOX_BYTES = 8;
const CALL_WORDS = 8;

export class Devices {
  /** The words through which the program and the host talk. Only the program's file names them. */
  private readonly toHost: Value | undefined;
  private readonly mailboxes: Value[];
  private readonly recentStores = new Map<Thread, RecentStores>();

  constructor(private readonly recorder: Recorder) {
    const symbols = recorder.program?.symbols;
    this.toHost = symbols?.get("tohost")?.[0];
    this.mailboxes = ["tohost", "fromhost"].flatMap((name) => symbols?.get(name) ?? []);
  }

  /** Whether an access goes to a device. Addresses that the user chose count as memory. */
  claims({ address, width, line }: Place): boolean {
    if (this.recorder.isRestricted || !this.isDevice(address, width)) return false;
    this.recorder.gaps.add("device", line);
    return true;
  }

  /**
   * A store to `tohost` may point to a system call: its number and its arguments, in words. The host
   * fills the call's buffer, and puts the result in place of the number.
   */
  noteStore(thread: Thread, place: Place, value: Value | undefined): void {
    if (this.toHost === undefined) return;
    let recent = this.recentStores.get(thread);
    if (!recent) this.recentStores.set(thread, (recent = new RecentStores()));
    if (place.address !== this.toHost) return recent.add(place, value);
    if (!value || offsetIn(value, MAILBOX_BYTES) !== 0 || !this.recorder.memory.hasTouched(value))
      return;
    const [number, ...inputs] = Array.from({ length: CALL_WORDS }, (_, index) =>
      recent.wordAt(plus(value, index * MAILBOX_BYTES), 4),
    );
    const buffer = HTIF_BUFFERS[Number(number)];
    const filled = number === undefined ? ANYWHERE : buffer ? [regionOf(buffer, inputs)] : [];
    writeRegions(this.recorder, thread, place, [
      ...filled,
      { start: value, length: MAILBOX_BYTES },
    ]);
  }

  private isDevice(address: Value, width: number): boolean {
    for (const start of this.mailboxes)
      if (address >= start && address < plus(start, MAILBOX_BYTES)) return true;
    if (address >= SERIAL_PORT.end) return false;
    const isIn = ({ start, end }: typeof TIMER): boolean => address >= start && address < end;
    return isIn(TIMER) || isIn(INTERRUPT_CONTROLLER) || (isIn(SERIAL_PORT) && width === 1);
  }
}

/** satp, vsatp and hgatp. */
const TRANSLATION_CONTROLS = [0x180, 0x280, 0x680];
/** Where the high half of senvcfg, menvcfg, hstatus, henvcfg and mseccfg has its field PMM. */
const MASKING_FIELDS: Record<number, number | undefined> = {
  0x10a: 0,
  0x30a: 0,
  0x600: 16,
  0x60a: 0,
  0x747: 0,
};
/** By that field, how many high bits of a pointer are ignored. */
const MASKED_BITS = [0, 0, 7, 16];

/** A log shows an address as the instruction made it, before any masking or translation. */
export class Addressing {
  /** The most that any mode has had. In a mode that keeps these bits, a tag would only trap. */
  private maskedBits = 0;

  constructor(private readonly recorder: Recorder) {}

  /** Takes the bits that a control register has got, which are undefined if they are not known. */
  control(number: number, xlen: number, high: number | undefined, low: number | undefined): void {
    const field = xlen === 64 ? MASKING_FIELDS[number] : undefined;
    if (field !== undefined && high !== undefined) {
      this.maskedBits = Math.max(this.maskedBits, MASKED_BITS[(high >>> field) & 3]);
    }
    if (!TRANSLATION_CONTROLS.includes(number)) return;
    const mode = xlen === 32 ? (low ?? -1) >>> 31 : (high ?? -1) >>> 28;
    if (mode !== 0) this.recorder.goBlind("turns on virtual memory");
  }

  untagged(address: Value): Value {
    if (this.maskedBits === 0 || address < 2 ** 47) return address;
    return fromBigInt(BigInt.asUintN(64, BigInt.asIntN(64 - this.maskedBits, BigInt(address))));
  }
}
