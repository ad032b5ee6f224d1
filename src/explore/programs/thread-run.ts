import { InputError, type Place } from "../../history/input-error.js";
import type { Value } from "../../history/operations.js";
import type { EndStep } from "../steps.js";
import type { Action, SharedMemory, Thread } from "./program.js";
import { checkedAction, REJECTED, Requests, type Request } from "./requests.js";

export type Ending =
  | { kind: "return"; value: unknown }
  | { kind: "throw"; error: unknown }
  | { kind: "cut"; limit: "steps" | "turns" };

const METHODS = [
  "load",
  "store",
  "fence",
  "rmw",
  "cas",
  "until",
  "rmwWhen",
  "loadLinked",
  "storeConditional",
  "retry",
  "choose",
] as const satisfies (keyof SharedMemory)[];

interface Call {
  method: (typeof METHODS)[number];
  place: Place;
}

/** A loop that forgets `yield*` never stops to ask for anything, so it is stopped from inside. */
const MOST_ACTIONS_NOT_RUN = 1000;

/** One run of a thread's generator, from its start. */
export class ThreadRun {
  /** By position: where the program asked for each operation. Empty unless it `locates`. */
  readonly places: Place[] = [];
  private readonly requests = new Requests();
  private readonly action: Action<unknown>;
  /** The calls of `m` that have not had their `yield*` yet. */
  private readonly notRun: Call[] = [];
  /** Of the call at hand. */
  private place: Place = {};
  /** A thread may catch an error in its use of `m`, but that does not undo it. */
  private misuse: InputError | undefined;

  constructor(
    thread: Thread<Value>,
    private readonly locates = false,
  ) {
    this.action = this.whole(thread);
  }

  /** Gives the answer to the last request. Undefined if that is a spin which does not accept it. */
  resume(answer?: unknown): Request | EndStep<Ending> | undefined {
    try {
      const { done, value } = this.action.next(answer);
      if (this.misuse) throw this.misuse;
      if (done) return { kind: "end", result: { kind: "return", value } };
      if (value === REJECTED) return undefined;
      const { latest, position } = this.requests;
      if (!latest || value !== latest) throw this.misused("write yield* where it has yield");
      while (this.locates && this.places.length < position) this.places.push(this.place);
      this.requests.latest = undefined;
      return latest;
    } catch (error) {
      return { kind: "end", result: { kind: "throw", error: this.misuse ?? error }, isFault: true };
    }
  }

  private *whole(thread: Thread<Value>): Action<unknown> {
    const m: Record<string, unknown> = {};
    for (const method of METHODS) {
      m[method] = (...args: unknown[]): Action<unknown> => {
        const call = { method, place: this.locates ? placeOfCaller() : this.place };
        if (this.notRun.push(call) > MOST_ACTIONS_NOT_RUN) throw this.forgotten();
        return this.perform(call, args);
      };
    }
    const result = yield* checkedAction(thread(m as unknown as SharedMemory<Value>), "a thread");
    if (this.notRun.length > 0) throw this.forgotten();
    return result;
  }

  private *perform(call: Call, args: unknown[]): Action<unknown> {
    this.notRun.splice(this.notRun.lastIndexOf(call), 1);
    this.place = call.place;
    const method = this.requests[call.method];
    try {
      return yield* (method as (...args: unknown[]) => Action<unknown>).apply(this.requests, args);
    } catch (error) {
      throw error instanceof InputError ? this.misused(`m.${call.method}: ${error.cause}`) : error;
    }
  }

  private forgotten(): InputError {
    const [{ method, place }] = this.notRun;
    this.place = place;
    return this.misused(`m.${method} does nothing without yield* before it`);
  }

  private misused(cause: string): InputError {
    return (this.misuse ??= new InputError(cause, this.place));
  }
}

/** Of the code that called a method of `m`, where the JavaScript engine tells. */
function placeOfCaller(): Place {
  const frame = new Error().stack?.split("\n")[3] ?? "";
  const end = /:(\d+):\d+\)?$/.exec(frame);
  const file = frame
    .slice(0, end?.index)
    .split(/[/\\(]/)
    .at(-1);
  return end ? { file, line: Number(end[1]) } : {};
}
