import { statSync } from "node:fs";
import { resolve } from "node:path";
import { checkWritable, replaceFile } from "../formats/replace-file.js";
import { InputError } from "../history/input-error.js";
import { print } from "./output.js";

export interface Report {
  write(text: string): void;
  close(lastText?: string): void;
}

/** The reports that some options name, each checked now so that no work is lost at the end. */
export function openReports<Name extends string>(
  values: Partial<Record<Name, string>>,
  options: readonly Name[],
  inputs: string[],
): Partial<Record<Name, Report>> {
  refuseSharedFile(values, options);
  const reports: Partial<Record<Name, Report>> = {};
  for (const name of options) if (values[name]) reports[name] = openReport(values[name], inputs);
  return reports;
}

/** "-" is standard output. A file keeps its old content until the report is closed. */
function openReport(path: string, inputs: string[]): Report {
  if (path === "-") return { write: print, close: (text = "") => print(text) };
  refuseTrace(path, inputs);
  checkWritable(path);
  const pieces: string[] = [];
  return {
    write: (text) => void pieces.push(text),
    close: (text = "") => replaceFile(path, [...pieces, text]),
  };
}

/** In `--html *.axe`, the first trace would be taken for the name of the report. */
function refuseTrace(path: string, inputs: string[]): void {
  const target = identityOf(path);
  if (target === undefined) return;
  const isInput = inputs.some(
    (input) => identityOf(input === "-" ? "/dev/stdin" : input) === target,
  );
  if (isInput || /\.(axe|log|gz|json|jsonl|csv|tsv)$/i.test(path)) {
    throw new InputError("looks like a trace, so the report is not written over it", {
      file: path,
    });
  }
}

/** `options` are those that name a file to write. */
export function refuseSharedFile<Name extends string>(
  values: Partial<Record<Name, string>>,
  options: readonly Name[],
): void {
  const owners = new Map<string, Name>();
  for (const name of options) {
    if (!values[name]) continue;
    const path = resolve(values[name]);
    if (owners.has(path))
      throw new InputError(`--${owners.get(path)} and --${name} need different files`);
    owners.set(path, name);
  }
}

function identityOf(path: string): string | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}
