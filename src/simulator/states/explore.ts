import { LimitReached, type Limit } from "../../base/task.js";
import { byteSize, counted } from "../../base/wording.js";
import { InputError } from "../../history/input-error.js";
import { AMOUNT, ANY, checkOptions, STEERING } from "../../history/options.js";
import { toSettings, type SimulateOptions } from "../options.js";
import type { CoreName } from "../run-options.js";
import { variantOf } from "../tables/table-protocol.js";
import { Assumptions } from "./assumptions.js";
import { enact, type Enactment } from "./enact.js";
import { Parts } from "./parts.js";
import type { Subject } from "./probe.js";
import { Search, type Counterexample, type Reason } from "./search.js";
import { System } from "./system.js";

const DEFAULT_CACHES = 3;
const DEFAULT_MAX_MEMORY = 2048;
/** An old word has a bit for each. */
const MOST_CACHES = 30;
/** Parts lie on JavaScript's heap, which cannot be as large as the states may. */
const MOST_BYTES_OF_PARTS = 2 ** 29;
/** A search that has to start again first visits so many states, to learn more at once. */
const STATES_TO_LEARN_FROM = 2000;
const TURN_MS = 50;

export interface ExploreProtocolOptions extends Pick<SimulateOptions, "protocol" | "fault"> {
  /** How many caches: 3 by default. */
  threads?: number;
  /** Under `sc`, the default, a cache has one access under way. Under the others it has two. */
  core?: CoreName;
  /** After any of these three limits the verdict is `unknown`. */
  maxStates?: number;
  /** In MiB: 2,048 by default. */
  maxMemory?: number;
  timeoutMs?: number;
  signal?: AbortSignal;
  onProgress?: (progress: { states: number }) => void;
}

export type ExploreProtocolResult = {
  protocol: string;
  fault?: string;
  threads: number;
  core: CoreName;
  /** `symmetric` says that states which differ only in the numbers of their caches count as one. */
  stats: { states: number; symmetric: boolean; timeMs: number };
} & (
  | { verdict: "holds"; unreachable: string[]; needOverlap: string[] }
  | ({ verdict: "fails"; reason: Reason } & Enactment)
  | { verdict: "unknown"; reason: Limit | "unconfirmed"; message: string }
);

const OPTIONS = {
  protocol: ANY,
  fault: ANY,
  threads: ANY,
  core: ANY,
  maxStates: AMOUNT,
  maxMemory: AMOUNT,
  ...STEERING,
};

/**
 * Visits every state that one line of a table protocol can be in. Bad options, and a protocol that
 * cannot be explored, reject with an InputError.
 */
export function exploreProtocol(options: ExploreProtocolOptions): Promise<ExploreProtocolResult> {
  return exploreWatched(options, (work) => (work(), "done"));
}

/** `watchdog` does some work, and ends it by force if it does not return. */
export async function exploreWatched(
  options: ExploreProtocolOptions,
  watchdog: (work: () => void) => "done" | "stuck",
): Promise<ExploreProtocolResult> {
  const exploration = new Exploration(options);
  const { timeoutMs = Infinity, signal, onProgress } = options;
  const startedAt = performance.now();
  const { protocol, fault, threads, core } = exploration.subject.settings;
  const common = (): Pick<
    ExploreProtocolResult,
    "protocol" | "fault" | "threads" | "core" | "stats"
  > => {
    const { states, symmetric } = exploration;
    const stats = { states, symmetric, timeMs: performance.now() - startedAt };
    return { protocol: protocol.name, fault, threads, core, stats };
  };
  try {
    while (!exploration.isOver) {
      signal?.throwIfAborted();
      if (performance.now() - startedAt >= timeoutMs) {
        throw new LimitReached("timeout", `no verdict within ${timeoutMs / 1000} s`);
      }
      if (watchdog(() => exploration.advance(performance.now() + TURN_MS)) === "stuck") {
        throw new LimitReached(
          "timeout",
          "an action did not return. If it is only slow, give it a longer timeout",
        );
      }
      onProgress?.({ states: exploration.states });
      await new Promise((resume) => (globalThis.setImmediate ?? setTimeout)(resume));
    }
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    return { verdict: "unknown", reason: error.limit, message: error.message, ...common() };
  }
  const { counterexample, subject } = exploration;
  if (!counterexample) return { verdict: "holds", ...common(), ...untakenCells(subject) };
  const enactment = enact(subject, counterexample);
  if (enactment)
    return { verdict: "fails", reason: counterexample.reason, ...common(), ...enactment };
  const message =
    "a failure was found, but did not recur with real values. Actions must move words without looking at them, and keep their state on lines";
  return { verdict: "unknown", reason: "unconfirmed", message, ...common() };
}

