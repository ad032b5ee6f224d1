import type { History } from "./history.js";

/** What a load returns from the initial memory, as far as the history states that. */
export class InitialBytes {
  private stated: Map<bigint | string, bigint> | undefined;

  constructor(private readonly history: History) {}

  /** The value that the load would have, if that is not the one it has. An unknown byte fits any. */
  otherValueFor(load: number): bigint | undefined {
    const { history } = this;
    const { addresses, readValues, widths, initial, startsUnknown } = history.columns;
    const width = widths?.[load] ?? 0;
    if (width === 0) {
      const code = initial.get(addresses[load])?.value ?? (startsUnknown ? readValues[load] : 0);
      return code === readValues[load] ? undefined : BigInt(history.value(code));
    }
    const stated = (this.stated ??= this.statedBytes());
    const loaded = BigInt(history.value(readValues[load]));
    let value = 0n;
    for (let offset = width - 1; offset >= 0; offset--) {
      const unstated = startsUnknown ? byteOf(loaded, offset) : 0n;
      value = (value << 8n) | (stated.get(this.placeOf(addresses[load], offset)) ?? unstated);
    }
    return value === loaded ? undefined : value;
  }

  /** A value with no width is as wide as the widest access at its address. */
  private statedBytes(): Map<bigint | string, bigint> {
    const { history } = this;
    const { addresses, addressNames, widths, initial } = history.columns;
    const widest = new Uint8Array(addressNames.length);
    widths?.forEach((width, id) => {
      if (width > 0) widest[addresses[id]] = Math.max(widest[addresses[id]], width);
    });
    const bytes = new Map<bigint | string, bigint>();
    for (const [address, { value, width = widest[address] }] of initial) {
      for (let offset = 0; offset < width; offset++)
        bytes.set(this.placeOf(address, offset), byteOf(BigInt(history.value(value)), offset));
    }
    return bytes;
  }

  /** A word names memory of its own. */
  private placeOf(address: number, offset: number): bigint | string {
    const name = this.history.columns.addressNames[address];
    return typeof name === "string" ? `${offset} ${name}` : BigInt(name) + BigInt(offset);
  }
}

function byteOf(value: bigint, offset: number): bigint {
  return BigInt.asUintN(8, value >> BigInt(8 * offset));
}
