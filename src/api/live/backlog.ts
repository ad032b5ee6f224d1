import { largeCoder } from "../../history/large-values.js";
import { type NumberArray } from "../../base/arrays.js";
import type { AccessFilter } from "../../formats/address-range.js";
import { spellingsAfter, type Columns } from "../../history/columns.js";
import { NONE, type History } from "../../history/history.js";
import { LinkList, type Links } from "../../history/links.js";
import { pick, rowsWhere } from "../../history/selection.js";

/**
 * The operations of a trace that are still remembered, one in each row. Links and named sources hold
 * ids of the whole trace, and addresses are indexes into its table.
 */
export class Backlog {
  /** By row. They ascend. */
  ids: Float64Array = new Float64Array(0);
  /** By row: its place among the operations that `--addresses` keeps. */
  positions: Float64Array = new Float64Array(0);
  /** By row: 1 once it has its place in the memory order. */
  settled: Uint8Array = new Uint8Array(0);
  /** How many operations have been kept in all. */
  count = 0;
  columns: Columns;

  constructor(first: History) {
    this.columns = first.columns;
  }

  get length(): number {
    return this.ids.length;
  }

  /** Keeps some of the present rows, and adds the operations of the trace's next part. */
  update(rows: Int32Array, part: History, keeps?: AccessFilter): void {
    const [old, added] = [this.columns, part.columns];
    const isKept = (id: number): boolean =>
      !keeps ||
      added.addresses[id] === NONE ||
      keeps(added.addressNames[added.addresses[id]], added.widths?.[id]);
    const newRows = rowsWhere(part.length, isKept);
    const length = rows.length + newRows.length;
    const join = <T extends NumberArray>(before: T, after: T): T => {
      const joined = pick(before, rows, length);
      joined.set(newRows.length === part.length ? after : pick(after, newRows), rows.length);
      return joined;
    };
    const joinOptional = <T extends NumberArray>(
      before: T | undefined,
      after: T | undefined,
      blank: number,
    ): T | undefined => {
      const sample = before ?? after;
      const blanks = (count: number): T =>
        new (sample?.constructor as new (length: number) => T)(count).fill(blank) as T;
      return sample && join(before ?? blanks(this.length), after ?? blanks(part.length));
    };
    const noted = added.instructions ?? old.instructions;
    const columns: Columns = {
      ...added,
      kinds: join(old.kinds, added.kinds),
      threads: join(old.threads, added.threads),
      addresses: join(old.addresses, added.addresses),
      readValues: join(old.readValues, added.readValues),
      writeValues: join(old.writeValues, added.writeValues),
      lines: join(old.lines, added.lines),
      requestTimes: joinOptional(old.requestTimes, added.requestTimes, NONE),
      responseTimes: joinOptional(old.responseTimes, added.responseTimes, NONE),
      namedSources: joinOptional(old.namedSources, added.namedSources, NONE),
      widths: joinOptional(old.widths, added.widths, 0),
      masks: joinOptional(old.masks, added.masks, 0),
      marks: joinOptional(old.marks, added.marks, 0),
      spellings: spellingsAfter(old, rows, added),
      links: joinLinks([old.links, rows], [added.links, newRows]),
      instructions: noted && {
        notes: noted.notes,
        ofOperation: joinOptional(
          old.instructions?.ofOperation,
          added.instructions?.ofOperation,
          NONE,
        ) as Int32Array,
      },
    };
    if (old.largeValues.length > 0) recodeLargeValues(columns, old.largeValues, rows.length);
    this.settled = pick(this.settled, rows, length);
    this.ids = pick(this.ids, rows, length);
    this.positions = pick(this.positions, rows, length);
    for (let index = 0; index < newRows.length; index++) {
      this.ids[rows.length + index] = (added.firstId ?? 0) + newRows[index];
      this.positions[rows.length + index] = this.count++;
    }
    this.columns = columns;
  }
}

function joinLinks(...tables: [Links | undefined, Int32Array][]): Links | undefined {
  if (tables.every(([links]) => !links)) return undefined;
  const joined = new LinkList();
  let newRow = 0;
  for (const [links, rows] of tables) {
    for (let index = 0; links && index < rows.length; index++) {
      for (let link = links.start[rows[index]]; link < links.start[rows[index] + 1]; link++) {
        joined.add(newRow + index, links.targets[link], links.sorts[link]);
      }
    }
    newRow += rows.length;
  }
  return joined.toLinks(newRow);
}

/** Gives the first rows, whose codes are those of an older table, codes of the present one. */
function recodeLargeValues(columns: Columns, oldValues: bigint[], rowCount: number): void {
  const codeOf = largeCoder((columns.largeValues = columns.largeValues.slice()));
  for (const column of [columns.readValues, columns.writeValues, columns.masks ?? []]) {
    for (let row = 0; row < rowCount; row++)
      if (column[row] < 0) column[row] = codeOf(oldValues[-1 - column[row]]);
  }
}
