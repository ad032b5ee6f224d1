// What surrounds the harts in Spike: the names of code, and devices whose registers are no memory.
import type { Value } from "../../../history/operations.js";
import type { Program } from "../elf.js";
import type { Place, Recorder, Site } from "../recorder.js";
import type { Thread } from "../thread.js";
import { offsetIn, plus } from "../values.js";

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

export class Devices {
  /** The words through which the program and the host talk. Only the program's file names them. */
  private readonly toHost: Value | undefined;
  private readonly mailboxes: Value[];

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

  /** The host answers a system call in the first word of the block that `tohost` points to. */
  noteStore(thread: Thread, site: Site, line: number, address: Value, value: Value): void {
    if (address !== this.toHost || offsetIn(value, MAILBOX_BYTES) !== 0) return;
    if (!this.recorder.memory.hasTouched(value)) return;
    if (thread.mayStore({ site, line, address: value, width: MAILBOX_BYTES }))
      this.recorder.gaps.add("call", line);
  }

  private isDevice(address: Value, width: number): boolean {
    for (const start of this.mailboxes)
      if (address >= start && address < plus(start, MAILBOX_BYTES)) return true;
    if (address >= SERIAL_PORT.end) return false;
    const isIn = ({ start, end }: typeof TIMER): boolean => address >= start && address < end;
    return isIn(TIMER) || isIn(INTERRUPT_CONTROLLER) || (isIn(SERIAL_PORT) && width === 1);
  }
}
