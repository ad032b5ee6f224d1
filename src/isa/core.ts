// The state of one thread as its instructions run in program order, for every architecture.
import { PAIRED } from "../history/links.js";
import {
  merged,
  NO_ORIGINS,
  resultOf,
  ThreadDependencies,
  type LinkSink,
  type Origins,
} from "./dependencies.js";

/** An unsigned value, with the accesses that it came from. */
export interface Datum {
  readonly value: bigint;
  readonly origins: Origins;
}

export function constant(value: bigint): Datum {
  return { value, origins: NO_ORIGINS };
}

export const ZERO = constant(0n);

/** A value that was computed from one or two others, cut to a number of bits. */
export function derived(bits: number, value: bigint, first: Datum, second = ZERO): Datum {
  return { value: BigInt.asUintN(bits, value), origins: merged(first.origins, second.origins) };
}

/** Reads as zero, whatever is written to it. */
export const ZERO_REGISTER = 63;

export interface Access {
  address: Datum;
  /** In bytes. */
  width: number;
  marks: number;
}

/** The world outside a thread. It counts operations from 0, and gets the links of each before it. */
export interface Bus extends LinkSink {
  load(address: number, width: number, marks: number): bigint;
  /** An `atomic` store makes one read-modify-write with the load just before it. */
  store(address: number, width: number, value: bigint, marks: number, atomic: boolean): void;
  fence(marks: number): void;
  /** A choice that the architecture leaves open. Returns a number below `ways`. */
  choose(ways: number): number;
}

/** What an exclusive load leaves for the store that pairs with it. */
export interface Reservation {
  address: bigint;
  width: number;
  /** The ids of its loads: one, or two for a pair of registers. */
  loads: number[];
}

export class Core {
  /** The index of the next instruction. */
  next = 0;
  /** The id of the next operation. */
  operations = 0;
  reservation: Reservation | undefined;
  private readonly dependencies = new ThreadDependencies();

  constructor(
    private readonly bus: Bus,
    private readonly registers: (Datum | undefined)[],
    private readonly dependsThroughMemory: boolean,
  ) {}

  get(register: number): Datum {
    return this.registers[register] ?? ZERO;
  }

  set(register: number, datum: Datum): void {
    if (register !== ZERO_REGISTER) this.registers[register] = datum;
  }

  branch(taken: boolean, target: number, decidedBy: Origins): void {
    this.dependencies.branch(decidedBy);
    if (taken) this.next = target;
  }

  choose(ways: number): number {
    return this.bus.choose(ways);
  }

  fence(marks: number): void {
    this.dependencies.link(this.bus, this.operations++);
    this.bus.fence(marks);
  }

  load({ address, width, marks }: Access): Datum {
    const id = this.operations++;
    const at = Number(address.value);
    this.dependencies.link(this.bus, id, address.origins);
    const value = this.bus.load(at, width, marks);
    const origins = this.dependsThroughMemory
      ? this.dependencies.loaded(id, at, width, address.origins)
      : resultOf(id);
    return { value, origins };
  }

  store(access: Access, data: Datum): void {
    this.write(access, access.address.origins, data, undefined);
  }

  /** Completes the atomic whose load came just before. `ownLoad` is as for `stored`. */
  storeAtomically(access: Access, data: Datum, ownLoad: Origins): void {
    this.write(access, NO_ORIGINS, data, ownLoad);
  }

  /** A store-conditional that succeeds, with the id of its exclusive load. */
  storePaired(access: Access, data: Datum, load: number): void {
    this.bus.addLink(this.operations, load, PAIRED);
    this.store(access, data);
  }

  /** An atomic that stores `operand`, or else what `combine` makes of it. Returns the old value. */
  update(
    access: Access,
    operand: Datum,
    combine?: (old: bigint, operand: bigint) => bigint,
  ): Datum {
    const old = this.load(access);
    if (!combine) this.storeAtomically(access, operand, NO_ORIGINS);
    else {
      const value = combine(old.value, BigInt.asUintN(8 * access.width, operand.value));
      this.storeAtomically(access, { value, origins: operand.origins }, old.origins);
    }
    return old;
  }

  private write(
    { address, width, marks }: Access,
    addressLinks: Origins,
    data: Datum,
    ownLoad: Origins | undefined,
  ): void {
    const at = Number(address.value);
    this.dependencies.link(this.bus, this.operations++, addressLinks, data.origins);
    this.bus.store(at, width, BigInt.asUintN(8 * width, data.value), marks, ownLoad !== undefined);
    if (!this.dependsThroughMemory) return;
    this.dependencies.stored(at, width, merged(address.origins, data.origins), ownLoad);
  }
}
