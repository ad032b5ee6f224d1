import type { Machine, MemorySystem, Protocol } from "../protocol.js";
import { Cache } from "./cache.js";
import { compile, demandObject } from "./compile.js";
import { Controller, type Fabric } from "./controller.js";
import { Recorder } from "./recorder.js";
import type { ProtocolTables, Transitions } from "./transitions.js";

interface Variant {
  cache: Transitions;
  home: Transitions;
}

/** Makes a coherent protocol out of transition tables. */
export function tableProtocol(tables: ProtocolTables): Protocol {
  demandObject(tables, "a protocol", "its name, its summary and its tables");
  const { name, summary } = tables;
  const faults = Object.entries(tables.faults ?? {});
  for (const [fault, changes] of faults) {
    demandObject(changes, `the fault ${fault}`, "its summary and its cells");
  }
  const variants = new Map<string | undefined, Variant>(
    [undefined, ...faults.map(([fault]) => fault)].map((fault) => [
      fault,
      { cache: compile(tables, "cache", fault), home: compile(tables, "home", fault) },
    ]),
  );
  const variantOf = (fault?: string): Variant =>
    (variants.get(fault) ?? variants.get(undefined)) as Variant;
  return {
    name,
    summary,
    faults: Object.fromEntries(faults.map(([fault, changes]) => [fault, changes.summary])),
    cells: (fault) => cellNames(variantOf(fault)),
    build: (machine) => connect(machine, tables, variantOf(machine.settings.fault)),
  };
}

function cellNames({ cache, home }: Variant): string[] {
  const rows = [...cache.values(), ...home.values()];
  return rows.flatMap((row) => [...row.values()].map(({ name }) => name));
}

function connect(machine: Machine, tables: ProtocolTables, variant: Variant): MemorySystem {
  const { threads } = machine.settings;
  const recorder = machine.record && new Recorder(machine, machine.record);
  const fabric: Fabric = { machine, tables, nodes: [], recorder };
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
