import fc from "fast-check";
import { expect } from "vitest";
import { actions, exploreProtocol, tableProtocol } from "../../src/simulator/index.js";
import { exploreLiterally } from "../reference/protocol-states.js";

/** Tables with some cells replaced or added. */
export function edited(tables, { cache = {}, home = {}, ...rest }) {
  const merged = (table, rows) => ({
    ...table,
    ...Object.fromEntries(
      Object.entries(rows).map(([state, row]) => [state, { ...table[state], ...row }]),
    ),
  });
  return {
    ...tables,
    faults: {},
    ...rest,
    cache: merged(tables.cache, cache),
    home: merged(tables.home, home),
  };
}

/** Tables with one slip: a step of a cell left out, another next state, a stall, or less order. */
export function mutantsOf(tables) {
  const changes = ["cache", "home"].flatMap((side) =>
    Object.entries(tables[side]).flatMap(([state, row]) =>
      Object.entries(row).flatMap(([events, cell]) => {
        const steps = cell.filter((step) => typeof step !== "string");
        return [
          ...cell.map((_, at) => cell.toSpliced(at, 1)),
          ...Object.keys(tables[side])
            .slice(0, 2)
            .map((next) => [...steps, next]),
          ...(events === "Evict" ? [] : [[actions.stall]]),
        ].map((changed) => ({ [side]: { [state]: { [events]: changed } } }));
      }),
    ),
  );
  const orders = (tables.ordered ?? []).map((_, at) => ({
    ordered: tables.ordered.toSpliced(at, 1),
  }));
  return fc.constantFrom(...changes, ...orders).map((change) => edited(tables, change));
}

/** The same verdict as the literal reference, and a path of the same length. */
export async function expectAsReference(tables, threads, mostStates) {
  const expected = exploreLiterally(tables, threads, mostStates);
  fc.pre(expected !== "unknown");
  const result = await exploreProtocol({ protocol: tableProtocol(tables), threads });
  const length = result.log?.events.filter(({ kind }) => kind === "transition").length;
  const found =
    result.verdict !== "fails"
      ? result.verdict
      : result.reason === "livelock"
        ? "livelock"
        : length;
  expect(found).toBe(expected);
}
