// Both solvers block while they work, print when they fail and cannot recover from running out of
// memory. A thread of their own contains all three, and ending it stops them at once.
import { once } from "node:events";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { CapacityError } from "./formula.js";

/** How long a thread waits for the next check. It never keeps the process alive. */
const IDLE_MS = 2000;
const MOST_THREADS = Math.max(2, Math.min(4, availableParallelism()));
/** MiniSat aborts when its heap is full, and 101 is Z3's exit code for it. */
const OUT_OF_MEMORY = /memory|bad_alloc|allocation failed|abort\(\) at|exit\(101\)/i;

export interface ThreadProgram {
  packageName: string;
  /**
   * The source of a function that takes the package and returns a function from request to reply.
   * It is text because a file would lie elsewhere in the library, the bundle and the sources.
   */
  source: string;
}

const threadSource = (program: string): string => `
  const { parentPort, workerData } = require("node:worker_threads");
  console.log = console.warn = console.error = () => {};
  Promise.resolve((${program})(require(workerData))).then((answer) => {
    parentPort.on("message", (request) => parentPort.postMessage(answer(request)));
    parentPort.postMessage("ready");
  });`;

/** One check's hold on a thread. Everything rejects with the signal's reason once that aborts. */
export class SolverThread {
  constructor(
    readonly worker: Worker,
    readonly signal: AbortSignal,
    private readonly name: string,
  ) {}

  ask<Reply>(request: unknown): Promise<Reply> {
    this.worker.postMessage(request);
    return this.reply();
  }

  async reply<Reply>(): Promise<Reply> {
    try {
      const [reply] = await once(this.worker, "message", { signal: this.signal });
      return reply;
    } catch (error) {
      this.signal.throwIfAborted();
      if (!OUT_OF_MEMORY.test((error as Error).message ?? String(error))) throw error;
      throw new CapacityError(`${this.name} ran out of memory`, { cause: error });
    }
  }
}

/** Lends each thread to one check at a time. */
export class ThreadPool {
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  private readonly waiting = new Set<() => void>();
  private lent = 0;

  constructor(private readonly program: ThreadProgram) {}

  /** A thread whose solver has started. Hand it back with `release` or `discard`. */
  async acquire(signal: AbortSignal): Promise<SolverThread> {
    signal.throwIfAborted();
    if (this.lent < MOST_THREADS) this.lent++;
    else await this.waitForTurn(signal);
    let thread: SolverThread | undefined;
    try {
      const warm = this.takeIdle();
      thread = new SolverThread(warm ?? this.spawn(), signal, this.program.packageName);
      if (!warm) await thread.reply();
      return thread;
    } catch (error) {
      this.discard(thread);
      throw error;
    }
  }

  release({ worker }: SolverThread): void {
    const retire = (): void => {
      this.idle.delete(worker);
      void worker.terminate();
    };
    worker.unref();
    this.idle.set(worker, setTimeout(retire, IDLE_MS).unref());
    this.passTurn();
  }

  /** Ends a thread that failed or may still be at work. */
  discard(thread: SolverThread | undefined): void {
    void thread?.worker.terminate();
    this.passTurn();
  }

  private takeIdle(): Worker | undefined {
    const [worker, timer] = [...this.idle].at(-1) ?? [];
    if (!worker) return undefined;
    clearTimeout(timer);
    this.idle.delete(worker);
    worker.ref();
    return worker;
  }

  private spawn(): Worker {
    const worker = new Worker(threadSource(this.program.source), {
      eval: true,
      workerData: createRequire(import.meta.url).resolve(this.program.packageName),
      execArgv: [],
      env: {},
      // The default reserves so much address space that it can be fatal under `ulimit -v`.
      resourceLimits: { codeRangeSizeMb: 32 },
      stdout: true,
      stderr: true,
    });
    // Whoever waits for a reply hears of a failure. With nobody waiting it must not end the process.
    worker.on("error", () => this.idle.delete(worker));
    worker.on("exit", () => worker.emit("error", new Error("a solver's thread ended early")));
    return worker;
  }

  private waitForTurn(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.add(resolve);
      signal.addEventListener("abort", () => {
        this.waiting.delete(resolve);
        reject(signal.reason);
      });
    });
  }

  private passTurn(): void {
    const [next] = this.waiting;
    if (this.waiting.delete(next)) next();
    else this.lent--;
  }
}
