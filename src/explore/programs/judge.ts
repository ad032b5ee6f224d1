import { counted } from "../../base/wording.js";
import { InputError, type Place } from "../../history/input-error.js";
import type { Address, Value } from "../../history/operations.js";
import { described } from "../../history/words.js";
import type { Execution, FinalMemory, Visitor } from "../explorer.js";
import { START, type Event, type Writing } from "../graph/events.js";
import type { EndStep, Step, Subject } from "../steps.js";
import { readingsOfAttempt } from "../waits.js";
import { counterexampleOf, pastOf } from "./counterexample.js";
import { threadNames, type Program } from "./program.js";
import type { Cause, Failure, Wait } from "./result.js";
import type { Ending } from "./thread-run.js";
import { MOST_STEPS_KEPT, ThreadSteps, type Activity, type Bounds } from "./thread-steps.js";
import { copied, spelled, toAddress, toValue } from "./values.js";

/** Judges the executions of a program. With no `check` it goes on past a failure, for the outcomes. */
export class Judge implements Visitor<Ending> {
  readonly subject: Subject<Ending>;
  executions = 0;
  failure: Failure | undefined;
  /** Says which thread has passed the limit of steps, once one has. */
  endless: string | undefined;
  /** More turns would show more executions. */
  lacksTurns = false;
  /** By their spelling. */
  readonly outcomes = new Map<string, unknown[]>();
  private sizeOfFailure = Infinity;
  private readonly names: string[];
  private readonly threads: ThreadSteps[];

  constructor(
    private readonly program: Program<Value>,
    private readonly bounds: Bounds,
    private readonly activity: Activity,
  ) {
    const initial = new Map<Address, Value>();
    for (const [name, value] of Object.entries(program.initial ?? {})) {
      if (initial.has(toAddress(name))) throw new InputError(`"initial" has ${name} twice`);
      initial.set(toAddress(name), toValue(value, `initial.${name}`));
    }
    const limits = { ...bounds, kept: MOST_STEPS_KEPT / program.threads.length };
    const names = (this.names = threadNames(program));
    this.threads = program.threads.map(
      (run, index) => new ThreadSteps(run, names[index], limits, activity),
    );
    this.subject = {
      threads: this.threads.map(({ first }) => first),
      initial: (address) => initial.get(address) ?? 0,
      hidesDependencies: true,
    };
  }

  visit(execution: Execution<Ending>): boolean {
    this.executions++;
    const returns = execution.results.map((ending) => (ending as { value: unknown }).value);
    if (this.program.check) {
      return execution.someEnding((memory) => this.failsCheck(execution, returns, memory));
    }
    this.outcomes.set(spelled(returns), returns);
    return false;
  }

  fault(execution: Execution<Ending>): boolean {
    const endings = execution.steps.map((step) => (step.kind === "end" ? step.result : undefined));
    for (const [thread, ending] of endings.entries()) {
      if (ending?.kind === "cut") {
        if (ending.limit === "turns") this.lacksTurns = true;
        else this.endless ??= this.endlessText(thread, execution.graph.threads[thread]);
      }
      if (ending?.kind !== "throw") continue;
      const { error } = ending;
      if (error instanceof InputError) throw this.misuseBy(thread, execution.steps[thread]);
      const message = `${this.names[thread]} threw ${spelled(error)}`;
      const past = pastOf(execution.graph.threads, thread);
      this.fail(execution, past, () => [{ reason: "throw", thread, error }, message]);
    }
    // Among endless loops of unbounded turns, the search could stay in one corner for ever.
    if (this.endless && this.bounds.turns === Infinity) return true;
    return this.failure !== undefined && this.program.check !== undefined;
  }

  deadlock(execution: Execution<Ending>): boolean {
    this.fail(execution, execution.graph.threads, (places) => {
      const waits = execution.steps.map((_, thread) => waitsOf(execution, thread, places[thread]));
      const sentences = waits.flatMap((ofThread, thread) =>
        execution.steps[thread].kind === "end" ? [] : this.waitsText(thread, ofThread),
      );
      return [{ reason: "deadlock", waits: waits.flat() }, `deadlock: ${sentences.join("; ")}`];
    });
    return this.program.check !== undefined;
  }

