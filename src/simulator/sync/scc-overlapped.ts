import type { Protocol } from "../protocol.js";
import { broadcastControllers } from "./parts/flush-flags.js";
import { SOFTWARE_COHERENT, withControllers } from "./parts/shared-objects.js";

export const sccOverlapped: Protocol = {
  ...SOFTWARE_COHERENT,
  name: "scc-overlapped",
  summary: "software coherence: a writer tells every core as soon as it starts on an object",
  build: (machine) => withControllers(machine, broadcastControllers(machine, "openForWriting")),
};
