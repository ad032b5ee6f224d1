// Both solvers block while they work, print when they fail and cannot recover from running out of
// memory. A thread of their own contains all three, and ending it stops them at once.
import type { Worker } from "node:worker_threads";
import { CapacityError, type Answer, type Formula } from "./formula.js";
import { mostThreads, spawn } from "./spawn.js";

/** How long a thread waits for the next check. It never keeps the process alive. */
const IDLE_MS = 2000;
/** MiniSat aborts when its heap is full, and 101 is Z3's exit code for it. */
const OUT_OF_MEMORY = /memory|memout|bad_alloc|allocation failed|abort\(\) at|exit\(101\)/i;

/** One check's hold on a thread. Everything rejects with the signal's reason once that aborts. */
export class SolverThread {
  constructor(
    readonly worker: Worker,
    private readonly signal: AbortSignal,
    private readonly name: string,
  ) {}

  /** Every fixed edge must lead to a higher node. Rejects with a CapacityError if memory runs out. */
  solve(formula: Formula): Promise<Answer> {
    this.worker.postMessage(formula);
    return this.reply();
  }

  async reply<Reply>(): Promise<Reply> {
    const { worker, signal } = this;
    signal.throwIfAborted();
    let stopListening = (): void => {};
    try {
      return await new Promise<Reply>((resolve, reject) => {
        worker.once("message", resolve).once("error", reject);
        signal.addEventListener("abort", reject);
        stopListening = (): void => {
          worker.off("message", resolve).off("error", reject);
          signal.removeEventListener("abort", reject);
        };
      });
    } catch (error) {
      signal.throwIfAborted();
      if (!OUT_OF_MEMORY.test((error as Error).message ?? String(error))) throw error;
      throw new CapacityError(`${this.name} ran out of memory`, { cause: error });
    } finally {
      stopListening();
    }
  }
}

/** Lends each thread to one check at a time. */
class ThreadPool {
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  private readonly waiting = new Set<() => void>();
  private lent = 0;

  constructor(
    private readonly program: string,
    private readonly packageName: string,
  ) {}

  /** A thread whose solver has started. Hand it back with `release` or `discard`. */
  async acquire(signal: AbortSignal): Promise<SolverThread> {
    signal.throwIfAborted();
    if (this.lent < mostThreads) this.lent++;
    else await this.waitForTurn(signal);
    let thread: SolverThread | undefined;
    try {
      const warm = this.takeIdle();
      thread = new SolverThread(warm ?? this.spawn(), signal, this.packageName);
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
    const worker = spawn(this.program);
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

export const THREADS = {
  z3: new ThreadPool("z3", "z3-solver"),
  sat: new ThreadPool("sat", "logic-solver"),
};
