import { counted, withCommas } from "../base/wording.js";
import { SHAPE_NAMES, type Coverage, type ShapeName } from "../engine/coverage.js";
import { alignColumns, fitted } from "./columns.js";
import { element, textListing } from "./html/shell.js";

const MOST_THREADS = 64;
const MOST_PAIRS = 6;

const SHAPE_TITLES: Record<ShapeName, string> = {
  messagePassing: "message passing",
  storeBuffering: "store buffering",
  loadBuffering: "load buffering",
  readReadCoherence: "read-read coherence",
  contendedAtomics: "contended atomics",
  narrowBesideWide: "narrow beside wide",
};
const WITH_RELAXED_OUTCOME: ShapeName[] = ["messagePassing", "storeBuffering", "loadBuffering"];

/** Indented lines. */
export function coverageText(coverage: Coverage): string {
  const tables = tablesOf(coverage).map((rows) => alignColumns(rows, 1));
  const findings = findingsOf(coverage).map((line) => fitted(line, "  "));
  return [...tables, findings.join("")].join("\n");
}

/** A `section` element. */
export function coverageHtml(title: string, coverage: Coverage): string {
  const findings = findingsOf(coverage).map((line) => element("p", line));
  const parts = [
    element("h2", title),
    element("p", "Coverage", "headline"),
    ...findings,
    tablesOf(coverage).map(textListing).join("<br>"),
  ];
  return `<section class="coverage">${parts.join("\n")}</section>`;
}

/** Each starts with its headings. */
function tablesOf({ threads, shapes }: Coverage): string[][][] {
  const threadRows = threads
    .slice(0, MOST_THREADS)
    .map((row) => [
      String(row.thread),
      ...[row.loads, row.stores, row.atomics, row.fences, row.foreignLoads].map(withCommas),
    ]);
  const shapeRows = SHAPE_NAMES.map((name) => [
    SHAPE_TITLES[name],
    withCommas(shapes[name].tried),
    WITH_RELAXED_OUTCOME.includes(name) ? withCommas(shapes[name].relaxed) : "-",
  ]);
  return [
    [["Thread", "Loads", "Stores", "Atomics", "Fences", "Foreign loads"], ...threadRows],
    [["Shape", "Tried", "Relaxed outcome"], ...shapeRows],
  ];
}

function findingsOf(coverage: Coverage): string[] {
  const { threads, addresses, strongest, byWitness } = coverage;
  return [
    threads.length > MOST_THREADS &&
      `The table lists ${MOST_THREADS} of ${counted(threads.length, "thread")}; --json has all.`,
    `Shared addresses: ${withCommas(addresses.shared)} of ${withCommas(addresses.total)}.`,
    pairsText(coverage),
    stalestText(coverage),
    strongest.exact
      ? `Strongest model that allows it: ${strongest.model}.`
      : `Allowed by ${strongest.model}; --model strongest tries the stronger models.`,
    byWitness && "Values repeat, so the counts are those of the witness that was found.",
  ].filter((line) => typeof line === "string");
}

/** Names the pairs that communicated, or those that did not, where either are few. */
function pairsText({ threads, pairs }: Coverage): string {
  const possible = threads.length * (threads.length - 1);
  const text = `Pairs of threads that communicated, one way: ${withCommas(pairs.length)} of ${withCommas(possible)}`;
  const names = pairs.map(({ from, to }) => `${from}->${to}`);
  if (pairs.length === 0 || pairs.length === possible) return `${text}.`;
  if (pairs.length <= MOST_PAIRS) return `${text} (${names.join(", ")}).`;
  if (possible - pairs.length > MOST_PAIRS) return `${text}; --json lists them.`;
  const found = new Set(names);
  const silent = threads
    .flatMap((from) => threads.flatMap((to) => (from === to ? [] : `${from.thread}->${to.thread}`)))
    .filter((name) => !found.has(name));
  return `${text} (all but ${silent.join(", ")}).`;
}

function stalestText({ stalest }: Coverage): string | undefined {
  if (!stalest) return undefined;
  const { age, unit, load, missed, loadLine, missedLine } = stalest;
  const where = (id?: number, line?: number): string => (line ? `line ${line}` : `operation ${id}`);
  const old = `${counted(age, unit === "time" ? "time unit" : "operation")} old`;
  if (load === undefined) return `Stalest load: it misses a store that is ${old}.`;
  return `Stalest load: ${where(load, loadLine)} misses the store of ${where(missed, missedLine)}, ${old}.`;
}
