import type { Value } from "../../../history/operations.js";
import { fromBigInt, fromHalves } from "../../../history/values.js";
import { FIRST_FLOAT_REGISTER } from "../../../isa/riscv/register-names.js";
import { textOf } from "../../bytes.js";
import { Scanner, twoCharacters } from "../scanner.js";

const [CO, RE, ME, M_SPACE, COLON_SPACE, SPACE_BRACKET] = ["co", "re", "me", "m ", ": ", " ("].map(
  twoCharacters,
);
const [OPEN, CLOSE, A, C, F, X, ZERO] = [..."()acfx0"].map((character) => character.charCodeAt(0));
const LOWER_CASE = 0x20;
const MOST_REGISTERS = 64;

/** An address with a value after it. Only the instruction tells whether that was stored. */
export interface LoggedData {
  address: Value;
  value: Value;
  digits: number;
}

/**
 * A line of `--log-commits`: `core 0: 3 0xPC (0xBITS)`, then the registers written, then
 * `mem 0xADDRESS` for each load, and then `mem 0xADDRESS 0xVALUE` for each store.
 */
export class CommitLine {
  readonly scanner = new Scanner();
  hart = 0;
  pcHigh = 0;
  pcLow = 0;
  pcDigits = 0;
  /** The most that any line so far has given an integer register. */
  registerDigits = 0;
  /** It has no `core 0:`, as the lines of CVA6's RVFI tracer. */
  isRvfi = false;
  bits = 0;
  /** The integer and floating-point registers written, and the halves of their values. */
  readonly written: number[] = [];
  readonly highs = new Int32Array(MOST_REGISTERS);
  readonly lows = new Int32Array(MOST_REGISTERS);
  writtenCount = 0;
  readonly controls: { number: number; high: number; low: number }[] = [];
  controlCount = 0;
  /** The addresses that have no value after them. */
  readonly loads: Value[] = [];
  loadCount = 0;
  readonly stores: LoggedData[] = [];
  storeCount = 0;
  /** The digits of the last address, which has fewer than the pc if the line was cut there. */
  addressDigits = 0;

  /** False for any other line. Otherwise the scanner stands at its end. */
  read(bytes: Uint8Array, start: number): boolean {
    const { scanner } = this;
    scanner.start(bytes, start);
    while (!(scanner.takes(CO) && scanner.takes(RE))) {
      // A prefix is passed, unless it may be the tag AXE, or the remains of another commit.
      const byte = bytes[scanner.at];
      const isTag = (byte | LOWER_CASE) === X && (bytes[scanner.at - 1] | LOWER_CASE) === A;
      if (scanner.atLineEnd() || isTag || (byte === X && bytes[scanner.at - 2] === OPEN))
        return false;
      scanner.at++;
    }
    scanner.skipSpaces();
    this.hart = scanner.decimal();
    this.isRvfi = false;
    return this.hart >= 0 && scanner.takes(COLON_SPACE) && this.readInstruction();
  }

  /** The same for a line that starts with the privilege level. */
  readRvfi(bytes: Uint8Array, hart: number): boolean {
    this.scanner.start(bytes, 0);
    this.hart = hart;
    this.isRvfi = true;
    return this.readInstruction();
  }

  private readInstruction(): boolean {
    const { scanner } = this;
    // The privilege level, which the lines of `-l` lack.
    if (scanner.decimal() < 0 || scanner.skipSpaces() !== ZERO || !scanner.hexadecimal())
      return false;
    this.pcHigh = scanner.high;
    this.pcLow = scanner.low;
    this.pcDigits = scanner.digits;
    if (!scanner.takes(SPACE_BRACKET) || !scanner.hexadecimal()) return false;
    this.bits = scanner.low;
    return scanner.bytes[scanner.at++] === CLOSE && this.readEffects();
  }

  private readEffects(): boolean {
    const { scanner } = this;
    this.writtenCount = this.controlCount = this.loadCount = this.storeCount = 0;
    for (let byte = scanner.skipSpaces(); !scanner.atLineEnd(); byte = scanner.skipSpaces()) {
      const first = byte | LOWER_CASE;
      const isWhole =
        first === X || first === F
          ? this.readRegister(first === F ? FIRST_FLOAT_REGISTER : 0)
          : scanner.takes(ME)
            ? scanner.takes(M_SPACE) && this.readAccess()
            : this.readOther(first);
      if (!isWhole || scanner.bytes[scanner.at] > 32) return false;
    }
    return true;
  }

  private readRegister(bank: number): boolean {
    const { scanner } = this;
    scanner.at++;
    // Older versions print `x 5`.
    scanner.skipSpaces();
    const index = scanner.decimal();
    scanner.skipSpaces();
    if (index < 0 || index > 31 || !scanner.hexadecimal()) return false;
    const place = this.writtenCount++;
    this.written[place] = bank + index;
    this.highs[place] = scanner.high;
    this.lows[place] = scanner.low;
    if (bank === 0 && scanner.digits > this.registerDigits) this.registerDigits = scanner.digits;
    return true;
  }

  private readAccess(): boolean {
    const { scanner } = this;
    if (!scanner.hexadecimal()) return false;
    const address = fromHalves(scanner.high, scanner.low);
    this.addressDigits = scanner.digits;
    const { at } = scanner;
    if (scanner.skipSpaces() !== ZERO) {
      scanner.at = at;
      this.loads[this.loadCount++] = address;
      return true;
    }
    if (!scanner.hexadecimal()) return false;
    const { digits } = scanner;
    const store = (this.stores[this.storeCount++] ??= { address, value: 0, digits });
    store.address = address;
    store.digits = digits;
    store.value =
      digits <= 16
        ? fromHalves(scanner.high, scanner.low)
        : fromBigInt(BigInt(`0x${textOf(scanner.bytes, scanner.at - digits, scanner.at)}`));
    return true;
  }

  /** A control or vector register with its value, or a word of the vector unit's setting. */
  private readOther(first: number): boolean {
    const { scanner } = this;
    scanner.at++;
    if ((scanner.bytes[scanner.at] | LOWER_CASE) === F) scanner.at++;
    const index = scanner.decimal();
    scanner.skipWord();
    const { at } = scanner;
    scanner.skipSpaces();
    if (!scanner.hexadecimal()) scanner.at = at;
    else if (first === C) {
      this.controls[this.controlCount++] = { number: index, high: scanner.high, low: scanner.low };
    }
    return index >= 0;
  }
}
