import type { Value } from "../../../history/operations.js";
import { fromBigInt, fromHalves, lowBytes } from "../../../history/values.js";
import { textOf } from "../../bytes.js";
import { twoCharacters, type Scanner } from "../scanner.js";

const [DATA, ADDRESS, VECTOR_DATA] = ["D=", "A=", "=["].map(twoCharacters);
/** FetchSeq=, CPSeq= and flags=, which other debug flags add. */
const [FETCH_NUMBER, COMMIT_NUMBER, FLAGS] = ["Fe", "CP", "fl"].map(twoCharacters);
const [PREDICATED, FALSE_OR_FAULTING] = ["Pr", "Fa"].map(twoCharacters);
const CLOSING_BRACKET = "]".charCodeAt(0);

/** The end of an instruction's line: `D=` with the last value written, and `A=` with an address. */
export class Result {
  isBlank = true;
  /** Its condition was false, or it faulted. */
  didNothing = false;
  hasValue = false;
  high = 0;
  low = 0;
  /** The size of the value if that is a vector register, or else 0. */
  vectorBytes = 0;
  address: Value | undefined;
  private vectorStart = 0;

  constructor(private readonly scanner: Scanner) {}

  /** False if it is damaged. Otherwise the scanner stands at the end of the line. */
  read(): boolean {
    const { scanner } = this;
    this.isBlank = true;
    this.didNothing = this.hasValue = false;
    this.vectorBytes = 0;
    this.address = undefined;
    for (scanner.skipSpaces(); !scanner.atLineEnd(); scanner.skipSpaces()) {
      this.isBlank = false;
      if (!this.readWord() || scanner.bytes[scanner.at] > 32) return false;
    }
    return true;
  }

  /** Up to 8 bytes of the value, if it has them. Only a vector has any past the first 8. */
  value(width: number, offset = 0): Value | undefined {
    if (this.vectorBytes === 0)
      return this.hasValue ? lowBytes(this.high, this.low, width) : undefined;
    if (offset + width > this.vectorBytes) return undefined;
    // The bytes are in the order of memory, with an underscore after every four.
    const start = this.vectorStart + (offset / 4) * 9;
    const pairs = textOf(this.scanner.bytes, start, start + 17).match(/[\da-f]{2}/gi) ?? [];
    return pairs.length < width
      ? undefined
      : fromBigInt(BigInt(`0x${pairs.slice(0, width).reverse().join("")}`));
  }

  private readWord(): boolean {
    const { scanner } = this;
    if (scanner.takes(DATA)) {
      if (!scanner.hexadecimal()) return this.readVector();
      this.high = scanner.high;
      this.low = scanner.low;
      return (this.hasValue = true);
    }
    if (scanner.takes(ADDRESS)) {
      if (!scanner.hexadecimal()) return false;
      this.address = fromHalves(scanner.high, scanner.low);
      return true;
    }
    if (scanner.takes(PREDICATED) || scanner.takes(FALSE_OR_FAULTING)) this.didNothing = true;
    else if (!scanner.takes(FETCH_NUMBER) && !scanner.takes(COMMIT_NUMBER) && !scanner.takes(FLAGS))
      return false;
    scanner.skipWord();
    return true;
  }

  private readVector(): boolean {
    const { scanner } = this;
    scanner.at--;
    if (!scanner.takes(VECTOR_DATA)) return false;
    this.vectorStart = scanner.at;
    while (scanner.bytes[scanner.at] !== CLOSING_BRACKET) {
      if (scanner.atLineEnd()) return false;
      scanner.at++;
    }
    this.vectorBytes = 4 * Math.ceil((scanner.at++ - this.vectorStart) / 9);
    return true;
  }
}
