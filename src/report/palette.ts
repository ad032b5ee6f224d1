import type { EdgeReason } from "../engine/result.js";

/** Dark enough for text on white. Every arrow is labelled too, so nothing rests on colour alone. */
export const REASON_COLOURS: Record<EdgeReason, string> = {
  "program-order": "#374151",
  fence: "#7c3aed",
  dependency: "#7c3aed",
  synchronisation: "#7c3aed",
  window: "#be185d",
  "real-time": "#be185d",
  "reads-from": "#047857",
  "store-order": "#1d4ed8",
  "final-value": "#1d4ed8",
  "overwritten-by": "#c2410c",
};
