import { suggestion } from "../../base/suggest.js";
import { InputError } from "../../history/input-error.js";
import type { Machine, MemorySystem, Protocol } from "../protocol.js";
import { Cache } from "./cache.js";
import { compile, demandObject } from "./compile.js";
import { Controller, newLine, type Fabric } from "./controller.js";
import { invariantsOf, Monitor } from "./invariants.js";
import { Recorder } from "./recorder.js";
import type { ProtocolTables, Variant } from "./transitions.js";

const FIELDS = "name summary cache home lineFields ordered classify invariants faults".split(" ");

/** Makes a coherent protocol out of transition tables. */
export function tableProtocol<LineFields = object, MessageFields = object>(
  given: ProtocolTables<LineFields, MessageFields>,
): Protocol {
  const tables = given as unknown as ProtocolTables;
  demandObject(tables, "a protocol", "its name, its summary and its tables");
  refuseMisspelt(tables, "the protocol", FIELDS);
  const { name, summary } = tables;
  const faults = Object.entries(tables.faults ?? {});
  for (const [fault, changes] of faults) {
    demandObject(changes, `the fault ${fault}`, "its summary and its cells");
    refuseMisspelt(changes, `the fault ${fault}`, ["summary", "cache", "home"]);
  }
  checkLineFields(tables);
  const invariants = invariantsOf(tables);
  const variants = new Map<string | undefined, Variant>(
    [undefined, ...faults.map(([fault]) => fault)].map((fault) => [
      fault,
      {
        tables,
        invariants,
        cache: compile(tables, "cache", fault),
        home: compile(tables, "home", fault),
      },
    ]),
  );
  const variant = (fault?: string): Variant =>
    (variants.get(fault) ?? variants.get(undefined)) as Variant;
  const build: Protocol["build"] = (machine) => connect(machine, variant(machine.settings.fault));
  return {
    name,
    summary,
    faults: Object.fromEntries(faults.map(([fault, changes]) => [fault, changes.summary])),
    cells: (fault) => cellNames(variant(fault)),
    // The tables go with this function, so a protocol that replaces it is not taken for them.
    build: Object.assign(build, { variant }),
  };
}

/** The tables that a protocol runs, if it is made of tables. */
export function variantOf({ build }: Protocol, fault?: string): Variant | undefined {
  return (build as { variant?: (fault?: string) => Variant }).variant?.(fault);
}

/** Tables may have fields of their own, but a misspelt `invariants` would let anything hold. */
function refuseMisspelt(given: object, owner: string, fields: string[]): void {
  const missing = fields.filter((field) => !(field in given));
  for (const field of Object.keys(given)) {
    const hint = !fields.includes(field) && suggestion(field, missing);
    if (hint) throw new InputError(`${owner} has the unknown field "${field}"${hint}`);
  }
}

function checkLineFields({ lineFields = {} }: ProtocolTables): void {
  demandObject(lineFields, "lineFields", "initial values, by field");
  const taken = Object.keys(lineFields).find((field) => field in newLine(0, "", []));
  if (taken) throw new InputError(`lineFields has ${taken}, which every line has already`);
}

function cellNames({ cache, home }: Variant): string[] {
  const rows = [...cache.values(), ...home.values()];
  return rows.flatMap((row) => [...row.values()].map(({ name }) => name));
}

function connect(machine: Machine, variant: Variant): MemorySystem {
  const { threads, invariants } = machine.settings;
  const monitor = invariants ? new Monitor(machine, variant) : undefined;
  const recorder = machine.record && new Recorder(machine, machine.record);
  const fabric: Fabric = { machine, tables: variant.tables, nodes: [], recorder, monitor };
  const caches = Array.from({ length: threads }, (_, id) => new Cache(id, variant.cache, fabric));
  fabric.nodes = [...caches, new Controller(threads, variant.home, fabric)];
  return {
    perform(request, done) {
      // A coherent cache has nothing to do for a fence: the core has already waited for its stores.
      if (request.kind === "fence") done();
      else caches[request.thread].access(monitor?.follow({ request, done }) ?? { request, done });
    },
    misses: (request) => caches[request.thread].misses(request),
    describe: () => fabric.nodes.flatMap((node) => node.describe()),
  };
}
