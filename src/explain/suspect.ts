// Finds the load that went wrong where the engine could not: the one without which all is well.
import type { Violation } from "../engine/result.js";
import { EXPLAIN } from "../engine/tuning.js";
import { History, NONE } from "../history/history.js";
import { READ, WRITE } from "../history/kinds.js";
import { LOADED_UNKNOWN } from "../history/marks.js";
import type { Budget } from "./budget.js";
import { ascending, type Parts } from "./parts.js";

/** A violation that names such a load, a store that it missed, and what leads from that to the load. */
export async function withSuspect(
  parts: Parts,
  violation: Violation,
  budget: Budget,
): Promise<Violation | undefined> {
  const { history } = parts;
  const likely = likelySuspects(parts, violation.operations);
  const suspects = new Set(
    violation.suspect === undefined ? likely : [violation.suspect, ...likely],
  );
  for (const suspect of [...suspects].slice(0, EXPLAIN.mostSuspects)) {
    const result = await budget.check(withValueHidden(history, suspect));
    if (result?.verdict !== "consistent" || !result.witness) continue;
    const message = `the model allows the trace if ${history.where(suspect)} loads another value`;
    const operations = ascending(pathFromMissedStore(parts, result.witness, suspect));
    return { kind: "forbidden-value", message, operations, suspect };
  }
  return undefined;
}

/** The latest first, and those first that differ from the last store before them in the log. */
function likelySuspects(parts: Parts, named: number[]): number[] {
  const { kinds } = parts.history.columns;
  const loads = named.filter((id) => kinds[id] & READ).reverse();
  const cells = new Set(loads.flatMap((id) => parts.spansOf(id).map(({ cell }) => cell)));
  const addresses = new Set([...cells].flatMap((cell) => parts.spans.addressesOver(cell)));
  const values = new Map([...cells].map((cell) => [cell, parts.initialValueOf(cell)]));
  const odd = new Set<number>();
  for (let id = 0; id <= loads[0]; id++) {
    for (const { cell, loaded, stored } of addresses.has(parts.addressOf(id))
      ? parts.spansOf(id)
      : []) {
      if (loaded !== undefined && (values.get(cell) ?? loaded) !== loaded) odd.add(id);
      if (kinds[id] & WRITE) values.set(cell, stored);
    }
  }
  return [...loads.filter((id) => odd.has(id)), ...loads.filter((id) => !odd.has(id))];
}

function withValueHidden(history: History, load: number): History {
  const { columns } = history;
  const marks = columns.marks?.slice() ?? new Uint16Array(history.length);
  marks[load] |= LOADED_UNKNOWN;
  const [readValues, namedSources] = [
    columns.readValues.with(load, 0),
    columns.namedSources?.with(load, NONE),
  ];
  return new History({ ...columns, marks, readValues, namedSources }, history);
}

/** Goes back in a witness, along threads and from loads to their stores, until it meets a load's bytes. */
function pathFromMissedStore(parts: Parts, witness: number[], load: number): number[] {
  const { kinds, threads } = parts.history.columns;
  const cellsOf = (id: number): number[] => parts.spansOf(id).map(({ cell }) => cell);
  const missedCells = cellsOf(load);
  /** By thread: its latest operation that leads to the load, and then the rest of the way. */
  const paths = new Map([[threads[load], [load]]]);
  /** By cell: a load that leads there and whose store is still to be met, and the rest of the way. */
  const awaiting = new Map<number, number[]>();
  for (let place = witness.indexOf(load) - 1; place >= 0; place--) {
    const id = witness[place];
    const cells = cellsOf(id);
    const inThread = paths.get(threads[id]);
    let rest = inThread && id < inThread[0] ? inThread : undefined;
    if (kinds[id] & WRITE) {
      const read = cells.map((cell) => awaiting.get(cell)).find(Boolean);
      if (read && !rest) paths.set(threads[id], [id, ...(rest = read)]);
      for (const cell of cells) awaiting.delete(cell);
      if (rest && cells.some((cell) => missedCells.includes(cell))) return [id, ...rest];
    }
    if (rest && kinds[id] & READ) for (const cell of cells) awaiting.set(cell, [id, ...rest]);
  }
  return [load];
}
