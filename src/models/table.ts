import type { Model } from "./model.js";

/** Each model is loaded when it is first used, to keep start-up short. */
const MODELS = {
  sc: () => import("./sc.js"),
  wsc: () => import("./wsc.js"),
  ccm: () => import("./ccm.js"),
  tso: () => import("./tso.js"),
  pso: () => import("./pso.js"),
  wmo: () => import("./wmo.js"),
  pow: () => import("./pow.js"),
  lc: () => import("./lc.js"),
  ofc: () => import("./ofc.js"),
  rc: () => import("./rc.js"),
  psc: () => import("./psc.js"),
  titanium: () => import("./titanium.js"),
  atomicity: () => import("./atomicity.js"),
  "tso-atomicity": () => import("./tso-atomicity.js"),
} satisfies Record<string, () => Promise<{ model: Model }>>;

export type ModelName = keyof typeof MODELS;
export const MODEL_NAMES = Object.keys(MODELS) as ModelName[];

/** Each of these allows all that the one before it allows. */
export const HIERARCHY = ["sc", "tso", "pso", "wmo", "pow"] as const satisfies ModelName[];

const loaded = new Map<ModelName, Model>();

export async function loadModel(name: ModelName): Promise<Model> {
  const model = loaded.get(name) ?? (await MODELS[name]()).model;
  loaded.set(name, model);
  return model;
}
