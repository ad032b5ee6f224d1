import type { Machine, MemorySystem, Protocol } from "../protocol.js";
import { Cache } from "./cache.js";
import { Controller, type Fabric } from "./controller.js";
import { compile, type ProtocolTables, type Transitions } from "./transitions.js";

interface Variant {
  cache: Transitions;
  home: Transitions;
}

/** Makes a coherent protocol out of transition tables. */
export function tableProtocol(tables: ProtocolTables): Protocol {
  const { name, summary, cache, home } = tables;
  const faults = Object.entries(tables.faults ?? {});
  const whole = { cache: compile(cache), home: compile(home) };
  const faulty = new Map<string | undefined, Variant>(
    faults.map(([fault, changes]) => [
      fault,
      { cache: compile(cache, changes.cache), home: compile(home, changes.home) },
    ]),
  );
  return {
    name,
    summary,
    faults: Object.fromEntries(faults.map(([fault, changes]) => [fault, changes.summary])),
    build: (machine) => connect(machine, tables, faulty.get(machine.settings.fault) ?? whole),
  };
}

function connect(machine: Machine, tables: ProtocolTables, variant: Variant): MemorySystem {
  const { threads } = machine.settings;
  const fabric: Fabric = { machine, tables, nodes: [] };
  const caches = Array.from({ length: threads }, (_, id) => new Cache(id, variant.cache, fabric));
  fabric.nodes = [...caches, new Controller(threads, variant.home, fabric)];
  return {
    perform(request, done) {
      // A coherent cache has nothing to do for a fence: the core has already waited for its stores.
      if (request.kind === "fence") done();
      else caches[request.thread].access({ request, done });
    },
    misses: (request) => caches[request.thread].misses(request),
    describe: () => fabric.nodes.flatMap((node) => node.describe()),
  };
}
