// The models once more, on purpose, so that one slip cannot both make a verdict and confirm it.
// Only the names of the rules are those of src/models, since proofs cite them.
import { NONE, type History } from "../../history/history.js";
import { RMW, WRITE } from "../../history/kinds.js";
import {
  ADDRESS,
  CONTROL,
  DATA,
  PAIRED,
  PICK_ADDRESS,
  PICK_CONTROL,
  PICK_DATA,
} from "../../history/links.js";
import { ACQUIRE_MARK, RELEASE_MARK, WEAK_MARK } from "../../history/marks.js";
import {
  access,
  acquire,
  always,
  answeredFirst,
  differentSources,
  fences,
  linked,
  load,
  pastInstructionBarrier,
  pickThroughAcquire,
  sameAddress,
  store,
  storesAfterLink,
  successorOf,
  successorOfLinked,
} from "./sweeps.js";
import type { Axioms, EventClass } from "./walk.js";

// Every model has these two besides its own rules.
export const ATOMICITY = "atomicity: no other thread stores inside an atomic or exclusive pair";
export const LOAD_VALUE = "load value: a load passes its thread's store only by returning it";

const anything: EventClass = () => true;
const release: EventClass = ({ marks }) => (marks & RELEASE_MARK) !== 0;
const strongAcquire: EventClass = (event) => acquire(event) && !(event.marks & WEAK_MARK);
const strongRelease: EventClass = (event) => release(event) && !(event.marks & WEAK_MARK);
const strong: EventClass = (event) => strongAcquire(event) || strongRelease(event);
const conditional: EventClass = ({ kind, links }) =>
  kind === WRITE && links.some(({ sort }) => sort & PAIRED);
const atomicStore: EventClass = ({ kind, stores }) => kind === RMW && stores;
const acquireReleaseStore: EventClass = (event) =>
  atomicStore(event) && strongRelease(event) && (event.marks & ACQUIRE_MARK) !== 0;

const FENCES_AND_MARKS = {
  "a fence orders its two sets": fences,
  "an acquire precedes all that follows": always(acquire, access),
  "a release follows all before it": always(access, release),
  "a strong release precedes a strong acquire": always(strongRelease, strongAcquire),
};

const AXIOMS: Record<string, Axioms> = {
  sc: { rules: { "all program order is kept": always(anything, anything) } },
  tso: {
    rules: {
      "a load precedes all that follows": always(load, access),
      "stores stay in order": always(store, store),
      "a store-conditional is not buffered": always(conditional, access),
      ...FENCES_AND_MARKS,
    },
  },
  pso: {
    rules: {
      "a load precedes all that follows": always(load, access),
      "stores to one address stay in order": sameAddress(store, store),
      "a store-conditional is not buffered": always(conditional, access),
      ...FENCES_AND_MARKS,
    },
  },
  wmo: {
    rules: {
      "a load precedes later accesses to its address": sameAddress(load, access),
      "stores to one address stay in order": sameAddress(store, store),
      "a store-conditional is not buffered": sameAddress(conditional, access),
      ...FENCES_AND_MARKS,
      "a load precedes what is requested after its response": answeredFirst,
      "a load precedes an access that uses its value": linked(load, ADDRESS | DATA, access),
      "a load precedes the stores after a branch on its value": storesAfterLink(load, CONTROL),
    },
  },
  rvwmo: {
    rules: {
      "rule 1: a store follows earlier accesses to its bytes": sameAddress(access, store),
      "rule 2: loads of one byte from different stores stay in order": differentSources,
      "rule 3: an AMO or SC does not forward": successorOf(
        (own) => atomicStore(own) || conditional(own),
      ),
      "rule 4: a fence orders its two sets": fences,
      "rule 5: an acquire precedes all that follows": always(acquire, access),
      "rule 6: a release follows all before it": always(access, release),
      "rule 7: RCsc accesses stay in order": always(strong, strong),
      "rule 8: an LR precedes its SC": linked(load, PAIRED, store),
      "rule 9: address dependency": linked(access, ADDRESS, access),
      "rule 10: data dependency": linked(access, DATA, store),
      "rule 11: control dependency": storesAfterLink(access, CONTROL),
      "rule 12: a store forwards only once its address and data are known": successorOfLinked(
        access,
        ADDRESS | DATA,
        load,
      ),
      "rule 13: a store waits for the addresses before it": storesAfterLink(access, ADDRESS),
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
      "bob: an acquire precedes all that follows": always(acquire, access),
      "bob: a release follows all before it": always(access, release),
      "bob: STLR precedes a later LDAR": always(strongRelease, strongAcquire),
      "bob: an acquire-release atomic precedes all that follows": always(
        acquireReleaseStore,
        access,
      ),
      "aob: an atomic or exclusive pair loads before it stores": linked(load, PAIRED, store),
      "aob: its load precedes an acquire of what it stored": successorOfLinked(
        load,
        PAIRED,
        acquire,
      ),
      "dob: address dependency": linked(load, ADDRESS, access),
      "dob: data dependency": linked(load, DATA, store),
      "dob: control dependency": storesAfterLink(load, CONTROL),
      "dob: a store waits for the addresses before it": storesAfterLink(load, ADDRESS),
      "dob: a store forwards only once its address and data are known": successorOfLinked(
        load,
        ADDRESS | DATA,
        load,
      ),
      "IFB-ob: an ISB waits for the branches and addresses before it": pastInstructionBarrier(
        CONTROL | ADDRESS | PICK_CONTROL | PICK_ADDRESS,
      ),
      "pob: pick dependency of a store's data": linked(load, PICK_DATA, store),
      "pob: pick dependency of an earlier branch or address": storesAfterLink(
        load,
        PICK_CONTROL | PICK_ADDRESS,
      ),
      "pick-lob: pick dependency through memory to an acquire": pickThroughAcquire,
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

/** Undefined for a model that the verifier does not know, and for malformed assumptions. */
export function termsOf(result: Record<string, unknown>): Terms | undefined {
  const { model, window, realTime = false, initial = "unknown" } = result;
  if (typeof model !== "string" || !Object.hasOwn(AXIOMS, model)) return undefined;
  if (window !== undefined && !(Number.isSafeInteger(window) && Number(window) >= 0))
    return undefined;
  if (typeof realTime !== "boolean" || initial !== "unknown") return undefined;
  const takesSynchronisation = model === "sc";
  return {
    axioms: AXIOMS[model],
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
