import type { Machine, Protocol } from "../protocol.js";
import { link } from "./parts/link.js";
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
    const controllers = forEachThread(machine, (id) => timestampController(machine, id, counters));
    return withControllers(machine, controllers);
  },
};

/** `counters` is the on-chip SRAM, which is not cached. */
function timestampController(machine: Machine, id: number, counters: Memory): Controller {
  const lastSeen = new Map<number, number>();
  return {
    open(object, answer) {
      const { there, back } = link(machine, id, object);
      there("ReadCounter", () => {
        const counter = counters.read(object);
        back(`Counter ${counter}`, () => {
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
      const { there, back } = link(machine, id, object);
      there(`SetCounter ${counter}`, () => {
        counters.write(object, counter);
        back("Ack", notices.acknowledge);
      });
    },
  };
}
