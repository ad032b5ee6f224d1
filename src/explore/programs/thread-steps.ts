// A generator runs only forwards, but the explorer comes back to earlier steps. So a step is reached
// again by running the thread anew with the same answers, and the steps found last are kept.
import { InputError, type Place } from "../../history/input-error.js";
import type { Value } from "../../history/operations.js";
import type { EndStep, Step } from "../steps.js";
import type { Thread } from "./program.js";
import type { Request } from "./requests.js";
import { ThreadRun, type Ending } from "./thread-run.js";
import { spelled } from "./values.js";

/** For all threads together. It bounds memory, at about a kilobyte each. */
export const MOST_STEPS_KEPT = 20_000;

type Asked = Request | EndStep<Ending>;

/** A step with the way to it. */
interface Point {
  asked: Asked;
  previous: Point | undefined;
  /** What the previous step got. */
  answer: unknown;
  depth: number;
  /** A run that stands here. */
  run: ThreadRun | undefined;
  /** By answer. Null for a value that a spin does not accept. */
  following: Map<unknown, ThreadStep | null> | undefined;
}

type ThreadStep = Step<Ending> & { point: Point };

/** Where a thread is cut off. */
export interface Bounds {
  steps: number;
  /** The loads of one address, or the choices. */
  turns: number;
}

/** Names the part of the program that is running, for when it has to be stopped from outside. */
export interface Activity {
  running?: string;
}

export class ThreadSteps {
  readonly first: Step<Ending>;
  private kept: Point[] = [];
  private hasRunTwice = false;

  constructor(
    private readonly thread: Thread<Value>,
    private readonly name: string,
    private readonly limits: Bounds & { kept: number },
    private readonly activity: Activity,
  ) {
    const run = new ThreadRun(thread);
    this.first = this.stepAt(this.resume(run) as Asked, run, undefined, undefined);
  }

  /** Runs the thread to one of its steps again, to learn the lines of its operations or its error. */
  locate(step: Step<Ending>): { places: Place[]; asked: Asked } {
    const run = new ThreadRun(this.thread, true);
    const asked = this.replay((step as ThreadStep).point, run);
    return { places: run.places, asked };
  }

  private after(point: Point, answer: unknown): Step<Ending> | undefined {
    const known = point.following?.get(answer);
    if (known !== undefined) return known ?? undefined;
    if (this.kept.length >= this.limits.kept) this.forget();
    if (!point.run) this.replay(point, (point.run = new ThreadRun(this.thread)));
    const { run } = point;
    const asked = this.resume(run, answer);
    if (asked) point.run = undefined;
    const step = asked && this.stepAt(asked, run, point, answer);
    (point.following ??= new Map()).set(answer, step ?? null);
    this.kept.push(point);
    return step;
  }

  private stepAt(
    given: Asked,
    run: ThreadRun,
    previous: Point | undefined,
    answer: unknown,
  ): ThreadStep {
    const depth = previous ? previous.depth + 1 : 0;
    const limit = this.limitPassed(given, previous, depth);
    const asked: Asked = limit
      ? { kind: "end", result: { kind: "cut", limit }, isFault: true }
      : given;
    const goesOn = asked.kind !== "end" && asked.kind !== "retry";
    const point = {
      asked,
      previous,
      answer,
      depth,
      run: goesOn ? run : undefined,
      following: undefined,
    };
    if (asked.kind === "end" && !limit && !this.hasRunTwice) {
      // A thread whose loads have no choice would never be run again, and so never be compared.
      this.hasRunTwice = true;
      this.replay(point, new ThreadRun(this.thread));
    }
    const next = (value?: unknown): Step<Ending> | undefined => this.after(point, value);
    return { ...asked, point, next } as ThreadStep;
  }

  private limitPassed(
    asked: Asked,
    previous: Point | undefined,
    depth: number,
  ): keyof Bounds | undefined {
    const { steps, turns } = this.limits;
    if (asked.kind === "end" || isSecondHalf(asked)) return undefined;
    if (depth >= steps) return "steps";
    if (depth < turns) return undefined;
    let taken = 0;
    for (let point = previous; point; point = point.previous) {
      if (isNextTurn(point.asked, asked)) taken++;
    }
    return taken >= turns ? "turns" : undefined;
  }

  private replay(last: Point, run: ThreadRun): Asked {
    const path: Point[] = [];
    for (let point: Point | undefined = last; point; point = point.previous) path.push(point);
    let again: Asked | undefined;
    for (const { asked, answer, depth } of path.reverse()) {
      again = this.resume(run, answer);
      if (again && (isCut(asked) || isSame(asked, again))) continue;
      throw new InputError(
        `${this.name} is not deterministic: after the same loads, its step ${depth + 1} was ` +
          `${askedText(asked)} in one run and ${askedText(again)} in another. A thread must not use ` +
          "random numbers, the time, or variables that outlive it; m.choose makes a free choice",
      );
    }
    return again as Asked;
  }

  private resume(run: ThreadRun, answer?: unknown): Asked | undefined {
    this.activity.running = this.name;
    const asked = run.resume(answer);
    this.activity.running = undefined;
    return asked;
  }

  private forget(): void {
    for (const point of this.kept) point.following = undefined;
    this.kept = [];
  }
}

function isCut(asked: Asked): boolean {
  return asked.kind === "end" && asked.result.kind === "cut";
}

/** Only loads and choices multiply the executions. */
function isNextTurn(earlier: Asked, later: Asked): boolean {
  if (earlier.kind === "load" && later.kind === "load") return earlier.address === later.address;
  return earlier.kind === "choice" && later.kind === "choice";
}

function isSecondHalf(asked: Asked): boolean {
  return asked.kind === "store" && asked.atomic === true;
}

function isSame(first: Asked, second: Asked): boolean {
  if (first.kind === "end" || first.kind !== second.kind)
    return askedText(first) === askedText(second);
  const [left, right]: Record<string, unknown>[] = [first, second];
  for (const field in left) if (field !== "links" && left[field] !== right[field]) return false;
  return true;
}

function askedText(asked: Asked | undefined): string {
  switch (asked?.kind) {
    case "load":
      return `a load of ${asked.address}`;
    case "store":
      return `a store of ${asked.value} to ${asked.address}`;
    case "fence":
    case "choice":
    case "retry":
      return `a ${asked.kind}`;
    case "end":
      return asked.result.kind === "return"
        ? `to return ${spelled(asked.result.value)}`
        : "to throw";
    default:
      return "to go on spinning";
  }
}
