import type { HistoryBuilder } from "../../history/builder.js";
import type { History } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import { described, isRecord } from "../../history/words.js";
import { Words } from "../cursor.js";
import type { OperationSink } from "../json-fast-path.js";
import type { Source } from "../reader.js";
import { columnOf, missingColumns, type Column } from "./header.js";
import { RARE, slotOf, type ScannedRow } from "./scanned-row.js";
import { Table } from "./table.js";

/** Beyond this many different lists of fields, their columns are worked out for each object. */
const MOST_SHAPES = 1024;

/** Whether an object with these fields is an operation rather than a history. */
export function isOperationObject(fields: string[]): boolean {
  return !fields.includes("threads") && missingColumns(fields).length <= 2;
}

/** Takes JSON objects as the rows of a table. */
export class JsonRows implements OperationSink {
  readonly table: Table;
  readonly builder: HistoryBuilder;
  readonly row: ScannedRow;
  readonly fields = new Words<number>();
  readonly inHex: boolean;
  private readonly shapes = new Map<string, (Column | undefined)[]>();

  constructor(private readonly source: Source) {
    this.table = new Table(source);
    this.builder = this.table.builder;
    this.row = this.table.scanned;
    this.inHex = source.radix === 16;
  }

  commit(bytes: Uint8Array, line: number): boolean {
    return this.table.commitScanned(bytes, line);
  }

  add(object: unknown, line: number): History | undefined {
    if (!isRecord(object)) {
      const cause = `an operation must be an object, not ${described(object)}`;
      throw new InputError(cause, { file: this.source.file, line });
    }
    return this.table.addRow(
      this.columnsOf(Object.keys(object), line),
      Object.values(object),
      line,
    );
  }

  private columnsOf(titles: string[], line: number): (Column | undefined)[] {
    const shape = JSON.stringify(titles);
    const known = this.shapes.get(shape);
    if (known) return known;
    const columns = this.table.columnsOf(titles, line);
    if (this.shapes.size < MOST_SHAPES) this.shapes.set(shape, columns);
    titles.forEach((title, position) => {
      // A field that yields to another here may count in an object that lacks the other.
      const yielded = !columns[position] && columnOf(title);
      if (/^[\w ]+$/.test(title))
        this.fields.add(title, yielded ? RARE : slotOf(columns[position]));
    });
    return columns;
  }
}
