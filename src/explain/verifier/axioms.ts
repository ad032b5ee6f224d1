// The models once more, on purpose, so that one slip cannot both make a verdict and confirm it.
// Only the names of the rules are those of src/models, since proofs cite them.
import { NONE, type History } from "../../history/history.js";
import {
  ADDRESS,
  CONTROL,
  DATA,
  PAIRED,
  PICK_ADDRESS,
  PICK_CONTROL,
  PICK_DATA,
} from "../../history/links.js";
import {
  access,
  acquiring,
  acquiringAtomicStore,
  allProgramOrder,
  always,
  answeredFirst,
  atomicStore,
  conditionalStore,
  differentSources,
  fences,
  fromLinkOn,
  linked,
  load,
  pastAcquiringSuccessor,
  pastInstructionBarrier,
  releasing,
  sameAddress,
  store,
  stronglyAcquiring,
  stronglyReleasing,
  successorOf,
  successorOfLinked,
} from "./sweeps.js";
import { axiomsOf, type Table } from "./user-axioms.js";
import type { Axioms, EventClass } from "./walk.js";

// Every model has these two besides its own rules.
export const ATOMICITY = "atomicity: no other thread stores inside an atomic or exclusive pair";
export const LOAD_VALUE = "load value: a load passes its thread's store only by returning it";

const strong: EventClass = (event) => stronglyAcquiring(event) || stronglyReleasing(event);

const FENCES_AND_MARKS = {
  "a fence orders its two sets": fences,
  "an acquire precedes all that follows": always(acquiring, access),
  "a release follows all before it": always(access, releasing),
  "a strong release precedes a strong acquire": always(stronglyReleasing, stronglyAcquiring),
};

const RVWMO = {
  "rule 1: a store follows earlier accesses to its bytes": sameAddress(access, store),
  "rule 2: loads of one byte from different stores stay in order": differentSources,
  "rule 3: an AMO or SC does not forward": successorOf(
    (own) => atomicStore(own) || conditionalStore(own),
    load,
  ),
  "rule 4: a fence orders its two sets": fences,
  "rule 5: an acquire precedes all that follows": always(acquiring, access),
  "rule 6: a release follows all before it": always(access, releasing),
  "rule 7: RCsc accesses stay in order": always(strong, strong),
  "rule 8: an LR precedes its SC": linked(load, PAIRED, store),
  "rule 9: address dependency": linked(access, ADDRESS, access),
  "rule 10: data dependency": linked(access, DATA, store),
  "rule 11: control dependency": fromLinkOn(access, CONTROL, store),
  "rule 12: a store forwards only once its address and data are known": successorOfLinked(
    access,
    ADDRESS | DATA,
    load,
  ),
  "rule 13: a store waits for the addresses before it": fromLinkOn(access, ADDRESS, store),
};

