import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { InputError } from "../history/input-error.js";
import { described, isRecord } from "../history/words.js";
import { MODEL_NAMES } from "../models/table.js";
import type { Protocol } from "../simulator/protocol.js";
import { CORE_NAMES } from "../simulator/run-options.js";
import { tableProtocol } from "../simulator/tables/table-protocol.js";
import type { ProtocolTables } from "../simulator/tables/transitions.js";

const loaded = new Map<string, Protocol>();

export const isProtocolFile = (word: string): boolean => /[/\\]|\.[cm]?[jt]s$/.test(word);

/** One spelling for each file, as seen from a folder, such as "./mine.js". */
export function protocolPath(file: string, folder = "."): string {
  const path = relative(folder, file).replaceAll(sep, "/");
  return path.startsWith("../") || isAbsolute(path) ? path : `./${path}`;
}

/** What `--protocol` names: the default export of a module, or else still the name of a built-in. */
export async function loadProtocol(word: string): Promise<Protocol | string> {
  if (!isProtocolFile(word)) return word;
  const protocol = loaded.get(word) ?? (await importProtocol(word));
  loaded.set(word, protocol);
  return protocol;
}

async function importProtocol(file: string): Promise<Protocol> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError("no such protocol file", { file });
  }
  let protocol: Protocol;
  try {
    const module = (await import(pathToFileURL(file).href)) as { default?: unknown };
    protocol = toProtocol(module.default);
  } catch (error) {
    // The module has its own copy of the library, and so another class of that name.
    const isOurs = (error as Error)?.name === "InputError";
    if (isOurs) throw new InputError((error as Error).message, { file });
    const place = placeOf(error) ?? syntaxErrorIn(file, error) ?? { file };
    throw new InputError(`the protocol does not load: ${String(error).split("\n")[0]}`, place);
  }
  return Object.create(protocol, { file: { value: protocolPath(file) } }) as Protocol;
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

/** The innermost line of a stack that belongs neither to Node nor to a package such as this one. */
export function placeOf(error: unknown): { file: string; line: number } | undefined {
  const ours = fileURLToPath(new URL("..", import.meta.url));
  const frames = String((error as Error)?.stack).matchAll(
    /(?:^|\(|at (?:async )?)((?:file:\/\/)?(?:\/|[A-Z]:\\)[^\n]*?):(\d+)(?::\d+)?\)?$/gm,
  );
  for (const [, location, line] of frames) {
    const path = location.startsWith("file:") ? fileURLToPath(location) : location;
    if (path.startsWith(ours) || path.includes(`${sep}node_modules${sep}`)) continue;
    return { file: protocolPath(path), line: Number(line) };
  }
  return undefined;
}

/** Node tells where a module's syntax is wrong only when the error ends a process. */
function syntaxErrorIn(file: string, error: unknown): ReturnType<typeof placeOf> {
  if (!(error instanceof SyntaxError)) return undefined;
  const { stderr } = spawnSync(process.execPath, [resolve(file)], { encoding: "utf8" });
  return placeOf({ stack: stderr });
}
