import { flatten } from "../support/histories.js";
import { withInheritedRequests } from "./machines.js";
import { reads, writes } from "./relations.js";

// The axiomatic definitions of Axe's manual, by trying every memory order.

const isFence = (operation) => operation.kind === "fence";
const bothStore = (first, second) => writes(first) && writes(second);

const MUST_PRECEDE = {
  sc: () => true,
  tso: (first, second) => reads(first) || bothStore(first, second),
  pso: (first, second) => reads(first) || (bothStore(first, second) && first.addr === second.addr),
  wmo: (first, second) =>
    ((reads(first) || bothStore(first, second)) && first.addr === second.addr) ||
    (reads(first) && first.response < second.request),
};

export function satisfiesAxioms(model, { threads, final = {} }) {
  const operations = flatten({ threads: threads.map(withInheritedRequests) });
  const inThreadOrder = (first, second) => first.thread === second.thread && first.id < second.id;
  const kept = (first, second) =>
    inThreadOrder(first, second) &&
    (isFence(first) || isFence(second) || MUST_PRECEDE[model](first, second));

  const valuesHold = (order) => {
    const lastValue = (addr, visible) =>
      order.findLast((store, at) => writes(store) && store.addr === addr && visible(store, at))
        ?.value ?? 0;
    const loadsHold = order.every(
      (load, place) =>
        !reads(load) ||
        (load.old ?? load.value) ===
          lastValue(load.addr, (store, at) => at < place || inThreadOrder(store, load)),
    );
    const holdsAtEnd = ([addr, value]) => lastValue(Number(addr), () => true) === value;
    return loadsHold && Object.entries(final).every(holdsAtEnd);
  };

  const extend = (order, rest) =>
    rest.length === 0
      ? valuesHold(order)
      : rest.some(
          (next) =>
            !rest.some((other) => kept(other, next)) &&
            extend(
              [...order, next],
              rest.filter((other) => other !== next),
            ),
        );
  return extend([], operations);
}
