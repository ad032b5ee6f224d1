import { HistoryBuilder } from "../history/builder.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import type { ModelName } from "../models/table.js";
import { Clock } from "./clock.js";
import { Core } from "./cores/core.js";
import { GreedyCoherence } from "./cores/greedy.js";
import { ByteMemory } from "./cores/weak/bytes.js";
import { WeakCore } from "./cores/weak/core.js";
import { randomDetails } from "./cores/weak/instructions.js";
import { Network } from "./network.js";
import { runName, STREAMS, toSettings, type SimulateOptions } from "./options.js";
import { ProgramThread } from "./program-thread.js";
import {
  SimulationError,
  type Machine,
  type MemorySystem,
  type Request,
  type Settings,
} from "./protocol.js";
import { randomClient } from "./random-client.js";
import { Random } from "../base/random.js";
import { ANY, knownOptions } from "../history/options.js";
import { redirectReads } from "./redirect.js";

export interface Simulation {
  /** The operations in the order that they retired. Its name says how to replay it. */
  history: History;
  /** The model that the history satisfies, unless a fault or `redirect` was asked for. */
  model: ModelName;
  messages: number;
  /** When the last thread finished. */
  cycles: number;
  /** Makes this run again, as for `protocolEvents`. It has what `swarm` drew. */
  options: SimulateOptions;
}

/**
 * A run in which nothing retires for so many cycles is taken to be in a livelock. It grows with the
 * threads, because nothing retires while all their store buffers take turns at one line, and with
 * the delays.
 */
const patienceFor = ({ threads, delay, congestedDelay }: Settings): number =>
  Math.max(1_000_000, 20_000 * threads) * Math.ceil(Math.max(delay / 10, congestedDelay / 100));
const MOST_DETAILS = 20;

/** What made each history, for those who are given the history alone. */
export const simulations = new WeakMap<History, Simulation>();

/** What a replay needs to know of a run. None of it changes the run. */
export interface Watcher extends Pick<Machine, "record" | "reached"> {
  /** Returns what the cores are to use in its place. */
  watch?(memory: MemorySystem, machine: Machine): MemorySystem;
  onRetire?(request: Request, id: number): void;
  onStuck?(): void;
}

/**
 * Makes one run. The same options always give the same result. The names of the protocol's `cells`
 * that it uses are added to `reached`.
 * Throws InputError for bad options, and SimulationError when the protocol cannot finish.
 */
export function simulate(
  options: SimulateOptions,
  extras: { reached?: Set<string> } = {},
): Simulation {
  const { reached } = knownOptions(extras, { reached: ANY });
  const settings = toSettings(options);
  const { protocol, core, seed, redirect } = settings;
  const trace = new HistoryBuilder({ name: runName(settings) });
  const { network, clock } = run(settings, trace, { reached });
  const history = trace.build();
  if (redirect > 0) redirectReads(history, redirect, new Random(seed, STREAMS.redirect));
  const model = protocol.model ?? (core === "weak" ? "rvwmo" : core);
  const simulation = {
    history,
    model,
    messages: network.messages,
    cycles: clock.now,
    options: { ...settings, protocol: options.protocol },
  };
  simulations.set(history, simulation);
  return simulation;
}

/** Runs every program to its end, and returns the machine as it then is. */
export function run(settings: Settings, trace: HistoryBuilder, watcher: Watcher): Machine {
  const clock = new Clock();
  const random = new Random(settings.seed, STREAMS.timing);
  const fail = (problem: string): never => {
    throw new SimulationError(problem, settings.seed, clock.now);
  };
  const { record, reached } = watcher;
  const replay = record && { home: settings.threads, record };
  const network = new Network(clock, random, settings, replay);
  const machine = { settings, random, clock, network, fail, record, reached };
  runToEnd(machine, trace, watcher);
  return machine;
}

function runToEnd(machine: Machine, trace: HistoryBuilder, watcher: Watcher): void {
  const { settings, clock } = machine;
  const { client = randomClient } = settings.protocol;
  const programs = client(settings, new Random(settings.seed, STREAMS.client));
  if (programs.length !== settings.threads) {
    machine.fail(`the client made ${programs.length} programs for ${settings.threads} threads`);
  }
  let running = programs.length;
  const threads = programs.map(
    (program, id) =>
      new ProgramThread(id, program, machine, trace, () => running--, watcher.onRetire),
  );
  const built = settings.protocol.build(machine);
  const memory = watcher.watch?.(built, machine) ?? built;
  (settings.core === "weak" ? startWeakCores : startCores)(machine, memory, threads);

  const giveUp = (problem: string): never => {
    watcher.onStuck?.();
    return machine.fail(stuck(problem, threads, memory));
  };
  const patience = patienceFor(settings);
  let retired = 0;
  let lastProgress = 0;
  while (running > 0) {
    if (!clock.tick()) giveUp("deadlock");
    if (trace.length > retired) {
      retired = trace.length;
      lastProgress = clock.now;
    } else if (clock.now - lastProgress > patience) {
      giveUp(`livelock: nothing retired for ${patience} cycles`);
    }
  }
}

function startCores(machine: Machine, memory: MemorySystem, threads: ProgramThread[]): void {
  const greedy = machine.settings.greedy && new GreedyCoherence(machine, memory);
  for (const thread of threads) {
    if (memory.run) memory.run(thread);
    else new Core(machine, memory, thread, greedy?.gate(thread.id)).proceed();
  }
}

function startWeakCores(machine: Machine, memory: MemorySystem, threads: ProgramThread[]): void {
  const { protocol, seed } = machine.settings;
  if (memory.run) throw new InputError(`${protocol.name} does not support the weak core`);
  const bytes = new ByteMemory(machine, memory);
  const seeds = new Random(seed, STREAMS.details);
  for (const thread of threads) {
    // A protocol's own programs run as they are written, on whole words.
    const details = protocol.client ? undefined : randomDetails(new Random(seeds.below(2 ** 32)));
    new WeakCore(machine, bytes, thread, details).proceed();
  }
}

function stuck(problem: string, threads: ProgramThread[], memory: MemorySystem): string {
  const waits = threads
    .filter(({ finished }) => !finished)
    .map(({ id, unretired }) => {
      if (!unretired) return `thread ${id} waits for its stores to finish`;
      const { kind, addr } = unretired;
      return `thread ${id} waits for its ${kind}${addr < 0 ? "" : ` of M[${addr}]`}`;
    });
  const details = [waits, memory.describe?.() ?? []].flatMap((lines) =>
    lines.length > MOST_DETAILS
      ? [...lines.slice(0, MOST_DETAILS), `and ${lines.length - MOST_DETAILS} more`]
      : lines,
  );
  return [problem, ...details].join("\n  ");
}
