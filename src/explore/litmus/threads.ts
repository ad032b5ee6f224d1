// A thread of a litmus test as the steps that the explorer takes.
import { constant, Core, ZERO_REGISTER, type Bus, type Datum } from "../../isa/core.js";
import type { Link, Step, Subject } from "../steps.js";
import type { Statement } from "./code.js";
import type { LitmusTest } from "./parse.js";

/** How a thread ended. */
export interface Ending {
  core: Core;
  /** The branch that would have gone round its loop once too often. */
  cutOff?: Statement;
  /** The access whose address is in no location. */
  fault?: Statement;
}

/** `unroll` is how often a thread may jump back to one label. */
export function subjectOf(test: LitmusTest, unroll: number): Subject<Ending> {
  return {
    threads: test.threads.map((_, thread) => new ThreadRun(test, thread, unroll, []).steps[0]),
    initial: (address, width) => test.places.initialValue(address as number, width),
  };
}

/** As in herd, a loop that counts constants runs to its end, but one that has none must stop too. */
const MOST_COUNTED_TURNS = 64;

type Answer = bigint | number;

/**
 * One run of a thread, from its start to its end. Its loads and choices get the given answers, and
 * after those 0. A step that is given another answer leads over into another run.
 */
class ThreadRun implements Bus {
  readonly steps: Step<Ending>[] = [];
  private readonly ending: Ending;
  private links: Link[] = [];
  private questions = 0;
  private choices = 0;
  private statement!: Statement;

  constructor(
    private readonly test: LitmusTest,
    private readonly thread: number,
    private readonly unroll: number,
    private readonly answers: Answer[],
  ) {
    const registers: Datum[] = [];
    for (const { thread: owner, index, initial } of test.places.registers) {
      if (owner === thread && index !== ZERO_REGISTER) registers[index] = constant(initial);
    }
    const { dependsThroughMemory } = test.architecture.instructionSet;
    this.ending = { core: new Core(this, registers, dependsThroughMemory) };
    this.execute(test.threads[thread]);
    this.steps.push({ kind: "end", result: this.ending });
  }

  addLink(_id: number, target: number, sort: number): void {
    this.links.push({ target, sort });
  }

  load(address: number, width: number, marks: number): bigint {
    if (this.faults(address)) return 0n;
    const [value, next] = this.ask(0n);
    const { line, note } = this.statement;
    this.steps.push({
      kind: "load",
      address,
      width,
      marks,
      links: this.takeLinks(),
      line,
      note,
      next,
    });
    return value;
  }

  store(address: number, width: number, value: bigint, marks: number, atomic: boolean): void {
    if (this.faults(address)) return;
    const { line, note } = this.statement;
    const links = this.takeLinks();
    const next = this.following();
    this.steps.push({
      kind: "store",
      address,
      width,
      value,
      atomic,
      marks,
      links,
      line,
      note,
      next,
    });
  }

  fence(marks: number): void {
    const { line, note } = this.statement;
    this.steps.push({
      kind: "fence",
      marks,
      links: this.takeLinks(),
      line,
      note,
      next: this.following(),
    });
  }

  choose(ways: number): number {
    this.choices++;
    const [way, next] = this.ask<number>(0);
    this.steps.push({ kind: "choice", ways, next });
    return way;
  }

  private execute(statements: Statement[]): void {
    const { ending } = this;
    const { core } = ending;
    // By the statement that they go back to.
    const loops: { turns: number; openTurns: number; choices: number }[] = [];
    while (core.next < statements.length && !ending.fault && !ending.cutOff) {
      const index = core.next++;
      this.statement = statements[index];
      this.statement.run(core);
      if (core.next > index) continue;
      const loop = (loops[core.next] ??= { turns: 0, openTurns: 0, choices: 0 });
      // The status of Arm's STXR comes from no access either, but from a choice.
      if (!core.branchedOnConstants || loop.choices < this.choices) loop.openTurns++;
      loop.choices = this.choices;
      if (loop.openTurns > this.unroll || ++loop.turns > MOST_COUNTED_TURNS + this.unroll) {
        ending.cutOff = this.statement;
      }
    }
  }

  private faults(address: number): boolean {
    if (!this.test.places.locationAt(address)) this.ending.fault = this.statement;
    return this.ending.fault !== undefined;
  }

  private takeLinks(): Link[] {
    const { links } = this;
    this.links = [];
    return links;
  }

  /** The `next` of the step that is about to be added. */
  private following(): () => Step<Ending> {
    const position = this.steps.length + 1;
    return () => this.steps[position];
  }

  /** This run's answer to the step that is about to be added, and that step's `next`. */
  private ask<Given extends Answer>(byDefault: Given): [Given, (answer: Answer) => Step<Ending>] {
    const { test, thread, unroll, answers } = this;
    const question = this.questions++;
    const position = this.steps.length + 1;
    const own = (answers[question] ??= byDefault) as Given;
    let others: Map<Answer, Step<Ending>> | undefined;
    const next = (answer: Answer): Step<Ending> => {
      if (answer === own) return this.steps[position];
      let step = (others ??= new Map()).get(answer);
      if (!step) {
        const run = new ThreadRun(test, thread, unroll, [...answers.slice(0, question), answer]);
        others.set(answer, (step = run.steps[position]));
      }
      return step;
    };
    return [own, next];
  }
}
