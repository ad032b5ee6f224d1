/**
 * Long work that pauses every few milliseconds, yielding the fraction done if it knows it. The
 * pauses let a check time out, be aborted and report progress. Hot loops belong in plain functions
 * that the task calls, because V8 optimises generators poorly.
 */
export type Task<T> = Generator<number | undefined, T, void>;

/** Visits the numbers from 0 up to `count` in ranges, pausing after each. */
export function* inSlices(
  count: number,
  visit: (first: number, end: number) => void,
  sliceLength = 1 << 15,
): Task<void> {
  for (let first = 0; first < count; first += sliceLength) {
    visit(first, Math.min(count, first + sliceLength));
    yield;
  }
}

/** Runs a task with no pauses. */
export function finish<T>(task: Task<T>): T {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
  }
}

export type Limit = "timeout" | "memory" | "size";

/** Thrown from any stage; `check` turns it into the verdict `unknown`. */
export class LimitReached extends Error {
  override readonly name = "LimitReached";

  constructor(
    readonly limit: Limit,
    message: string,
  ) {
    super(message);
  }
}
