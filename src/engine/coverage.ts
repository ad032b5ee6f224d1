import type { ModelName } from "../models/table.js";

export const SHAPE_NAMES = [
  "messagePassing",
  "storeBuffering",
  "loadBuffering",
  "readReadCoherence",
  "contendedAtomics",
  "narrowBesideWide",
] as const;
export type ShapeName = (typeof SHAPE_NAMES)[number];

export interface ThreadCoverage {
  thread: number;
  loads: number;
  stores: number;
  /** Read-modify-writes. They are not counted among the loads or the stores. */
  atomics: number;
  fences: number;
  /** The loads that returned a byte of another thread's store. */
  foreignLoads: number;
}

/** What a consistent run exercised. docs/explanations.md defines each count. */
export interface Coverage {
  /** By ascending number. */
  threads: ThreadCoverage[];
  /** At a shared address, some load or atomic returned another thread's store. */
  addresses: { total: number; shared: number };
  /** How many loads and atomics of the thread `to` returned a store of the thread `from`. */
  pairs: { from: number; to: number; loads: number }[];
  /** Only the first three have a relaxed outcome that some model allows. */
  shapes: Record<ShapeName, { tried: number; relaxed: number }>;
  /** The load that missed the oldest store. A sum over traces has only the age and its unit. */
  stalest?: {
    age: number;
    unit: "time" | "operations";
    load?: number;
    missed?: number;
    loadLine?: number;
    missedLine?: number;
  };
  /** The strongest model that is known to allow the run. Unless `exact`, a stronger one may too. */
  strongest: { model: ModelName; exact: boolean };
  /** Values repeat or are hidden, so it is the witness that says which store a load returned. */
  byWitness: boolean;
}
