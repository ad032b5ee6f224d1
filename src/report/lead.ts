// The first sentence of an explanation, which tells where to open the waveform.
import { counted, shortened } from "../base/wording.js";
import type { ExplainedViolation } from "../explain/explanation.js";
import type { Parts } from "../explain/parts.js";
import { edgesIn } from "../explain/pattern.js";
import { ATOMICITY } from "../explain/prover/readings.js";
import { areTimed } from "../explain/stale.js";
import { basisOf } from "../explain/timeline.js";
import { NONE } from "../history/history.js";
import { WRITE } from "../history/kinds.js";
import { displayedNote } from "./display.js";

const LONGEST_NOTE = 60;

export interface Lead {
  load: number;
  sentence: string;
}

/** A correct design has stale loads too, so the sentence is only a hint. */
export function leadOf(
  parts: Parts,
  { stale = [], byteSources, pattern, outline, localCore, proof }: ExplainedViolation,
  place: (id: number) => string,
): Lead | undefined {
  const { history } = parts;
  // Times with units or decimals are no cycles.
  const isCycle = history.timeSpelling(1) === "1";
  const lead = (load: number, deed: string): Lead => {
    const facts = [
      `thread ${history.thread(load)}`,
      parts.timeOf(load) !== NONE &&
        `${isCycle ? "cycle" : "time"} ${history.timeSpelling(parts.timeOf(load))}`,
      shortened(displayedNote(history, load), LONGEST_NOTE),
    ];
    const whereabouts = `${place(load)} (${facts.filter(Boolean).join(", ")})`;
    return { load, sentence: `Likely suspect: ${whereabouts} ${deed}.` };
  };
  if (byteSources && pattern === "torn value") return lead(byteSources.load, "loads a torn value");
  const oldest = stale.at(0);
  // In a file that is grouped by thread, a distance tells nothing.
  if (!oldest || !(outline ?? basisOf(history))) return undefined;
  if (oldest.age < 0) {
    // No load was late, but a store may have come between the halves of a pair.
    const argument = (localCore ?? proof)?.argument;
    const split = (argument ? edgesIn(argument) : []).find(
      ({ rule, from, to }) =>
        rule === ATOMICITY && history.columns.kinds[from] === WRITE && to < from,
    );
    return split && lead(split.from, `succeeds in spite of the store of ${place(split.to)}`);
  }
  const inTime = isCycle ? counted(oldest.age, "cycle") : history.timeSpelling(oldest.age);
  const age = areTimed(parts, stale) ? inTime : counted(oldest.age, "operation");
  return lead(oldest.load, `misses the store of ${place(oldest.missed)}, ${age} old`);
}
