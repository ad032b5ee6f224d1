import {
  closeSync,
  existsSync,
  fchmodSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  accessSync,
  constants,
} from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../history/input-error.js";
import { isRecord, quoted } from "../history/words.js";
import { isBuiltIn, type ModelName } from "../models/table.js";
import { shellWord } from "../simulator/shell-word.js";
import { BASELINE_FORMAT, VERDICT_WORDS, type Verdicts } from "./expectations.js";
import { isProtocolFile } from "./protocol-file.js";
import { modulePath } from "./user-module.js";
import type { Subject } from "./work.js";

const VERSION = 1;
const LOCK_PATIENCE_MS = 10_000;
const LOCK_POLL_MS = 20;

/** By key: verdicts to set, or null to remove the entry. */
export type Changes = Map<string, Verdicts | null>;

/** Recorded verdicts. A trace's key is `path#index`, and a run's is the command that makes it. */
export class Baseline {
  readonly entries: Map<string, Verdicts>;
  private readonly folder: string;

  constructor(
    readonly path: string,
    mayBeMissing: boolean,
    /** The name or the file of the protocol that is simulated. */
    private readonly protocol = "",
  ) {
    this.folder = dirname(resolve(path));
    if (existsSync(path)) this.entries = readEntries(path);
    else if (mayBeMissing) this.entries = new Map();
    else throw new InputError("no such baseline; --update makes one", { file: path });
  }

  /** The users' models that it has verdicts for. */
  get userModels(): ModelName[] {
    return userModelsIn(this.entries);
  }

  keyOf({ file, index, name }: Subject): string {
    const { folder, protocol } = this;
    if (file !== undefined) return `${relative(folder, file).replaceAll(sep, "/")}#${index}`;
    if (!isProtocolFile(protocol)) return name as string;
    // Like a trace, a protocol's file is known by its path from the baseline.
    const seenFrom = (start: string): string => shellWord(modulePath(protocol, start));
    return (name as string).replace(seenFrom("."), () => seenFrom(folder));
  }

  /** The absolute path and the index behind a key, unless it is that of a simulator run. */
  traceOf(key: string): { path: string; index: number } | undefined {
    const match = /^(.+)#(\d+)$/s.exec(key);
    return match ? { path: resolve(this.folder, match[1]), index: Number(match[2]) } : undefined;
  }

  /** Throws now what would otherwise be thrown when the whole suite has run. */
  prepareUpdate(): void {
    mkdirSync(this.folder, { recursive: true });
    accessSync(this.folder, constants.W_OK);
  }

  /**
   * Applies changes to the file as it is now, since other shards may have updated it meanwhile.
   * The new text goes to a lock file, which then takes the baseline's place in one step.
   */
  async update(changes: Changes): Promise<void> {
    const path = existsSync(this.path) ? realpathSync(this.path) : this.path;
    const lock = `${path}.lock`;
    const descriptor = await acquire(lock);
    try {
      try {
        const { entries } = new Baseline(path, true);
        for (const [key, verdicts] of changes) {
          if (verdicts) entries.set(key, new Map([...(entries.get(key) ?? []), ...verdicts]));
          else entries.delete(key);
        }
        if (existsSync(path)) fchmodSync(descriptor, statSync(path).mode);
        writeFileSync(descriptor, baselineText(entries));
        fsyncSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
      renameSync(lock, path);
    } catch (error) {
      rmSync(lock, { force: true });
      throw error;
    }
  }
}

async function acquire(lock: string): Promise<number> {
  let holder: number | undefined;
  for (let waited = 0; waited < LOCK_PATIENCE_MS; waited += LOCK_POLL_MS) {
    try {
      return openSync(lock, "wx");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
    // A lock that changes hands is busy, not stale.
    const changedAt = statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
    if (changedAt !== holder) [holder, waited] = [changedAt, 0];
    await sleep(LOCK_POLL_MS);
  }
  throw new InputError("locks the baseline; remove it if no other update is running", {
    file: lock,
  });
}

function readEntries(file: string): Map<string, Verdicts> {
  const refusal = (cause: string): InputError => new InputError(cause, { file });
  const damaged = (cause: string): InputError => refusal(`the baseline is damaged: ${cause}`);
  let stored: unknown;
  try {
    stored = JSON.parse(readFileSync(file, "utf8").replace(/^\ufeff/, ""));
  } catch (error) {
    const { message } = error as Error;
    throw error instanceof SyntaxError ? damaged(message) : refusal(`cannot be read (${message})`);
  }
  if (!isRecord(stored) || stored.format !== BASELINE_FORMAT) {
    throw refusal(`is not a baseline: its "format" is not "${BASELINE_FORMAT}"`);
  }
  const { version, userModels = [], verdicts } = stored;
  if (Number.isInteger(version) && Number(version) > VERSION) {
    throw refusal(
      `the baseline has version ${version}, but this seqcheck reads version ${VERSION}; upgrade seqcheck`,
    );
  }
  if (version !== VERSION) throw damaged(`its "version" is not ${VERSION}`);
  const stranger = Object.keys(stored).find(
    (field) => !["format", "version", "userModels", "verdicts"].includes(field),
  );
  if (stranger !== undefined) throw damaged(`unknown field ${quoted(stranger)}`);
  if (!Array.isArray(userModels)) throw damaged('"userModels" is not a list');
  if (!isRecord(verdicts)) throw damaged('"verdicts" is not an object');

  const entries = new Map<string, Verdicts>();
  for (const [key, entry] of Object.entries(verdicts)) {
    if (!/.#(?:0|[1-9]\d*)$|^seqcheck simulate /s.test(key)) {
      throw damaged(`${quoted(key)} names neither a trace nor a simulator run`);
    }
    const pairs = isRecord(entry) ? Object.entries(entry) : [];
    if (pairs.length === 0) throw damaged(`"${key}" has no verdicts`);
    const known: Verdicts = new Map();
    for (const [model, word] of pairs as [ModelName, unknown][]) {
      if (!isBuiltIn(model) && !userModels.includes(model))
        throw damaged(`"${key}" has the unknown model ${quoted(model)}`);
      if (word !== "OK" && word !== "NO")
        throw damaged(`"${key}" has neither "OK" nor "NO" for ${model}`);
      known.set(model, word === "OK" ? "consistent" : "inconsistent");
    }
    entries.set(key, known);
  }
  return entries;
}

function userModelsIn(entries: Map<string, Verdicts>): ModelName[] {
  const models = new Set([...entries.values()].flatMap((verdicts) => [...verdicts.keys()]));
  return [...models].filter((model) => !isBuiltIn(model)).sort();
}

function sortedByKey<Value>(map: Map<string, Value>): [string, Value][] {
  return [...map].sort(([one], [other]) => (one < other ? -1 : 1));
}

/** A line for each entry, so that a diff shows whose verdict changed. */
function baselineText(entries: Map<string, Verdicts>): string {
  const lines = sortedByKey(entries).map(([key, verdicts]) => {
    const pairs = sortedByKey(verdicts).map(
      ([model, verdict]) => `${JSON.stringify(model)}: "${VERDICT_WORDS[verdict]}"`,
    );
    return `\n    ${JSON.stringify(key)}: { ${pairs.join(", ")} }`;
  });
  // Listing these keeps a misspelt name an error.
  const own = userModelsIn(entries);
  const listed = own.length > 0 ? `\n  "userModels": ${JSON.stringify(own)},` : "";
  return `{
  "format": "${BASELINE_FORMAT}",
  "version": ${VERSION},${listed}
  "verdicts": {${lines.join(",")}
  }
}
`;
}
