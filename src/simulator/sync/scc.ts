// Three ways for software coherence to learn that a cached object is stale.
import type { Machine, Protocol } from "../protocol.js";
import { SOFTWARE_COHERENT, withControllers, type Controller } from "./parts/shared-objects.js";
import { link } from "./parts/link.js";
import { Memory } from "./parts/memory.js";
import { forEachThread } from "./parts/processor.js";
import type { Outstanding } from "./parts/outstanding.js";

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

export const sccOverlapped: Protocol = {
  ...SOFTWARE_COHERENT,
  name: "scc-overlapped",
  summary: "software coherence: a writer tells every core as soon as it starts on an object",
  build: (machine) => withControllers(machine, broadcastControllers(machine, "openForWriting")),
};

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

/** Controllers with a needs-flush flag for each object, which a writer sets on all other cores. */
function broadcastControllers(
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
