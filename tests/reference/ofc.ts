import { flatten } from "../support/histories.js";
import {
  addressesOf,
  arrivesBefore,
  closureOf,
  handsOver,
  inProgramOrder,
  signals,
} from "./sync-order.js";

/** Order-free consistency: each load is eligible to read its store in its location's pomset. */
export function literalOfc(history) {
  const all = flatten(history);
  return [...addressesOf(all), "no location"].every((addr) => {
    const initial = { kind: "write", addr, value: 0 };
    const final = {
      kind: addr in history.final ? "read" : "fence",
      addr,
      value: history.final[addr],
    };
    const nodes = [initial, ...all, final];
    const precedes = closureOf(nodes, (a, b) => {
      if (a === final || b === initial) return false;
      if (a === initial || b === final || inProgramOrder(a, b)) return true;
      return (
        signals(all, a, b) || arrivesBefore(all, a, b) || (a.addr === addr && handsOver(all, a, b))
      );
    });
    const [reads, writes] = ["read", "write"].map((kind) =>
      nodes.filter((op) => op.kind === kind && op.addr === addr),
    );
    const eligible = (load, store) =>
      !precedes(load, store) &&
      !writes.some((other) => precedes(store, other) && precedes(other, load));
    return (
      !nodes.some((node) => precedes(node, node)) &&
      reads.every((load) =>
        writes.some((store) => store.value === load.value && eligible(load, store)),
      )
    );
  });
}
