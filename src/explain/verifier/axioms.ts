import { NONE, type History } from "../../history/history.js";
import { FENCE, READ, WRITE } from "../../history/kinds.js";

const VERIFIABLE_MODELS = ["sc", "tso", "pso", "wmo"] as const;

/** The models whose axioms the verifier knows. */
export type VerifiableModel = (typeof VERIFIABLE_MODELS)[number];

export function isVerifiable(model: unknown): model is VerifiableModel {
  return VERIFIABLE_MODELS.some((name) => name === model);
}

/** Whether a local axiom, times apart, keeps `i` ahead of a later operation `j` of its thread. */
export function staysAhead(
  history: History,
  model: VerifiableModel,
  i: number,
  j: number,
): boolean {
  const { kinds, addresses } = history.columns;
  const load = (kinds[i] & READ) !== 0;
  const stores = (kinds[i] & kinds[j] & WRITE) !== 0;
  const sameAddress = addresses[i] === addresses[j];
  if (model === "sc" || kinds[i] === FENCE || kinds[j] === FENCE) return true;
  if (model === "tso") return load || stores;
  if (model === "pso") return load || (stores && sameAddress);
  return (load || stores) && sameAddress;
}

/** Whether `i` is a load that had its response before the last request time given up to `j`. */
export function isAnsweredBefore({ columns }: History, i: number, j: number): boolean {
  const response = columns.responseTimes?.[i] ?? NONE;
  const lastGiven = (time: number, id: number): boolean =>
    time !== NONE && columns.threads[id] === columns.threads[j];
  const request = columns.requestTimes?.subarray(0, j + 1).findLast(lastGiven) ?? NONE;
  return (columns.kinds[i] & READ) !== 0 && response !== NONE && response < request;
}

/** Thread order. */
export function idsByThread({ columns: { threads, threadIds } }: History): Int32Array[] {
  const counts = new Int32Array(threadIds.length);
  for (let id = 0; id < threads.length; id++) counts[threads[id]]++;
  const ids = Array.from(counts, (count) => new Int32Array(count));
  for (let id = threads.length - 1; id >= 0; id--) ids[threads[id]][--counts[threads[id]]] = id;
  return ids;
}
