import { armv8 } from "./armv8.js";
import { atomicity } from "./atomicity.js";
import { ccm } from "./ccm.js";
import { lc } from "./lc.js";
import { ofc } from "./ofc.js";
import { pow } from "./pow.js";
import { psc } from "./psc.js";
import { pso } from "./pso.js";
import { rc } from "./rc.js";
import { rvwmo } from "./rvwmo.js";
import { sc } from "./sc.js";
import { titanium } from "./titanium.js";
import { tso } from "./tso.js";
import { tsoAtomicity } from "./tso-atomicity.js";
import { wmo } from "./wmo.js";
import { wsc } from "./wsc.js";
import { ztso } from "./ztso.js";
import type { MemoryOrderModel } from "./model.js";

export const MODELS = {
  sc,
  wsc,
  ccm,
  tso,
  pso,
  wmo,
  pow,
  rvwmo,
  ztso,
  armv8,
  lc,
  ofc,
  rc,
  psc,
  titanium,
  atomicity,
  "tso-atomicity": tsoAtomicity,
};

export type BuiltInName = keyof typeof MODELS;
/** Any name that a user's table has. The brand keeps a misspelt built-in name a type error. */
type UserModelName = string & { readonly brand: "a user's model" };
export type ModelName = BuiltInName | UserModelName;
export const MODEL_NAMES = Object.keys(MODELS) as ModelName[];

/** The models that are defined by one memory order. */
export type MemoryOrderName =
  | UserModelName
  | {
      [Name in BuiltInName]: (typeof MODELS)[Name] extends MemoryOrderModel ? Name : never;
    }[BuiltInName];

export function isBuiltIn(name: string): name is BuiltInName {
  return Object.hasOwn(MODELS, name);
}

/** A user's model always has one. */
export function hasMemoryOrder(name: ModelName): name is MemoryOrderName {
  return !isBuiltIn(name) || "hasMemoryOrder" in MODELS[name];
}

export const MEMORY_ORDER_NAMES = MODEL_NAMES.filter(hasMemoryOrder);

/** The tables of the built-in models that have one, to copy or extend. */
export const models = Object.freeze({
  sc: sc.table,
  tso: tso.table,
  pso: pso.table,
  wmo: wmo.table,
  rvwmo: rvwmo.table,
  ztso: ztso.table,
  armv8: armv8.table,
});

/** Each of these allows all that the one before it allows. */
export const HIERARCHY = ["sc", "tso", "pso", "wmo", "pow"] as const satisfies ModelName[];
