import type { EdgeReason } from "../engine/result.js";

/** Dark enough for text on white. A page has variables of these names, which follow dark mode. */
export const INKS = {
  grey: "#374151",
  violet: "#7c3aed",
  pink: "#be185d",
  green: "#047857",
  blue: "#1d4ed8",
  orange: "#c2410c",
};

/** Every arrow is labelled too, so nothing rests on colour alone. */
export const REASON_INKS: Record<EdgeReason, keyof typeof INKS> = {
  "program-order": "grey",
  fence: "violet",
  dependency: "violet",
  synchronisation: "violet",
  window: "pink",
  "real-time": "pink",
  "reads-from": "green",
  "store-order": "blue",
  "final-value": "blue",
  "overwritten-by": "orange",
};
