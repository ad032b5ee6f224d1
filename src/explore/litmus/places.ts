// The registers and locations that a test names, with their types, addresses and values.
import { integerOf, type InstructionSet } from "../../isa/assembly.js";
import type { Tokens } from "./source.js";

export interface Type {
  /** In bytes, of the value or of each element. */
  width: number;
  signed: boolean;
  /** Only an array has one. */
  length?: number;
}

const INT: Type = { width: 4, signed: true };
export const INT64: Type = { width: 8, signed: true };
export const POINTER: Type = { width: 8, signed: false };

export const TYPES: ReadonlyMap<string, Type> = new Map<string, Type>([
  ["char", { width: 1, signed: true }],
  ["short", { width: 2, signed: true }],
  ["int", INT],
  ["long", INT],
  ["atomic_t", { width: 4, signed: false }],
  ["intptr_t", INT64],
  ["uintptr_t", POINTER],
  ...[1, 2, 4, 8].flatMap((width) => [
    [`int${8 * width}_t`, { width, signed: true }] as const,
    [`uint${8 * width}_t`, { width, signed: false }] as const,
  ]),
]);

/** A register of a thread, a location, or an element of an array. */
export interface Place {
  /** Such as `0:x5`, `x` or `x[1]`. */
  name: string;
  type: Type;
  /** Undefined in memory. */
  thread: number | undefined;
  /** A register's number, or an address. */
  index: number;
  /** The elements of an array lie side by side in one value, the first at the low end. */
  initial: bigint;
}

/** Addresses fit an `int`, as tests keep pointers in those, and look like no constant of a test. */
const FIRST_ADDRESS = 0x5e9c0000;
export const BYTES_OF_A_LOCATION = 0x1000;

const NAME = /^[a-z_][\w.]*$/i;

export class Places {
  /** In the order of their addresses. */
  readonly locations: Place[] = [];
  readonly registers: Place[] = [];
  private readonly byName = new Map<string, Place>();

  /** All registers that are not declared share this. */
  private readonly registerType = { ...INT };

  constructor(private readonly instructionSet: InstructionSet) {}

  /** Makes the registers that are not declared as wide as the widest location that is. */
  widenRegisters(): void {
    const widths = this.locations.map(({ type }) => (type === POINTER ? 0 : type.width));
    this.registerType.width = Math.max(INT.width, ...widths);
  }

  location(name: string): Place {
    const address = FIRST_ADDRESS + BYTES_OF_A_LOCATION * this.locations.length;
    return this.byName.get(name) ?? this.add(this.locations, name, INT, undefined, address);
  }

  /** The location that an address lies in. */
  locationAt(address: number): Place | undefined {
    return this.locations[Math.floor((address - FIRST_ADDRESS) / BYTES_OF_A_LOCATION)];
  }

  /** Such as `x` or `x+4`, if the value is an address. */
  nameOfAddress(address: number): string | undefined {
    const location = this.locationAt(address);
    if (!location) return undefined;
    return address === location.index
      ? location.name
      : `${location.name}+${address - location.index}`;
  }

  initialValue(address: number, width: number): bigint {
    const location = this.locationAt(address);
    if (!location) return 0n;
    return BigInt.asUintN(8 * width, location.initial >> BigInt(8 * (address - location.index)));
  }

  /** Takes `0:x5`, `P0:x5`, `x` or `[x]`. */
  takeWhole(tokens: Tokens): Place {
    if (tokens.accept("[")) {
      const location = this.takeLocation(tokens);
      tokens.expect("]");
      return location;
    }
    if (!startsRegister(tokens)) return this.takeLocation(tokens);
    const thread = Number(tokens.take().replace("P", ""));
    tokens.take();
    const register = this.instructionSet.register(tokens.next);
    if (register === undefined) throw tokens.unexpected("a register");
    tokens.take();
    const name = `${thread}:${this.instructionSet.registerName(register)}`;
    return (
      this.byName.get(name) ?? this.add(this.registers, name, this.registerType, thread, register)
    );
  }

