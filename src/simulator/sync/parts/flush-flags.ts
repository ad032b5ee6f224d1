import type { Machine } from "../../protocol.js";
import { link } from "./link.js";
import type { Outstanding } from "./outstanding.js";
import { forEachThread } from "./processor.js";
import type { Controller } from "./shared-objects.js";

/** Controllers with a needs-flush flag for each object, which a writer sets on all other cores. */
export function broadcastControllers(
  machine: Machine,
  when: "openForWriting" | "closeAfterWriting",
): Controller[] {
  const flagsOfCores = forEachThread(machine, () => new Set<number>());
  return flagsOfCores.map((own, id) => ({
    open: (object, answer) => answer(own.delete(object)),
    [when](object: number, notices: Outstanding) {
      for (const [other, flags] of flagsOfCores.entries()) {
        if (flags === own) continue;
        notices.add();
        const { there, back } = link(machine, id, object, other);
        there("NeedsFlush", () => {
          flags.add(object);
          back("Ack", notices.acknowledge);
        });
      }
    },
  }));
}