const AXIOMS: Record<string, Axioms> = {
  sc: { rules: { "all program order is kept": allProgramOrder } },
  tso: {
    rules: {
      "a load precedes all that follows": always(load, access),
      "stores stay in order": always(store, store),
      "a store-conditional is not buffered": always(conditionalStore, access),
      ...FENCES_AND_MARKS,
    },
  },
  pso: {
    rules: {
      "a load precedes all that follows": always(load, access),
      "stores to one address stay in order": sameAddress(store, store),
      "a store-conditional is not buffered": always(conditionalStore, access),
      ...FENCES_AND_MARKS,
    },
  },
  wmo: {
    rules: {
      "a load precedes later accesses to its address": sameAddress(load, access),
      "stores to one address stay in order": sameAddress(store, store),
      "a store-conditional is not buffered": sameAddress(conditionalStore, access),
      ...FENCES_AND_MARKS,
      "a load precedes what is requested after its response": answeredFirst(load, access),
      "a load precedes an access that uses its value": linked(load, ADDRESS | DATA, access),
      "a load precedes the stores after a branch on its value": fromLinkOn(load, CONTROL, store),
    },
  },
  rvwmo: { rules: RVWMO },
  ztso: {
    rules: {
      "Ztso: every load is an acquire": always(load, access),
      "Ztso: every store is a release": always(access, store),
      ...Object.fromEntries(
        Object.entries(RVWMO).filter(([name]) => !/^rule (1|2|8|10|11|13):/.test(name)),
      ),
    },
  },
  armv8: {
    splitsAtomics: true,
    forwardsByByte: true,
    hazard: "haz: a load precedes what overwrites a later load of its bytes",
    rules: {
      "lws: a store follows earlier accesses to its bytes": sameAddress(access, store),
      "haz: loads of one byte from different stores stay in order": differentSources,
      "bob: a barrier orders its two sets": fences,
      "bob: an acquire precedes all that follows": always(acquiring, access),
      "bob: a release follows all before it": always(access, releasing),
      "bob: STLR precedes a later LDAR": always(stronglyReleasing, stronglyAcquiring),
      "bob: an acquire-release atomic precedes all that follows": always(
        acquiringAtomicStore,
        access,
      ),
      "aob: an atomic or exclusive pair loads before it stores": linked(load, PAIRED, store),
      "aob: its load precedes an acquire of what it stored": successorOfLinked(
        load,
        PAIRED,
        acquiring,
      ),
      "dob: address dependency": linked(load, ADDRESS, access),
      "dob: data dependency": linked(load, DATA, store),
      "dob: control dependency": fromLinkOn(load, CONTROL, store),
      "dob: a store waits for the addresses before it": fromLinkOn(load, ADDRESS, store),
      "dob: a store forwards only once its address and data are known": successorOfLinked(
        load,
        ADDRESS | DATA,
        load,
      ),
      "IFB-ob: an ISB waits for the branches and addresses before it": pastInstructionBarrier(
        load,
        CONTROL | ADDRESS | PICK_CONTROL | PICK_ADDRESS,
        access,
      ),
      "pob: pick dependency of a store's data": linked(load, PICK_DATA, store),
      "pob: pick dependency of an earlier branch or address": fromLinkOn(
        load,
        PICK_CONTROL | PICK_ADDRESS,
        store,
      ),
      "pick-lob: pick dependency through memory to an acquire": pastAcquiringSuccessor(
        load,
        PICK_DATA,
        store,
      ),
    },
  },
};

/** What a result claims its verdict under. */
export interface Terms {
  axioms: Axioms;
  /** Only sc gives locks, barriers and signals a meaning. */
  takesSynchronisation: boolean;
  window: number;
  realTime: boolean;
}

/**
 * Undefined for a model that the verifier does not know, and for malformed assumptions. `table` is
 * that of a user's model.
 */
export function termsOf(result: Record<string, unknown>, table?: Table): Terms | undefined {
  const { model, window, realTime = false, initial = "unknown" } = result;
  if (typeof model !== "string" || !(table || Object.hasOwn(AXIOMS, model))) return undefined;
  if (window !== undefined && !(Number.isSafeInteger(window) && Number(window) >= 0))
    return undefined;
  if (typeof realTime !== "boolean" || initial !== "unknown") return undefined;
  const takesSynchronisation = model === "sc";
  return {
    axioms: table ? axiomsOf(table) : AXIOMS[model],
    takesSynchronisation,
    window: Number(window ?? Infinity),
    realTime,
  };
}

/** The place of an operation in the log, which a window is measured by. */
export function logPosition({ columns }: History, id: number): number {
  return columns.positions?.[id] ?? id;
}

/** When an operation was over, or Infinity. It is not over before it has begun. */
export function endTime({ columns }: History, id: number): number {
  const response = columns.responseTimes?.[id] ?? NONE;
  return response === NONE ? Infinity : Math.max(response, columns.requestTimes?.[id] ?? NONE);
}