  /** Takes one of those, or `x[1]`. */
  take(tokens: Tokens): Place {
    const whole = this.takeWhole(tokens);
    if (!tokens.accept("[")) return whole;
    const { width, signed, length = 0 } = whole.type;
    const element = /^\d+$/.test(tokens.next) ? Number(tokens.next) : Infinity;
    if (element >= length) throw tokens.error(`${whole.name} has no element ${tokens.next}`);
    tokens.take();
    tokens.expect("]");
    const name = `${whole.name}[${element}]`;
    const address = whole.index + element * width;
    return this.byName.get(name) ?? this.add([], name, { width, signed }, undefined, address);
  }

  /** Takes a number, the address of a location, or the elements of an array. */
  takeValue(tokens: Tokens, { width, length }: Type): bigint {
    if (length === undefined) return this.takeScalar(tokens);
    let elements = 0n;
    for (let element = 0; element < length; element++) {
      tokens.expect(element === 0 ? "{" : ",");
      elements |= BigInt.asUintN(8 * width, this.takeScalar(tokens)) << BigInt(8 * width * element);
    }
    tokens.expect("}");
    return elements;
  }

  /** A value as herd prints it. */
  show(value: bigint, { width, signed, length }: Type): string {
    const bits = 8 * width;
    if (length !== undefined) {
      const showElement = (_: unknown, element: number): string =>
        this.show(value >> BigInt(bits * element), { width, signed });
      return `{${Array.from({ length }, showElement).join(",")}}`;
    }
    const number = signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
    return this.nameOfAddress(Number(number)) ?? String(number);
  }

  private takeScalar(tokens: Tokens): bigint {
    const number = integerOf(tokens.next);
    if (number !== undefined) {
      if (BigInt.asIntN(65, number) !== number) throw tokens.unexpected("a number of 64 bits");
      tokens.take();
      return BigInt.asUintN(64, number);
    }
    tokens.accept("&");
    if (!NAME.test(tokens.next)) throw tokens.unexpected("a number or a location");
    const address = BigInt(this.take(tokens).index);
    return tokens.accept("+") ? address + this.takeScalar(tokens) : address;
  }

  private takeLocation(tokens: Tokens): Place {
    if (!NAME.test(tokens.next)) throw tokens.unexpected("a register or a location");
    if (tokens.following === "(") throw tokens.error(`${tokens.next}(...) is not supported`);
    return this.location(tokens.take());
  }

  private add(
    list: Place[],
    name: string,
    type: Type,
    thread: number | undefined,
    index: number,
  ): Place {
    const place = { name, type, thread, index, initial: 0n };
    this.byName.set(name, place);
    list.push(place);
    return place;
  }
}

export function startsRegister(tokens: Tokens): boolean {
  return /^P?\d+$/.test(tokens.next) && tokens.following === ":";
}

/** The bits of a value that a place of this type holds. */
export function fitted(value: bigint, { width, length = 1 }: Type): bigint {
  return BigInt.asUintN(8 * width * length, value);
}

/** The name of a place in a state or a condition. */
export function labelOf({ name, thread, type }: Place): string {
  const isScalarLocation = thread === undefined && type.length === undefined && !name.endsWith("]");
  return isScalarLocation ? `[${name}]` : name;
}

/** herd's order: registers, then locations, then elements. */
export function comparePlaces(first: Place, second: Place): number {
  if (first.thread !== undefined || second.thread !== undefined) {
    return (first.thread ?? Infinity) - (second.thread ?? Infinity) || first.index - second.index;
  }
  const [firstName, firstElement] = first.name.split("[");
  const [secondName, secondElement] = second.name.split("[");
  if (!firstElement !== !secondElement) return firstElement ? 1 : -1;
  return firstName === secondName ? first.index - second.index : firstName < secondName ? -1 : 1;
}
