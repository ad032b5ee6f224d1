import {
  closeSync,
  fstatSync,
  openSync,
  readdirSync,
  readSync,
  realpathSync,
  statSync,
  type BigIntStats,
  type Dirent,
} from "node:fs";
import { join, resolve, sep } from "node:path";
import { delimiterOfHeader, missingColumns } from "../formats/tables/header.js";
import { InputError } from "../history/input-error.js";
import { BASELINE_FORMAT } from "./expectations.js";

const TRACE_NAME = /\.(?:axe|trace|log|json|jsonl|csv|tsv)(?:\.gz)?$/i;
export const TRACE_NAMES = "*.axe, *.trace, *.log, *.json, *.jsonl, *.csv and *.tsv, also with .gz";
/** Names that seqcheck's own output is often given. */
const AMBIGUOUS_NAME = /\.(?:log|json|jsonl|csv|tsv)$/i;
/** Names that a simulator's statistics have as often as its traces. */
const TABLE_NAME = /\.(?:jsonl|csv|tsv)$/i;
/** The start of a baseline, of JSON results, of the text report and of a comparison as CSV. */
const OWN_OUTPUT = new RegExp(
  `^\\s*\\{\\s*"(?:format":\\s*"${BASELINE_FORMAT}"|status":|file":)|^seqcheck test: |^file,index,`,
);
const HEAD_BYTES = 2 ** 14;

export interface Found {
  /** In the same order on every machine, and each only once. */
  files: string[];
  /** What could not be searched, or held no traces. */
  problems: InputError[];
  /** Of tables that were passed over. */
  warnings: string[];
}

/** The files that paths name, and the traces in the folders that they name, but for `outputs`. */
export function discover(paths: string[], outputs: string[]): Found {
  const search = new Search(outputs);
  for (const path of paths) search.add(path);
  const files = [...search.files.keys()].sort().map((key) => search.files.get(key) as string);
  return { files, problems: search.problems, warnings: search.warnings };
}

class Search {
  /** By absolute path. */
  readonly files = new Map<string, string>();
  readonly problems: InputError[] = [];
  readonly warnings: string[] = [];
  private readonly outputs: Set<string>;
  /** A file that the shell has just made for our output is still empty. */
  private readonly streams = [1, 2].map((descriptor) =>
    identity(fstatSync(descriptor, { bigint: true })),
  );

  constructor(outputs: string[]) {
    this.outputs = new Set(outputs.map((path) => resolve(path)));
  }

  add(path: string): void {
    const kind = path === "-" ? "stream" : kindOf(path);
    if (kind === "stream") {
      this.complain(path, 'is not a file that workers can share; "seqcheck check" reads pipes');
    } else if (kind !== "folder") {
      // A shell pattern such as traces/* takes in the baseline too.
      if (!this.outputs.has(resolve(path))) this.take(path);
    } else {
      const problemsBefore = this.problems.length;
      if (this.walk(path, []) === 0 && this.problems.length === problemsBefore) {
        this.complain(path, `the folder holds no traces (${TRACE_NAMES})`);
      }
    }
  }

  /** Returns how many files it found. */
  private walk(folder: string, ancestors: string[]): number {
    let entries: Dirent[];
    let real: string;
    try {
      real = realpathSync.native(folder);
      entries = ancestors.includes(real) ? [] : readdirSync(folder, { withFileTypes: true });
    } catch (error) {
      this.complain(folder, `the folder cannot be read (${(error as Error).message})`);
      return 0;
    }
    let count = 0;
    for (const entry of entries) {
      if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
      const path = join(folder, entry.name);
      const kind = entry.isFile() ? "file" : kindOf(path);
      if (kind === "folder") count += this.walk(path, [...ancestors, real]);
      else if (kind === "file" && this.isTrace(path)) {
        this.take(path);
        count++;
      }
    }
    return count;
  }

  private take(path: string): void {
    const key = resolve(path).replaceAll(sep, "/");
    if (!this.files.has(key)) this.files.set(key, path);
  }

  private complain(file: string, cause: string): void {
    this.problems.push(new InputError(cause, { file }));
  }

  private isTrace(path: string): boolean {
    if (!AMBIGUOUS_NAME.test(path)) return TRACE_NAME.test(path);
    if (this.outputs.has(resolve(path))) return false;
    let head: string;
    let descriptor: number | undefined;
    try {
      descriptor = openSync(path, "r");
      if (this.streams.includes(identity(fstatSync(descriptor, { bigint: true })))) return false;
      const bytes = Buffer.alloc(HEAD_BYTES);
      // Without its zero bytes, UTF-16 shows its header too.
      head = bytes.toString("latin1", 0, readSync(descriptor, bytes)).replaceAll("\0", "");
    } catch {
      return true;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
    if (OWN_OUTPUT.test(head)) return false;
    if (!TABLE_NAME.test(path) || namesOperations(head)) return true;
    this.warnings.push(
      `${path}: passed over, since it has no columns for thread, op, addr and value`,
    );
    return false;
  }
}

/** Whether the start of a file has the header of a table of operations, or their fields in JSON. */
function namesOperations(head: string): boolean {
  const fields = Array.from(head.matchAll(/"([^"]*)"\s*:/g), ([, field]) => field);
  return missingColumns(fields).length <= 1 || head.split(/[\r\n]+/).some(delimiterOfHeader);
}

/** What cannot be looked at counts as a file, and reading it will say why. */
function kindOf(path: string): "file" | "folder" | "stream" {
  try {
    const stats = statSync(path);
    return stats.isDirectory() ? "folder" : stats.isFile() ? "file" : "stream";
  } catch {
    return "file";
  }
}

function identity({ dev, ino }: BigIntStats): string {
  return `${dev} ${ino}`;
}
