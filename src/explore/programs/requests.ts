import { refuseUnknown } from "../../history/choices.js";
import { marksOf } from "../../history/details.js";
import { InputError } from "../../history/input-error.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import { CONTROL, DATA, DEPENDENCY_SORTS, PAIRED } from "../../history/links.js";
import { ACQUIRE_MARK, RELEASE_MARK } from "../../history/marks.js";
import type { Address, Value } from "../../history/operations.js";
import { checkDetail } from "../../history/validate.js";
import { described, isRecord } from "../../history/words.js";
import type { EndStep, Link, Step } from "../steps.js";
import type { AccessOptions, Action, FenceOptions } from "./program.js";
import { toAddress, toValue } from "./values.js";

type Bare<Each> = Each extends unknown ? Omit<Each, "next"> : never;
/** A step, before it is known how to go on from it. */
export type Request = Bare<Exclude<Step<never>, EndStep<never>>>;
type Details = { marks: number; links: Link[] };

/** What a spin yields for a value that it does not accept. It can then be given another. */
export const REJECTED = Symbol("rejected");

const ACCESS_OPTIONS = ["acquire", "release", "weak", "dependsOn"];
const FENCE_OPTIONS = ["pred", "succ", "variant", "dependsOn"];
const SORTS_OF_KIND: Record<number, (keyof typeof DEPENDENCY_SORTS)[]> = {
  [READ]: ["address", "control"],
  [WRITE]: ["address", "data", "control"],
  [RMW]: ["address", "data", "control"],
  [FENCE]: ["control"],
};

/** The methods of `m` for one run of a thread. They turn its calls into requests. */
export class Requests {
  /** The last one yielded. */
  latest: Request | undefined;
  /** The number of loads, stores and fences so far. */
  position = 0;
  /** By address: the position of the last load. */
  private readonly lastLoads = new Map<Address, number>();
  /** The positions of the accesses that have a result, in order. */
  private readonly results: number[] = [];
  /** The results that a spin has branched on since the last operation. */
  private branchedOn: number[] = [];
  private reserved: { address: Address; position: number } | undefined;
  private attemptsOpen = 0;
  private stores = 0;
  private failedConditionals = 0;

  *load(address: Address, options?: AccessOptions): Action<Value> {
    return yield* this.read(toAddress(address), this.details(READ, options));
  }

  *store(address: Address, value: Value, options?: AccessOptions): Action<void> {
    yield this.write(toAddress(address), value, this.details(WRITE, options));
  }

  *fence(options?: FenceOptions): Action<void> {
    yield this.operation({ kind: "fence", ...this.details(FENCE, options) });
  }

  *rmw(address: Address, update: (old: Value) => Value, options?: AccessOptions): Action<Value> {
    const next = checkedFunction(update);
    return yield* this.atomic(address, options, (old) => toValue(next(old)));
  }

  *cas(address: Address, expected: Value, next: Value, options?: AccessOptions): Action<Value> {
    const [wanted, stored] = [toValue(expected, "expected"), toValue(next)];
    return yield* this.atomic(address, options, (old) => (old === wanted ? stored : undefined));
  }

  *until(
    address: Address,
    accept: (value: Value) => unknown,
    options?: AccessOptions,
  ): Action<Value> {
    const details = this.details(READ, options);
    const value = yield* this.read(toAddress(address), details, checkedFunction(accept));
    this.branchedOn.push(this.position - 1);
    return value;
  }

  *rmwWhen(
    address: Address,
    accept: (old: Value) => unknown,
    update: (old: Value) => Value,
    options?: AccessOptions,
  ): Action<Value> {
    const [test, next] = [checkedFunction(accept), checkedFunction(update)];
    const old = yield* this.atomic(address, options, (value) => toValue(next(value)), test);
    this.branchedOn.push(this.position - 2);
    return old;
  }

  *loadLinked(address: Address, options?: AccessOptions): Action<Value> {
    this.reserved = { address: toAddress(address), position: this.position };
    return yield* this.load(address, options);
  }

  *storeConditional(address: Address, value: Value, options?: AccessOptions): Action<boolean> {
    const { reserved } = this;
    if (reserved?.address !== toAddress(address)) {
      const where = this.attemptsOpen > 0 ? " in the same attempt" : "";
      throw new InputError(`each storeConditional needs a loadLinked of ${address}${where}`);
    }
    this.reserved = undefined;
    if ((yield (this.latest = { kind: "choice", ways: 2 })) === 1) {
      this.failedConditionals++;
      return false;
    }
    const details = this.details(WRITE, options);
    details.links.push({ target: reserved.position, sort: PAIRED });
    this.results.push(this.position);
    yield this.write(reserved.address, value, details);
    return true;
  }