  private failsCheck(
    execution: Execution<Ending>,
    returns: unknown[],
    memory: FinalMemory,
  ): boolean {
    let verdict: unknown = false;
    let thrown: { error: unknown } | undefined;
    try {
      const copy = copied(returns) as unknown[];
      this.activity.running = "check";
      verdict = this.program.check?.(copy, (address) => memory(toAddress(address)));
    } catch (error) {
      if (error instanceof InputError) throw error;
      thrown = { error };
    }
    this.activity.running = undefined;
    if (verdict === undefined || verdict instanceof Promise) {
      throw new InputError(`check must return true or false, not ${described(verdict)}`);
    }
    if (verdict) return false;
    const finals = [...execution.lastWritings.values()].map(
      ({ cell, value }) => `${cell.address} == ${value}`,
    );
    const facts = [
      ...(returns.some((value) => value !== undefined) ? [`the returns ${spelled(returns)}`] : []),
      ...(finals.length > 0 ? [`the final ${finals.join(", ")}`] : []),
    ];
    const finding = thrown ? `check threw ${spelled(thrown.error)}` : "check fails";
    const message = facts.length > 0 ? `${finding} on ${facts.join(" and ")}` : finding;
    const cause: Cause = { reason: "check", returns, ...thrown };
    this.fail(execution, execution.graph.threads, () => [cause, message]);
    return true;
  }

  /** Keeps the failure with the fewest events. */
  private fail(
    execution: Execution<Ending>,
    events: Event[][],
    describe: (places: Place[][]) => [Cause, message: string],
  ): void {
    const size = events.flat().length;
    if (size >= this.sizeOfFailure) return;
    this.sizeOfFailure = size;
    const places = this.threads.map((steps, index) => steps.locate(execution.steps[index]).places);
    const [cause, message] = describe(places);
    const run = counterexampleOf(execution, events, places);
    this.failure = { ...cause, message, ...run, threadNames: this.names };
  }

  private waitsText(thread: number, waits: Wait[]): string {
    const facts = waits.map(({ address, value, storedBy }) => {
      const origin =
        storedBy === undefined ? "its initial value" : `stored by ${this.names[storedBy]}`;
      return `${address}, which stays ${value}, ${origin}`;
    });
    return `${this.names[thread]} waits for ${facts.join(", or for ") || "nothing in memory"}`;
  }

  private misuseBy(thread: number, step: Step<Ending>): InputError {
    const { result } = this.threads[thread].locate(step).asked as EndStep<Ending>;
    const { error } = result as { error: InputError };
    return new InputError(`${this.names[thread]}: ${error.cause}`, error);
  }

  private endlessText(thread: number, events: Event[]): string {
    const counts = new Map<string, number>();
    for (const { step } of events) {
      if (step.kind === "fence") continue;
      const access = `, most often a ${step.kind} at ${step.address}`;
      counts.set(access, (counts.get(access) ?? 0) + 1);
    }
    const [doing = ""] = [...counts].sort(([, left], [, right]) => right - left)[0] ?? [];
    return `${this.names[thread]} does not end within ${counted(this.bounds.steps, "step")}${doing}`;
  }
}

/** In a deadlock, the cells that a thread spins on have had their last writings chosen. */
function waitsOf(
  { graph, steps, lastWritings }: Execution<Ending>,
  thread: number,
  places: Place[],
): Wait[] {
  const step = steps[thread];
  if (step.kind === "end") return [];
  const readings =
    step.kind === "retry"
      ? readingsOfAttempt(graph, thread, step)
      : (graph.threads[thread].at(-1) as Event).readings;
  const ofCells = new Map(readings.map(({ cell, load }) => [cell, load]));
  return [...ofCells].map(([cell, load]) => {
    const { store, value } = lastWritings.get(cell) as Writing;
    const origin = store === START ? {} : { storedBy: store.thread };
    return { thread, address: cell.address, value, ...origin, ...places[load.position] };
  });
}
