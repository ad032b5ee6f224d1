// The final states of a litmus test.
import type { Task } from "../../base/task.js";
import { InputError } from "../../history/input-error.js";
import { memoryOrderOf, type ModelChoice } from "../../models/choice.js";
import { visitExecutions, type Execution } from "../explorer.js";
import type { Statement } from "./code.js";
import type { LitmusTest } from "./parse.js";
import { fitted, labelOf, type Place } from "./places.js";
import { holds } from "./propositions.js";
import { subjectOf, type Ending } from "./threads.js";

export type ValueOf = (place: Place) => bigint;

export interface State {
  /** Of the test's observed places. */
  values: bigint[];
  /** How many executions end in it. */
  count: number;
}

export interface AllowedStates {
  /** In herd's order. */
  states: State[];
  /** A branch at which an execution that the model allows was given up. */
  cutOff: Statement | undefined;
}

export function* allowedStates(
  test: LitmusTest,
  choice: ModelChoice & { unroll: number },
): Task<AllowedStates> {
  const states = new Map<string, State>();
  let cutOff: Statement | undefined;
  let fault: Statement | undefined;
  const addState = (valueOf: ValueOf): boolean => {
    const values = test.observed.map(valueOf);
    const key = values.join();
    const state = states.get(key);
    if (state) state.count++;
    else states.set(key, { values, count: 1 });
    return false;
  };
  yield* visitExecutions(subjectOf(test, choice.unroll), memoryOrderOf(choice), {
    restart: () => states.clear(),
    visit(execution) {
      for (const ending of execution.results) {
        cutOff ??= ending.cutOff;
        fault ??= ending.fault;
      }
      someState(test, execution, addState);
      return fault !== undefined;
    },
  });
  if (fault) {
    const cause = `"${fault.text}" can use an address that is in no location of the test`;
    throw new InputError(cause, { file: test.file, line: fault.line });
  }
  const sorted = [...states.values()].sort((first, second) => compareStates(test, first, second));
  return { states: sorted, cutOff };
}

/** Visits each final state of an execution that passes the filter, until `visit` returns true. */
export function someState(
  test: LitmusTest,
  execution: Execution<Ending>,
  visit: (valueOf: ValueOf) => boolean,
): boolean {
  const { results } = execution;
  if (results.some(({ cutOff, fault }) => cutOff ?? fault)) return false;
  return execution.someEnding((memory) => {
    const valueOf: ValueOf = ({ thread, index, type }) => {
      if (thread !== undefined) return fitted(results[thread].core.get(index).value, type);
      const { width, length = 1 } = type;
      let value = 0n;
      for (let element = length - 1; element >= 0; element--) {
        value = (value << BigInt(8 * width)) | BigInt(memory(index + element * width, width));
      }
      return value;
    };
    return holds(test.filter, valueOf) && visit(valueOf);
  });
}

export function valuesOf({ observed }: LitmusTest, { values }: State): ValueOf {
  return (place) => values[observed.indexOf(place)];
}

/** Such as `0:x7=1; [x]=6;`. */
export function showState({ observed, places }: LitmusTest, values: bigint[]): string {
  const show = (place: Place, index: number): string =>
    `${labelOf(place)}=${places.show(values[index], place.type)};`;
  return observed.map(show).join(" ");
}

/** Numbers come before addresses, and those are in the order of their names. */
function compareStates({ observed, places }: LitmusTest, first: State, second: State): number {
  const index = first.values.findIndex((value, index) => value !== second.values[index]);
  const { width, signed, length } = observed[index].type;
  const bits = BigInt(8 * width);
  // Of an array, the first element that differs.
  let shift = 0n;
  const difference = first.values[index] ^ second.values[index];
  while (length && BigInt.asUintN(8 * width, difference >> shift) === 0n) shift += bits;
  const [left, right] = [first, second].map(({ values }) =>
    BigInt.asIntN(signed ? 8 * width : 64, fitted(values[index] >> shift, { width, signed })),
  );
  const leftName = places.nameOfAddress(Number(left)) ?? "";
  const rightName = places.nameOfAddress(Number(right)) ?? "";
  return (leftName === rightName ? left < right : leftName < rightName) ? -1 : 1;
}
