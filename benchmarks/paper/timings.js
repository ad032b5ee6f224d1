// Times strategies on sets of traces. A point is `{ x, runs }`, with a run for each series and trace.
import { check } from "../../dist/src/index.js";
import { compare, contenderName } from "../../dist/src/api/compare.js";
import { mean, table } from "../table.js";

function toRun(series, { verdict, stats }) {
  const { total, solverStart } = stats.timeMs;
  return { series, decided: verdict !== "unknown", ms: total - solverStart, states: stats.states };
}

/** Rejects if two strategies disagree, or agree on a verdict other than the expected one. */
export async function timeStrategies(traces, expected, options) {
  const all = [];
  for (const trace of traces) {
    const { verdict, runs } = await compare(trace, options);
    if (verdict !== expected && verdict !== "unknown") throw new Error(`a trace is ${verdict}`);
    for (const run of runs) all.push(toRun(contenderName(run), run));
  }
  return all;
}

export async function timeSaturations(traces) {
  const runs = [];
  for (const trace of traces) {
    runs.push(toRun("wSC alone", await check(trace, { model: "wsc" })));
    runs.push(toRun("CCM alone", await check(trace, { model: "ccm" })));
  }
  return runs;
}

/** One entry for each point and series. A run that gave up counts with the time it had taken. */
export function summarise(points) {
  return points.flatMap(({ x, runs }) =>
    [...new Set(runs.map((run) => run.series))].map((series) => {
      const own = runs.filter((run) => run.series === series);
      const decided = own.filter((run) => run.decided).length;
      const y = mean(own.map((run) => run.ms));
      return { series, x, y, decided, count: own.length, flagged: decided < own.length };
    }),
  );
}

/** A row for each series, and a column for each point. */
export function timingTable(unit, summary) {
  const columns = [...new Set(summary.map(({ x }) => x))];
  const cell = ({ y, flagged, decided, count }) => {
    const ms = Number(y.toPrecision(2)).toLocaleString("en-US");
    return flagged ? `> ${ms} (${decided} of ${count})` : ms;
  };
  const rows = [...new Set(summary.map(({ series }) => series))].map((name) => [
    name,
    ...summary.filter(({ series }) => series === name).map(cell),
  ]);
  return table([`Mean ms, by ${unit}`, ...columns], rows);
}

/** Unlike times, these counts are the same on every machine. */
export function statesTable(points) {
  const rows = ["dbcop", "wsc+dbcop"].map((name) => [
    name,
    ...points.map(({ runs }) => {
      const own = runs.filter(({ series }) => series === name);
      const states = Math.round(mean(own.map((run) => run.states))).toLocaleString("en-US");
      return own.every((run) => run.decided) ? states : `> ${states}`;
    }),
  ]);
  return table(["Mean states visited, by threads", ...points.map(({ x }) => x)], rows);
}
