// The violations after the first, as a table with a row for each pattern and program counter.
import { groupedBy } from "../base/arrays.js";
import { counted, withCommas } from "../base/wording.js";
import type { Explanation, OtherViolation } from "../explain/explanation.js";
import type { History } from "../history/history.js";
import { alignColumns } from "./columns.js";
import { displayedAddress } from "./display.js";
import { terminalText } from "./escape.js";

const PLACES_NAMED = 4;

export interface Others {
  title: string;
  headings: string[];
  rows: string[][];
}

export function othersOf(
  history: History,
  { violations, complete }: NonNullable<Explanation["others"]>,
  place: (id: number) => string,
): Others {
  const byPattern = groupsOf(violations, ({ pattern }) => pattern ?? "no known pattern");
  // A log with no program counters has the address in their place.
  const siteOf = ({ pc, load }: OtherViolation): string =>
    pc ? `pc=${pc}` : displayedAddress(history, history.columns.addresses[load]);
  const rows = byPattern.flatMap(([pattern, ofPattern]) =>
    groupsOf(ofPattern, siteOf).map(([site, group]) => {
      const places = group.slice(0, PLACES_NAMED).map(({ load }) => place(load));
      if (group.length > PLACES_NAMED) places.push("...");
      return [withCommas(group.length), pattern, site, places.join(", ")];
    }),
  );
  const found = violations.length > 0 ? counted(violations.length, "more violation") : "No others";
  const ending = complete
    ? "with the suspects' values set aside, the model allows the trace"
    : "the search stopped there, and the trace may have more";
  return {
    title: `${found}; ${ending}.`,
    headings: ["Count", "Pattern", "Where", "Suspects"],
    rows,
  };
}

export function othersText({ title, headings, rows }: Others): string {
  const cells = [headings, ...rows].map((row) => row.map(terminalText));
  return `  ${title}\n${rows.length > 0 ? alignColumns(cells, headings.length) : ""}`;
}

/** The largest first. */
function groupsOf<Item>(items: Item[], keyOf: (item: Item) => string): [string, Item[]][] {
  return [...groupedBy(items, keyOf)].sort(([, left], [, right]) => right.length - left.length);
}
