import type { KindName } from "../history/kinds.js";
import type { ModelName } from "../models/table.js";
import type { Clock } from "./clock.js";
import type { TransitionEvent } from "./events/event.js";
import type { Network } from "./network.js";
import type { CoreName, GreedyName, RunOptions } from "./run-options.js";
import type { Random } from "../base/random.js";

/** A memory system to simulate. */
export interface Protocol {
  name: string;
  summary: string;
  /** The name of each fault, with what goes wrong. */
  faults?: Record<string, string>;
  /** The cores that it runs under, the default first. All of them if left out. */
  cores?: readonly CoreName[];
  /** The model that its traces satisfy. Left out, it is coherent, and the model is the core's. */
  model?: ModelName;
  /** Options that mean nothing to it, and so are refused. */
  unsupported?: readonly (keyof Settings)[];
  /** Its own random programs, in place of plain loads and stores. */
  client?: Client;
  /** The names of its cells with or without a fault, such as "cache S Inv", if it has tables. */
  cells?(fault?: string): string[];
  /** @internal The module that the command loaded it from, for the commands that replay a run. */
  file?: string;
  /** Makes the memory system of one run. Every word starts at 0. */
  build(machine: Machine): MemorySystem;
}

/** Options that have been checked, with the defaults or what `swarm` drew filled in. */
export interface Settings extends Required<Omit<RunOptions, "fault" | "greedy" | "swarm">> {
  protocol: Protocol;
  fault: string | undefined;
  greedy: GreedyName | undefined;
}

/** What a run gives to its protocol. */
export interface Machine {
  settings: Settings;
  random: Random;
  clock: Clock;
  network: Network;
  /** Ends the run with a SimulationError, for a state that the protocol cannot be in. */
  fail(problem: string): never;
  /** Present only in a replay. A protocol without tables can report its state changes to it. */
  record?(event: TransitionEvent): void;
  /** Present if the caller wants to know which of the protocol's `cells` are used. */
  reached?: Set<string>;
}

export interface MemorySystem {
  /**
   * Carries out a request, and calls `done` once, at once or later: with the value loaded for a
   * read or an rmw, and with the grant for an acquire. An sc core has one request under way at a
   * time. The others overlap requests, but never two for one address or two loads of one line.
   */
  perform(request: Request, done: (result?: number) => void): void;
  /** Whether a load or store would have to ask the other caches. Greedy Coherence needs this. */
  misses?(request: Request): boolean;
  /** Takes the place of the core, for a protocol that looks ahead or rolls back. */
  run?(thread: Thread): void;
  /** What is still under way, for the report of a deadlock. */
  describe?(): string[];
}

/** One step of a program. The simulator chooses the values to store, so that they are unique. */
export type Instruction =
  | { kind: "read" | "write" | "rmw" | "acquire" | "release"; addr: number }
  | { kind: "fence" | "begin" | "end" }
  | { kind: "barrier"; barrier: number }
  | { kind: "signal" | "wait"; peer: number };

/** Makes a program for each thread. Its random source is not the one that times the run. */
export type Client = (settings: Settings, random: Random) => Iterable<Instruction>[];

/** An instruction on its way to memory. */
export interface Request {
  kind: KindName;
  thread: number;
  /** -1 for a kind that has no address. */
  addr: number;
  /** The value to store, the barrier or the peer; otherwise 0. */
  value: number;
  /** The cycle in which the core took it up. */
  issued: number;
}

/** A program, as its core sees it. */
export interface Thread {
  readonly id: number;
  /** The next instruction, until the program ends. */
  fetch(): Request | undefined;
  /** Adds a request to the trace, with the value loaded or the grant. Call it in program order. */
  retire(request: Request, result?: number): void;
  /** The run ends when every thread has finished. */
  finish(): void;
}

/** A run that could not finish: the protocol deadlocked or reached a state that it has no rule for. */
export class SimulationError extends Error {
  override readonly name = "SimulationError";

  constructor(
    /** The message without the seed and the cycle. */
    readonly problem: string,
    readonly seed: number,
    readonly cycle: number,
  ) {
    super(`seed ${seed}, cycle ${cycle}: ${problem}`);
  }
}

export function lineOf({ settings }: Machine, addr: number): number {
  return Math.floor(addr / settings.lineWords);
}
