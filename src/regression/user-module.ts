// Loads a module of the user's, and finds the line of theirs at which something went wrong.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { InputError } from "../history/input-error.js";

/** One spelling for each file, as seen from a folder, such as "./mine.js". */
export function modulePath(file: string, folder = "."): string {
  const path = relative(folder, file).replaceAll(sep, "/");
  return path.startsWith("../") || isAbsolute(path) ? path : `./${path}`;
}

/** The exports of a file that holds a `what`. Throws an InputError that names the place. */
export async function importModule(file: string, what: string): Promise<Record<string, unknown>> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError(`no such ${what} file`, { file });
  }
  try {
    const module = await import(pathToFileURL(file).href);
    // Node takes all the exports of a module that was compiled to CommonJS for its default export.
    return module.default?.__esModule ? module.default : module;
  } catch (error) {
    // The module has its own copy of the library, and so another class of that name.
    const isOurs = (error as Error)?.name === "InputError";
    if (isOurs) throw new InputError((error as Error).message, { file });
    const advice = adviceFor(error);
    if (advice) throw new InputError(`the ${what} does not load: ${advice}`, { file });
    const place = placeOf(error) ?? syntaxErrorIn(file, error) ?? { file };
    throw new InputError(`the ${what} does not load: ${String(error).split("\n")[0]}`, place);
  }
}

/** For a module that is sound, but in a language that this Node does not take as it stands. */
function adviceFor(error: unknown): string | undefined {
  const { code = "", message = "" } = Object(error) as NodeJS.ErrnoException;
  const node = `Node.js ${process.versions.node}`;
  const remedy =
    'Compile it with tsc and give the .js file, or install tsx and set NODE_OPTIONS="--import tsx"';
  if (code === "ERR_UNKNOWN_FILE_EXTENSION" && /"\.[cm]?tsx?"/.test(message)) {
    return `${node} does not run TypeScript, as 22.18 and later do. ${remedy}`;
  }
  if (/^ERR_UNSUPPORTED_.*TYPE(SCRIPT|_STRIPPING)/.test(code)) return `${message}. ${remedy}`;
  if (/import statement outside a module|Unexpected token 'export'/.test(message)) {
    return `${node} takes it for CommonJS. Name it .mjs, or put "type": "module" in package.json`;
  }
  return undefined;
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
    return { file: modulePath(path), line: Number(line) };
  }
  return undefined;
}

/** Node tells where a module's syntax is wrong only when the error ends a process. */
function syntaxErrorIn(file: string, error: unknown): ReturnType<typeof placeOf> {
  if (!(error instanceof SyntaxError)) return undefined;
  const { stderr } = spawnSync(process.execPath, ["--check", resolve(file)], { encoding: "utf8" });
  return placeOf({ stack: stderr });
}