/** An access is tried in every state that has none under way, so the others need overlap. */
function untakenCells({
  settings,
  reached,
}: Subject): Record<"unreachable" | "needOverlap", string[]> {
  const rowOf = (cell: string): string => cell.slice(0, cell.lastIndexOf(" "));
  const rows = new Set([...reached].map(rowOf));
  const untaken =
    settings.protocol.cells?.(settings.fault).filter((cell) => !reached.has(cell)) ?? [];
  const needsOverlap = (cell: string): boolean =>
    settings.core === "sc" && /^cache .* (Load|Store)$/.test(cell) && rows.has(rowOf(cell));
  return {
    unreachable: untaken.filter((cell) => !needsOverlap(cell)),
    needOverlap: untaken.filter(needsOverlap),
  };
}

/** Searches until one search has ended without learning that an assumption was wrong. */
class Exploration {
  isOver = false;
  counterexample: Counterexample | undefined;
  subject!: Subject;
  private search!: Search;

  constructor(private readonly options: ExploreProtocolOptions) {
    checkOptions(options, OPTIONS);
    const { protocol, fault, core, threads = DEFAULT_CACHES } = options;
    const settings = toSettings({ protocol, fault, core, threads });
    const variant = variantOf(settings.protocol, settings.fault);
    if (!variant) {
      throw new InputError(
        `${settings.protocol.name} is not made of tables, so its states cannot be listed; test it with random runs`,
      );
    }
    if (threads > MOST_CACHES)
      throw new InputError(`at most ${MOST_CACHES} caches can be explored`);
    this.begin({
      settings: { ...settings, locations: 1, lineWords: 1 },
      variant,
      assumptions: new Assumptions(threads),
    });
  }

  get states(): number {
    return this.search.states;
  }

  get symmetric(): boolean {
    return this.subject.assumptions.symmetric;
  }

  advance(until: number): void {
    const { assumptions } = this.subject;
    do {
      const { search } = this;
      const fails = search.visitNext();
      const hasEnded = fails || search.visited === search.states;
      if (assumptions.isOutdated) {
        if (hasEnded || search.visited >= STATES_TO_LEARN_FROM) this.begin(this.subject);
      } else if (hasEnded) {
        this.counterexample = fails ? search.findFailure() : search.findLivelock();
        this.isOver = !assumptions.isOutdated;
        if (!this.isOver) this.begin(this.subject);
      } else this.checkLimits();
    } while (!this.isOver && performance.now() < until);
  }

  private begin({ settings, variant, assumptions }: Omit<Subject, "parts" | "reached">): void {
    const parts = new Parts(settings.threads, assumptions);
    assumptions.isOutdated = false;
    this.subject = { settings, variant, assumptions, parts, reached: new Set() };
    this.search = new Search(new System(this.subject), parts);
  }

  private checkLimits(): void {
    const { maxStates = Infinity, maxMemory = DEFAULT_MAX_MEMORY } = this.options;
    const { states, bytes } = this.search;
    if (states > maxStates)
      throw new LimitReached("size", `there are more than ${counted(maxStates, "state")}`);
    if (this.subject.parts.bytes > MOST_BYTES_OF_PARTS) {
      throw new LimitReached(
        "memory",
        "lines and messages take too many forms. Look for a field that grows without bound",
      );
    }
    if (bytes > maxMemory * 2 ** 20)
      throw new LimitReached(
        "memory",
        `the states need more than ${byteSize(maxMemory * 2 ** 20)}`,
      );
  }
}
