import { isAligned } from "../../history/values.js";
import type { Address, Value } from "../../history/operations.js";
import type { Location, Subject } from "../steps.js";
import { START, type Cell } from "./events.js";

/** Thrown when an access begins or ends inside a cell. The exploration has to start again. */
export class CellsTooWide extends Error {}

/** Makes the cells as accesses come to them. */
export class Memory {
  /** By address, and then by width. */
  private readonly cellsOfAccess = new Map<Address, Cell[][]>();
  private readonly cellOfByte = new Map<number, Cell>();

  constructor(
    readonly subject: Subject<unknown>,
    /** The addresses at which some access begins or ends. They are kept for the next start. */
    private readonly cuts: Set<number>,
  ) {}

  cellsOf({ address, width }: Location): Cell[] {
    let byWidth = this.cellsOfAccess.get(address);
    if (!byWidth) this.cellsOfAccess.set(address, (byWidth = []));
    return (byWidth[width] ??=
      width === 0 ? [this.newCell(address, 0)] : this.cut(address as number, width));
  }

  private cut(start: number, width: number): Cell[] {
    const { cuts, cellOfByte } = this;
    const end = start + width;
    const stride = isAligned(start, width) ? width : 1;
    let splitsCell = false;
    for (let cut = start; cut <= end; cut += stride) {
      cuts.add(cut);
      if ((cellOfByte.get(cut)?.address ?? cut) !== cut) splitsCell = true;
    }
    if (splitsCell) throw new CellsTooWide();
    const cells: Cell[] = [];
    for (let first = start, next = start + 1; next <= end; next++) {
      if (!cuts.has(next)) continue;
      const cell = cellOfByte.get(first) ?? this.newCell(first, next - first);
      cells.push(cell);
      while (first < next) cellOfByte.set(first++, cell);
    }
    return cells;
  }

  private newCell(address: Address, width: number): Cell {
    const storesSeen = this.subject.threads.map(() => 0);
    const cell: Cell = { address, width, writings: [], readings: [], storesSeen };
    cell.writings.push({ store: START, cell, value: this.subject.initial(address, width) });
    return cell;
  }
}

/** The part of an access's value that lies in one of its cells. */
export function partOf(value: Value, access: Location, cell: Cell): Value {
  if (cell.width === access.width) return value;
  const offset = (cell.address as number) - (access.address as number);
  return BigInt.asUintN(8 * cell.width, BigInt(value) >> BigInt(8 * offset));
}

/** The value of an access from those of its cells, lowest first. */
export function joined(parts: readonly { cell: Cell; value: Value }[]): Value {
  if (parts.length === 1) return parts[0].value;
  return parts.reduceRight(
    (higher, { cell, value }) => (higher << BigInt(8 * cell.width)) | BigInt(value),
    0n,
  );
}