  /** An attempt that fails after it has stored has left its mark, so it does run again. */
  *retry<Result>(attempt: () => Action<Result | false | undefined>): Action<Result> {
    for (;;) {
      const { position: since, stores, failedConditionals } = this;
      this.reserved = undefined;
      this.attemptsOpen++;
      let result;
      try {
        result = yield* checkedAction(checkedFunction(attempt)(), "the attempt of retry");
      } finally {
        this.attemptsOpen--;
      }
      this.branchedOn.push(...this.results.filter((position) => position >= since));
      if (result !== false && result !== undefined) return result;
      if (this.stores > stores) continue;
      const byChance = this.failedConditionals > failedConditionals;
      yield (this.latest = { kind: "retry", since, byChance });
    }
  }

  *choose(ways: number): Action<number> {
    if (!Number.isSafeInteger(ways) || ways < 1) {
      throw new InputError(`choose needs a whole number from 1 up, not ${described(ways)}`);
    }
    if (this.attemptsOpen > 0) throw new InputError("choose cannot be used inside retry");
    return (yield (this.latest = { kind: "choice", ways })) as number;
  }

  private *atomic(
    given: Address,
    options: AccessOptions | undefined,
    update: (old: Value) => Value | undefined,
    accept?: (old: Value) => unknown,
  ): Action<Value> {
    const address = toAddress(given);
    const { marks, links } = this.details(RMW, options);
    const ofLoad = {
      marks: marks & ACQUIRE_MARK ? marks & ~RELEASE_MARK : 0,
      links: links.filter(({ sort }) => sort !== DATA),
    };
    const old = yield* this.read(address, ofLoad, accept);
    const value = update(old);
    const ofStore = { marks, links: links.filter(({ sort }) => sort === DATA) };
    if (value !== undefined) yield this.write(address, value, ofStore, true);
    return old;
  }

  private *read(
    address: Address,
    { marks, links }: Details,
    accept?: (value: Value) => unknown,
  ): Action<Value> {
    this.lastLoads.set(address, this.position);
    this.results.push(this.position);
    const [spins, tentative] = [accept !== undefined, this.attemptsOpen > 0];
    const request = { kind: "load", address, width: 0, marks, links, spins, tentative } as const;
    let value = (yield this.operation(request)) as Value;
    while (accept && !accept(value)) value = (yield REJECTED) as Value;
    return value;
  }

  private write(
    address: Address,
    given: Value,
    { marks, links }: Details,
    atomic = false,
  ): Request {
    this.stores++;
    const value = toValue(given);
    return this.operation({ kind: "store", address, width: 0, marks, links, value, atomic });
  }

  private operation(request: Request): Request {
    this.position++;
    return (this.latest = request);
  }

  private details(kind: number, options?: AccessOptions | FenceOptions): Details {
    const links = this.branchedOn.map((target) => ({ target, sort: CONTROL }));
    if (links.length > 0) this.branchedOn = [];
    if (options === undefined) return { marks: 0, links };
    const names = kind === FENCE ? FENCE_OPTIONS : ACCESS_OPTIONS;
    for (const name of givenFields(options, "option", names)) {
      if (name !== "dependsOn") checkDetail(kind, name, options as Record<string, unknown>);
    }
    const { dependsOn = {}, ...flags } = options as AccessOptions;
    for (const sort of givenFields(dependsOn, "dependency", SORTS_OF_KIND[kind])) {
      for (const address of [dependsOn[sort as keyof typeof dependsOn]].flat()) {
        const target = this.lastLoads.get(toAddress(address));
        if (target === undefined) {
          throw new InputError(`dependsOn names ${address}, which the thread has not loaded`);
        }
        links.push({ target, sort: DEPENDENCY_SORTS[sort] });
      }
    }
    return { marks: marksOf(kind, flags), links };
  }
}

function givenFields<Name extends string>(given: unknown, what: string, names: Name[]): Name[] {
  if (!isRecord(given)) {
    const expected = `an object with some of ${names.join(", ")}`;
    throw new InputError(`expected ${expected}, but found ${described(given)}`);
  }
  const fields = Object.keys(given).filter((field) => given[field] !== undefined) as Name[];
  refuseUnknown(what, fields, names);
  return fields;
}

function checkedFunction<Given>(given: Given): Given {
  if (typeof given === "function") return given;
  throw new InputError(`expected a function, but found ${described(given)}`);
}

export function checkedAction<Given>(given: Given, what: string): Given {
  if (isRecord(given) && Symbol.iterator in given && "next" in given) return given;
  throw new InputError(`${what} must be a generator function: write function*, and not async`);
}
