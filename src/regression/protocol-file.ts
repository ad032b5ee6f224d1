import { InputError } from "../history/input-error.js";
import { described, isRecord } from "../history/words.js";
import { MODEL_NAMES } from "../models/table.js";
import type { Protocol } from "../simulator/protocol.js";
import { CORE_NAMES } from "../simulator/run-options.js";
import { tableProtocol } from "../simulator/tables/table-protocol.js";
import type { ProtocolTables } from "../simulator/tables/transitions.js";
import { importModule, modulePath } from "./user-module.js";

const loaded = new Map<string, Protocol>();

export const isProtocolFile = (word: string): boolean => /[/\\]|\.[cm]?[jt]s$/.test(word);

/** What `--protocol` names: the default export of a module, or else still the name of a built-in. */
export async function loadProtocol(word: string): Promise<Protocol | string> {
  if (!isProtocolFile(word)) return word;
  const protocol = loaded.get(word) ?? (await importProtocol(word));
  loaded.set(word, protocol);
  return protocol;
}

async function importProtocol(file: string): Promise<Protocol> {
  const module = await importModule(file, "protocol");
  try {
    const protocol = toProtocol(module.default);
    return Object.create(protocol, { file: { value: modulePath(file) } }) as Protocol;
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.message, { file }) : error;
  }
}

/** A module may also export its tables as they are. */
function toProtocol(exported: unknown): Protocol {
  const wanted = "a protocol, as in `export default tableProtocol({ ... })`";
  if (exported === undefined)
    throw new InputError(`has no default export, which must be ${wanted}`);
  if (!isRecord(exported)) {
    throw new InputError(`its default export must be ${wanted}, not ${described(exported)}`);
  }
  const hasTables = !exported.build && ("cache" in exported || "home" in exported);
  const protocol = hasTables
    ? tableProtocol(exported as unknown as ProtocolTables)
    : (exported as unknown as Protocol);
  const { name, build, model, cores } = protocol;
  const demand = (holds: unknown, cause: string): void => {
    if (!holds) throw new InputError(`the protocol ${cause}`);
  };
  demand(typeof name === "string", 'needs a "name"');
  demand(typeof build === "function", 'needs a "build" function, or "cache" and "home" tables');
  demand(!model || MODEL_NAMES.includes(model), `has the unknown model "${model}"`);
  demand(
    !cores ||
      (Array.isArray(cores) && cores[0] && cores.every((core) => CORE_NAMES.includes(core))),
    `needs "cores" to list some of ${CORE_NAMES.join(", ")}`,
  );
  return protocol;
}
