import type { Machine } from "../../protocol.js";
import type { Outstanding } from "./outstanding.js";
import { forEachThread } from "./processor.js";
import type { Controller } from "./shared-objects.js";

/** Controllers with a needs-flush flag for each object, which a writer sets on all other cores. */
export function broadcastControllers(
  machine: Machine,
  when: "openForWriting" | "closeAfterWriting",
): Controller[] {
  const { network } = machine;
  const flagsOfCores = forEachThread(machine, () => new Set<number>());
  return flagsOfCores.map((own) => ({
    open: (object, answer) => answer(own.delete(object)),
    [when](object: number, notices: Outstanding) {
      for (const flags of flagsOfCores) {
        if (flags === own) continue;
        notices.add();
        network.send(() => {
          flags.add(object);
          network.send(notices.acknowledge);
        });
      }
    },
  }));
}
