import { ascendingSet } from "../../base/arrays.js";
import { INITIAL, NONE, type History } from "../../history/history.js";
import { WRITE } from "../../history/kinds.js";
import { findOwnStores, type Sources } from "../sources.js";
import type { Outcome } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { LimitReached } from "../../base/task.js";
import { POW } from "./tuning.js";
import type { Advisor } from "./advice.js";

/** Decides a history as if the loads that are still open had returned nothing. */
type Solve = (chosen: Sources, witness?: number[]) => Promise<Outcome>;

/** An open read, or the open final value of an address. */
interface Choice {
  reader: number;
  address: number;
  candidates: number[];
}

/**
 * Decides a history in which several stores could have given a value. It tries those of a WMO
 * witness, if there is one, and then chooses a store for one load after another, backing up
 * whenever the loads chosen so far are forbidden already.
 *
 * That witness comes from ../open/, which can do no more here: its methods replay and narrow one
 * memory order, and POW has none.
 */
export async function chooseSources(
  history: History,
  sources: Sources,
  run: Run,
  advise: Advisor,
  solve: Solve,
): Promise<Outcome> {
  const chosen = { ...sources, ofRead: sources.ofRead.slice(), ofFinal: new Map(sources.ofFinal) };
  const relaxed = await solve(chosen);
  if (relaxed.verdict === "inconsistent") return relaxed;
  const witness = await advise();
  if (witness) {
    const advised = await solve(sourcesInWitness(history, sources, witness), witness);
    if (advised.verdict === "consistent") return advised;
  }

  const choices = listChoices(history, sources);
  const tried = new Int32Array(choices.length);
  const involved = new Set<number>();
  for (let depth = 0, work = 0; depth >= 0;) {
    if (depth === choices.length) return { verdict: "consistent" };
    const { reader, address, candidates } = choices[depth];
    const source = candidates[tried[depth]++] ?? NONE;
    if (reader !== NONE) chosen.ofRead[reader] = source;
    else if (source !== NONE) chosen.ofFinal.set(address, source);
    else chosen.ofFinal.delete(address);
    if (source === NONE) {
      tried[depth--] = 0;
      continue;
    }
    if ((work += POW.workOfTrial + history.length) > POW.mostSourceWork) {
      throw new LimitReached("size", "too many loads could have their value from several stores");
    }
    const outcome = await solve(chosen);
    if (outcome.verdict === "consistent") depth++;
    else {
      run.stats.conflicts++;
      for (const id of outcome.violation.operations) involved.add(id);
    }
  }
  const operations = ascendingSet(involved);
  const message = "whichever store gave each repeated value, the orders lead to a cycle";
  return {
    verdict: "inconsistent",
    stage: "search",
    violation: { kind: "no-order", message, operations },
  };
}

function listChoices(history: History, { openReads, openFinals }: Sources): Choice[] {
  const { kinds, addresses, readValues, writeValues, initial, final } = history.columns;
  const stores = new Map<string, number[]>();
  const storesOf = (address: number, value: number | undefined): number[] => {
    const key = `${address} ${value}`;
    const list = stores.get(key) ?? (value === (initial.get(address)?.value ?? 0) ? [INITIAL] : []);
    stores.set(key, list);
    return list;
  };
  for (let id = 0; id < kinds.length; id++) {
    if (kinds[id] & WRITE) storesOf(addresses[id], writeValues[id]).push(id);
  }
  const choice = (reader: number, address: number, value: number | undefined): Choice => ({
    reader,
    address,
    candidates: storesOf(address, value),
  });
  return [
    ...openFinals.map((address) => choice(NONE, address, final.get(address)?.value)),
    ...openReads.map((id) => choice(id, addresses[id], readValues[id])),
  ];
}

/** Each load takes its thread's last store to the address if that is still buffered, else memory. */
function sourcesInWitness(history: History, sources: Sources, witness: number[]): Sources {
  const { kinds, addresses, addressNames } = history.columns;
  const ownStore = findOwnStores(history);
  const open = new Set(sources.openReads);
  const ofRead = sources.ofRead.slice();
  const memory = new Int32Array(addressNames.length).fill(INITIAL);
  const performed = new Uint8Array(kinds.length);
  for (const id of witness) {
    const buffered = ownStore[id] !== NONE && performed[ownStore[id]] === 0;
    if (open.has(id)) ofRead[id] = buffered ? ownStore[id] : memory[addresses[id]];
    if (kinds[id] & WRITE) memory[addresses[id]] = id;
    performed[id] = 1;
  }
  const ofFinal = new Map(sources.ofFinal);
  for (const address of sources.openFinals) ofFinal.set(address, memory[address]);
  return { ...sources, ofRead, ofFinal };
}
