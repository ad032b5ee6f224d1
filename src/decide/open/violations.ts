import { ascendingSet } from "../../base/arrays.js";
import type { Outcome, Violation } from "../../engine/result.js";
import type { History } from "../../history/history.js";
import { READ } from "../../history/kinds.js";
import { hasOpenSources, type Sources } from "../sources.js";
import { noOrder, refuted } from "../violation.js";
import type { Narrowing } from "./narrow.js";
import { finalValue } from "./open-problem.js";
import type { StaleLoad } from "./sure-clocks.js";

export function staleLoad(history: History, { read, missed, chain }: StaleLoad): Outcome {
  const { addresses, readValues } = history.columns;
  const load = `${history.where(read)} loads ${valueAt(history, addresses[read], readValues[read])}`;
  const message = `${load}, but every store of that value is overwritten by then or comes later`;
  return forbidden(message, [read, ...missed, ...chain], { suspect: read });
}

export function refutedByNarrowing(
  history: History,
  narrowing: Exclude<Narrowing, { state: "open" }>,
  given: Sources,
): Outcome {
  const { sources } = narrowing;
  switch (narrowing.state) {
    case "no-source":
      return staleLoad(history, { read: narrowing.read, missed: narrowing.seenWrites, chain: [] });
    case "no-final": {
      const what = valueAt(history, narrowing.address, finalValue(history, narrowing.address));
      const message = `the final value is ${what}, but every store of it is overwritten`;
      return forbidden(message, narrowing.lastWrites);
    }
    case "cycle":
      return onGivenSources(
        refuted(history, sources, "saturation", narrowing.refutation),
        given,
        sources,
      );
  }
}

/** A cycle through a source that was worked out, not given, would not show why the others fail. */
export function onGivenSources(outcome: Outcome, given: Sources, used: Sources): Outcome {
  if (outcome.verdict === "consistent" || !hasOpenSources(given)) return outcome;
  const { operations, cycle } = outcome.violation;
  const restsOnChoice =
    used.ofFinal.size > given.ofFinal.size ||
    operations.some((id) => used.ofRead[id] !== given.ofRead[id]);
  if (cycle && !restsOnChoice) return outcome;
  return { ...outcome, violation: noOrder(operations) };
}

/** A search names no single load, but a log tends to replay well up to the one that went wrong. */
export function withSuspect(outcome: Outcome, history: History, suspect: number): Outcome {
  const isLoad = history.columns.kinds[suspect] & READ;
  if (!isLoad || outcome.verdict === "consistent" || outcome.violation.kind !== "no-order")
    return outcome;
  const operations = ascendingSet([...outcome.violation.operations, suspect]);
  return { ...outcome, violation: { ...outcome.violation, operations, suspect } };
}

function valueAt(history: History, address: number, value: number): string {
  return `${history.valueSpelling(value)} at M[${history.addressSpelling(address)}]`;
}

function forbidden(message: string, ids: number[], more?: Pick<Violation, "suspect">): Outcome {
  const operations = ascendingSet(ids);
  const violation: Violation = { kind: "forbidden-value", message, operations, ...more };
  return { verdict: "inconsistent", stage: "saturation", violation };
}
