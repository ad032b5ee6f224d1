import { Cells } from "../decide/lowering/cells.js";
import type { History } from "../history/history.js";
import { READ, RMW, WRITE } from "../history/kinds.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../history/marks.js";
import type { Value } from "../history/operations.js";

/** What an access, or a stated value, has of one cell of memory. */
export interface Span {
  cell: number;
  /** In bytes from its address. */
  offset: number;
  /** Each is absent where the access has none, or the trace does not show it. */
  loaded?: Value;
  stored?: Value;
}

/** Cuts accesses into the cells of their history. Without widths, each address is a cell. */
export class Spans {
  private readonly cells: Cells | undefined;
  private addressesByCell: number[][] | undefined;

  constructor(private readonly history: History) {
    this.cells = history.columns.widths && new Cells(history);
  }

  ofOperation(id: number): Span[] {
    const { kinds, addresses, widths, masks, marks, readValues, writeValues } =
      this.history.columns;
    if (!(kinds[id] & RMW)) return [];
    const hidden = marks?.[id] ?? 0;
    const spans = this.cut(
      addresses[id],
      widths?.[id] ?? 0,
      kinds[id] & READ && !(hidden & LOADED_UNKNOWN) ? readValues[id] : undefined,
      kinds[id] & WRITE && !(hidden & STORED_UNKNOWN) ? writeValues[id] : undefined,
    );
    return masks ? spans.filter(({ offset }) => this.history.enables(id, offset)) : spans;
  }

  /** An initial value is stored, and a final one loaded. */
  ofStated(when: "initial" | "final", address: number): Span[] {
    const code = this.history.columns[when].get(address)?.value;
    const width = this.widthOfStated(when, address) ?? 0;
    return when === "final"
      ? this.cut(address, width, code, undefined)
      : this.cut(address, width, undefined, code);
  }

  widthOfStated(when: "initial" | "final", address: number): number | undefined {
    const stated = this.history.columns[when].get(address);
    return (stated && this.cells?.widthOfStated(address, stated)) || stated?.width;
  }

  /** The addresses whose widest access covers a cell. */
  addressesOver(cell: number): number[] {
    const { cells } = this;
    if (!cells) return [cell];
    if (!this.addressesByCell) {
      this.addressesByCell = cells.names.map(() => []);
      for (const address of this.history.columns.addressNames.keys()) {
        const end = cells.end(address, cells.widthOfStated(address, { value: 0, line: 0 }));
        for (let at = cells.first(address); at < end; at++) this.addressesByCell[at].push(address);
      }
    }
    return this.addressesByCell[cell];
  }

  private cut(address: number, width: number, loadedCode?: number, storedCode?: number): Span[] {
    const { cells, history } = this;
    const loaded = loadedCode === undefined ? undefined : history.value(loadedCode);
    const stored = storedCode === undefined ? undefined : history.value(storedCode);
    const first = cells ? cells.first(address) : address;
    const end = cells ? cells.end(address, width) : address + 1;
    if (!cells || end === first + 1) return [{ cell: first, offset: 0, loaded, stored }];
    const spans: Span[] = [];
    for (let cell = first, offset = 0; cell < end; offset += cells.widthOf(cell++)) {
      const slice = (value?: Value): Value | undefined =>
        value === undefined ? undefined : bytesOf(value, offset, cells.widthOf(cell));
      spans.push({ cell, offset, loaded: slice(loaded), stored: slice(stored) });
    }
    return spans;
  }
}

export function bytesOf(value: Value, offset: number, width: number): Value {
  if (typeof value === "number" && value >= 0)
    return Math.floor(value / 256 ** offset) % 256 ** width;
  const bytes = BigInt.asUintN(8 * width, BigInt(value) >> BigInt(8 * offset));
  return bytes <= Number.MAX_SAFE_INTEGER ? Number(bytes) : bytes;
}
