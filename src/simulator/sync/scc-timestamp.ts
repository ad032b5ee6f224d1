import type { Machine, Protocol } from "../protocol.js";
import { Memory } from "./parts/memory.js";
import { forEachThread } from "./parts/processor.js";
import { SOFTWARE_COHERENT, withControllers, type Controller } from "./parts/shared-objects.js";

export const sccTimestamp: Protocol = {
  ...SOFTWARE_COHERENT,
  name: "scc-timestamp",
  summary: "software coherence: a writer raises the object's counter, and every user looks it up",
  faults: {
    ...SOFTWARE_COHERENT.faults,
    "late-notice": "a writer gives an object up before its counter has been raised",
  },
  build(machine) {
    const counters = new Memory(machine);
    const controllers = forEachThread(machine, () => timestampController(machine, counters));
    return withControllers(machine, controllers);
  },
};

/** `counters` is the on-chip SRAM, which is not cached. */
function timestampController({ network }: Machine, counters: Memory): Controller {
  const lastSeen = new Map<number, number>();
  return {
    open(object, answer) {
      network.send(() => {
        const counter = counters.read(object);
        network.send(() => {
          const isStale = counter !== lastSeen.get(object);
          lastSeen.set(object, counter);
          answer(isStale);
        });
      });
    },
    closeAfterWriting(object, notices) {
      // The only writer knows the counter, so a plain store raises it.
      const counter = (lastSeen.get(object) ?? 0) + 1;
      lastSeen.set(object, counter);
      notices.add();
      network.send(() => {
        counters.write(object, counter);
        network.send(notices.acknowledge);
      });
    },
  };
}
