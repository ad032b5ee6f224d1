// Some of the operations of a history, as columns of their own.
import type { NumberArray } from "../base/arrays.js";
import type { Columns } from "./columns.js";
import { NONE } from "./history.js";
import { READ } from "./kinds.js";
import { LOADED_UNKNOWN } from "./marks.js";

/** Some operations, without their links. Named sources still hold the old ids. */
export function pickColumns(columns: Columns, rows: Int32Array): Columns {
  const { requestTimes, responseTimes, namedSources, widths, marks, instructions } = columns;
  return {
    ...columns,
    kinds: pick(columns.kinds, rows),
    threads: pick(columns.threads, rows),
    addresses: pick(columns.addresses, rows),
    readValues: pick(columns.readValues, rows),
    writeValues: pick(columns.writeValues, rows),
    lines: pick(columns.lines, rows),
    requestTimes: requestTimes && pick(requestTimes, rows),
    responseTimes: responseTimes && pick(responseTimes, rows),
    namedSources: namedSources && pick(namedSources, rows),
    widths: widths && pick(widths, rows),
    masks: columns.masks && pick(columns.masks, rows),
    marks: marks && pick(marks, rows),
    links: undefined,
    instructions: instructions && {
      ...instructions,
      ofOperation: pick(instructions.ofOperation, rows),
    },
    firstId: undefined,
  };
}

/** Takes the value of a load as unknown. The columns must be the caller's own. */
export function hideLoadedValue(columns: Columns, id: number): void {
  if (!(columns.kinds[id] & READ)) return;
  (columns.marks ??= new Uint16Array(columns.kinds.length))[id] |= LOADED_UNKNOWN;
  columns.readValues[id] = 0;
  if (columns.namedSources) columns.namedSources[id] = NONE;
}

/** Some rows of a table, in ascending order. */
export function pick<T extends NumberArray>(column: T, rows: Int32Array, length = rows.length): T {
  const picked = new (column.constructor as new (length: number) => T)(length);
  // Rows mostly come in long runs, which are copied whole.
  for (let start = 0, end; start < rows.length; start = end) {
    end = endOfRun(rows, start);
    if (end - start > SHORT_RUN) picked.set(column.subarray(rows[start], rows[end - 1] + 1), start);
    else for (let index = start; index < end; index++) picked[index] = column[rows[index]];
  }
  return picked;
}

const SHORT_RUN = 16;

/** The end of some consecutive rows from `start` on. It may fall short, but is found quickly. */
function endOfRun(rows: Int32Array, start: number): number {
  let step = 1;
  while (start + step < rows.length && rows[start + step] - rows[start] === step) step *= 2;
  return start + (step >> 1) + 1;
}

export function rowsWhere(count: number, test: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(count);
  let length = 0;
  for (let row = 0; row < count; row++) if (test(row)) rows[length++] = row;
  return rows.subarray(0, length);
}
