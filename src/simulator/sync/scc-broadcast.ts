import type { Protocol } from "../protocol.js";
import { broadcastControllers } from "./parts/flush-flags.js";
import { SOFTWARE_COHERENT, withControllers } from "./parts/shared-objects.js";

export const sccBroadcast: Protocol = {
  ...SOFTWARE_COHERENT,
  name: "scc-broadcast",
  summary: "software coherence: a writer tells every core when it gives an object up",
  faults: {
    ...SOFTWARE_COHERENT.faults,
    "late-notice": "a writer gives an object up before its broadcast has arrived",
  },
  build: (machine) => withControllers(machine, broadcastControllers(machine, "closeAfterWriting")),
};
