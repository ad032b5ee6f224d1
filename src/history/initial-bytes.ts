import type { History } from "./history.js";
import type { Address, Value } from "./operations.js";
import { beneath, bytesAt, plus } from "./values.js";

/** What a load returns from the initial memory, as far as the history states that. */
export class InitialBytes {
  private stated: Map<Address, Value> | undefined;

  constructor(private readonly history: History) {}

  /** The value that the load would have, if that is not the one it has. An unknown byte fits any. */
  otherValueFor(load: number): Value | undefined {
    const { history } = this;
    const { addresses, readValues, widths, initial, startsUnknown } = history.columns;
    const width = widths?.[load] ?? 0;
    if (width === 0) {
      const code = initial.get(addresses[load])?.value ?? (startsUnknown ? readValues[load] : 0);
      return code === readValues[load] ? undefined : history.value(code);
    }
    const stated = (this.stated ??= this.statedBytes());
    const loaded = history.value(readValues[load]);
    let value: Value = 0;
    for (let offset = width - 1; offset >= 0; offset--) {
      const unstated = startsUnknown ? bytesAt(loaded, offset, 1) : 0;
      const byte = stated.get(this.placeOf(addresses[load], offset)) ?? unstated;
      value = beneath(value, history.enables(load, offset) ? byte : 0, 1);
    }
    return value === loaded ? undefined : value;
  }

  /** A value with no width is as wide as the widest access at its address. */
  private statedBytes(): Map<Address, Value> {
    const { history } = this;
    const { addresses, addressNames, widths, initial } = history.columns;
    const widest = new Uint8Array(addressNames.length);
    widths?.forEach((width, id) => {
      if (width > 0) widest[addresses[id]] = Math.max(widest[addresses[id]], width);
    });
    const bytes = new Map<Address, Value>();
    for (const [address, { value, width = widest[address] }] of initial) {
      for (let offset = 0; offset < width; offset++)
        bytes.set(this.placeOf(address, offset), bytesAt(history.value(value), offset, 1));
    }
    return bytes;
  }

  /** A word names memory of its own. */
  private placeOf(address: number, offset: number): Address {
    const name = this.history.columns.addressNames[address];
    return typeof name === "string" ? `${offset} ${name}` : plus(name, offset);
  }
}
