import { largeCoder } from "../../history/large-values.js";

/** The most bytes that always fit in a safe integer. */
const SAFE_BYTES = 6;

/** Cuts a value into parts. Values and parts are codes, as in `Columns`. */
export class ValueSlicer {
  /** The lowest 8 bytes. Nearly all parts come from here, with no BigInt made for each. */
  private readonly lowBytes = new DataView(new ArrayBuffer(8));
  private code = 0;
  private codeOfLarge: ((value: bigint) => number) | undefined;

  /** Large parts that are new are added to `largeValues`. */
  constructor(private readonly largeValues: bigint[]) {}

  take(code: number): void {
    this.code = code;
    if (code < 0) return this.lowBytes.setBigUint64(0, this.largeValues[-1 - code], true);
    this.lowBytes.setUint32(0, code >>> 0, true);
    this.lowBytes.setUint32(4, Math.floor(code / 2 ** 32), true);
  }

  part(first: number, width: number): number {
    const end = first + width;
    if (width > SAFE_BYTES || end > 8) return this.widePart(first, width);
    let part = 0;
    for (let byte = end - 1; byte >= first; byte--)
      part = 256 * part + this.lowBytes.getUint8(byte);
    return part;
  }

  private widePart(offset: number, width: number): number {
    const { code, largeValues } = this;
    const whole = code < 0 ? largeValues[-1 - code] : BigInt(code);
    const part = BigInt.asUintN(8 * width, whole >> BigInt(8 * offset));
    if (part <= Number.MAX_SAFE_INTEGER) return Number(part);
    return (this.codeOfLarge ??= largeCoder(largeValues))(part);
  }
}
