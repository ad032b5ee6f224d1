import { NONE, type History } from "../../history/history.js";
import { ACQUIRE, BEGIN, kindName, type KindName } from "../../history/kinds.js";
import { pairingOf } from "./pairing.js";

/** Throws InputError for malformed synchronisation, or for one of `forbidden` inside a `scope`. */
export function forbidInside(
  history: History,
  scope: "critical section" | "region",
  forbidden: readonly KindName[],
  model: string,
): void {
  const { kinds, threads, threadIds } = history.columns;
  const { partner } = pairingOf(history);
  const opening = scope === "region" ? BEGIN : ACQUIRE;
  const closeOf = (id: number): number => (partner[id] === NONE ? Infinity : partner[id]);
  const closesLast = new Int32Array(threadIds.length).fill(NONE);
  for (let id = 0; id < kinds.length; id++) {
    const open = closesLast[threads[id]];
    const openUntil = open === NONE ? NONE : closeOf(open);
    if (kinds[id] === opening && closeOf(id) > openUntil) closesLast[threads[id]] = id;
    if (id < openUntil && forbidden.includes(kindName(kinds[id]))) {
      const cause = `${kindName(kinds[id])} has no meaning inside a ${scope} in the model ${model}`;
      throw history.errorAt(id, `${cause}, and one starts at ${history.where(open)}`);
    }
  }
}
