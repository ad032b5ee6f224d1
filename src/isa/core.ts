// The state of one thread as its instructions run in program order, for every architecture.
import { PAIRED } from "../history/links.js";
import { RELEASE_MARK } from "../history/marks.js";
import type { Operator } from "./arithmetic.js";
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
export const ZERO_REGISTER = -1;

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
  /** Its id. */
  load: number;
}

export class Core {
  /** The index of the next instruction. */
  next = 0;
  /** The id of the next operation. */
  operations = 0;
  /** The last branch had a condition, and that came from no access. */
  branchedOnConstants = false;
  reservation: Reservation | undefined;
  private readonly dependencies = new ThreadDependencies();

  constructor(
    private readonly bus: Bus,
    private readonly registers: (Datum | undefined)[],
    private readonly dependsThroughMemory: boolean,
  ) {}

  get(register: number): Datum {
    return register === ZERO_REGISTER ? ZERO : (this.registers[register] ?? ZERO);
  }

  set(register: number, datum: Datum): void {
    if (register !== ZERO_REGISTER) this.registers[register] = datum;
  }

  branch(taken: boolean, target: number, decidedBy: Origins): void {
    this.dependencies.branch(decidedBy);
    this.branchedOnConstants = decidedBy.length === 0;
    if (taken) this.next = target;
  }

  jump(target: number): void {
    this.branchedOnConstants = false;
    this.next = target;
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

  /** An atomic that stores `operand`, or else what `operator` makes of it. Returns the old value. */
  update(access: Access, operand: Datum, operator?: Operator): Datum {
    const old = this.load({ ...access, marks: access.marks & ~RELEASE_MARK });
    if (!operator) this.storeAtomically(access, operand, NO_ORIGINS);
    else {
      const bits = 8 * access.width;
      const value = operator(old.value, BigInt.asUintN(bits, operand.value), bits);
      this.storeAtomically(access, { value, origins: operand.origins }, old.origins);
    }
    return old;
  }

  loadReserved(access: Access): Datum {
    this.reservation = {
      address: access.address.value,
      width: access.width,
      load: this.operations,
    };
    return this.load(access);
  }

  /** Returns whether it stored. It may fail even where there is a reservation and that `covers` it. */
  storeConditional(access: Access, data: Datum, covers: boolean): boolean {
    const { reservation } = this;
    this.reservation = undefined;
    if (!reservation || !covers || this.choose(2) === 1) return false;
    this.bus.addLink(this.operations, reservation.load, PAIRED);
    this.store(access, data);
    return true;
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
