import type { Value } from "../../../history/operations.js";
import { FIRST_FLOAT_REGISTER } from "../../../isa/riscv/register-names.js";
import { Scanner, twoCharacters } from "../scanner.js";
import { fromHalves } from "../values.js";

const [CO, RE, ME, M_SPACE, COLON_SPACE, SPACE_BRACKET] = ["co", "re", "me", "m ", ": ", " ("].map(
  twoCharacters,
);
const [CLOSE, C, F, X, ZERO] = [...")cfx0"].map((character) => character.charCodeAt(0));
/** The control register that turns address translation on. */
const SATP = 0x180;

export interface LoggedStore {
  address: Value;
  high: number;
  low: number;
  width: number;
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
  /** The bytes of an integer register. */
  registerWidth = 0;
  bits = 0;
  /** The integer and floating-point registers written. The value is that of the last one. */
  readonly written: number[] = [];
  writtenCount = 0;
  high = 0;
  low = 0;
  startsPaging = false;
  loadCount = 0;
  loadAddress: Value = 0;
  readonly stores: LoggedStore[] = [];
  storeCount = 0;
  /** The digits of the last address, which has fewer than the pc if the line was cut there. */
  addressDigits = 0;

  /** False for any other line. Otherwise the scanner stands at its end. */
  read(bytes: Uint8Array, start: number): boolean {
    const { scanner } = this;
    scanner.start(bytes, start);
    if (!scanner.takes(CO) || !scanner.takes(RE)) return false;
    scanner.skipSpaces();
    this.hart = scanner.decimal();
    if (this.hart < 0 || !scanner.takes(COLON_SPACE)) return false;
    // The privilege level, which the lines of `-l` lack.
    if (scanner.decimal() < 0 || scanner.skipSpaces() !== ZERO || !scanner.hexadecimal())
      return false;
    this.pcHigh = scanner.high;
    this.pcLow = scanner.low;
    this.registerWidth = scanner.digits === 8 ? 4 : 8;
    if (!scanner.takes(SPACE_BRACKET) || !scanner.hexadecimal()) return false;
    this.bits = scanner.low;
    return bytes[scanner.at++] === CLOSE && this.readEffects();
  }

  private readEffects(): boolean {
    const { scanner } = this;
    this.writtenCount = this.loadCount = this.storeCount = 0;
    this.startsPaging = false;
    for (let first = scanner.skipSpaces(); !scanner.atLineEnd(); first = scanner.skipSpaces()) {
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
    this.written[this.writtenCount++] = bank + index;
    this.high = scanner.high;
    this.low = scanner.low;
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
      this.loadCount++;
      this.loadAddress = address;
      return true;
    }
    if (!scanner.hexadecimal()) return false;
    const store = (this.stores[this.storeCount++] ??= { address, high: 0, low: 0, width: 0 });
    store.address = address;
    store.high = scanner.high;
    store.low = scanner.low;
    store.width = scanner.digits / 2;
    return true;
  }

  /** A control or vector register with its value, or a word of the vector unit's setting. */
  private readOther(first: number): boolean {
    const { scanner } = this;
    scanner.at++;
    if (scanner.bytes[scanner.at] === F) scanner.at++;
    const index = scanner.decimal();
    scanner.skipWord();
    const { at } = scanner;
    scanner.skipSpaces();
    if (!scanner.hexadecimal()) scanner.at = at;
    else if (first === C && index === SATP) {
      this.startsPaging =
        (this.registerWidth === 4 ? scanner.low >>> 31 : scanner.high >>> 28) !== 0;
    }
    return index >= 0;
  }
}
