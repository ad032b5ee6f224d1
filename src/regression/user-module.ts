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
    return (await import(pathToFileURL(file).href)) as Record<string, unknown>;
  } catch (error) {
    // The module has its own copy of the library, and so another class of that name.
    const isOurs = (error as Error)?.name === "InputError";
    if (isOurs) throw new InputError((error as Error).message, { file });
    const place = placeOf(error) ?? syntaxErrorIn(file, error) ?? { file };
    throw new InputError(`the ${what} does not load: ${String(error).split("\n")[0]}`, place);
  }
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
