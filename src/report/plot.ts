// Plots as SVG, drawn by Vega-Lite. The build puts Vega into this module, so that nobody has to
// install it. That makes it a megabyte, so load it only to draw.
import { ascendingSet } from "../base/arrays.js";
import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";

export interface Point {
  series: string;
  x: number;
  /** Absent if there is only a note to show. */
  y?: number;
  /** The ends of its error bar. */
  low?: number;
  high?: number;
  /** It gets a ring, which the subtitle should explain. */
  flagged?: boolean;
  /** A few characters, which stand above the plot in a row for their series. */
  note?: string;
  /** The line goes through it, but it has no symbol. */
  plain?: boolean;
}

export interface LinePlot {
  title: string;
  subtitle?: string | string[];
  xTitle: string;
  yTitle: string;
  points: Point[];
  /** Fixes the order of the legend and so the colours, which lets several plots share them. */
  series: readonly string[];
  /** The axis of time, which is logarithmic: y by default. With x, y is a count that goes in steps. */
  timeAxis?: "x" | "y";
}

/** CSS colours. */
export interface Theme {
  series: readonly string[];
  text: string;
  grid: string;
  background: string;
}

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const ON_WHITE: Theme = {
  series: ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"],
  text: "black",
  grid: "#e8e8e8",
  background: "white",
};

const SHAPES = [
  "circle",
  "square",
  "triangle-up",
  "diamond",
  "triangle-down",
  "cross",
  "triangle-right",
];
const MOST_TICKS = 12;
/** Where the largest x is over this many times the smallest, that scale is logarithmic too. */
const LINEAR_RANGE = 20;

const NOTE_PIXELS = 12;
/** Between the error bars of two series at one x. */
const DODGE_PIXELS = 2.5;

/** The plots stand side by side, with one legend. They must have the same `series`. */
export function linePlotSvg(plots: LinePlot[], theme = ON_WHITE): Promise<string> {
  const points = plots.flatMap((plot) => plot.points);
  const { series } = plots[0];
  const shown = series.filter((name) => points.some((point) => point.series === name));
  const bySeries = (range: readonly string[]): object => ({
    field: "series",
    title: null,
    scale: {
      domain: shown,
      range: shown.map((name) => range[series.indexOf(name) % range.length]),
    },
  });
  const look = { color: bySeries(theme.series), shape: bySeries(SHAPES) };
  const hconcat = plots.map((plot) => panel(plot, shown, look));
  const columns = plots.length > 1 ? shown.length : 3;
  return plotSvg({ hconcat, spacing: 30, config: { legend: { columns } } } as TopLevelSpec, theme);
}

function panel(plot: LinePlot, series: string[], look: Record<"color" | "shape", object>): object {
  const { title, subtitle, xTitle, yTitle, points, timeAxis = "y" } = plot;
  const noted = series.filter((name) => points.some((one) => one.series === name && one.note));
  const hasBars = points.some(({ low }) => low !== undefined);
  const values = points.map((point) => ({
    ...point,
    shift: hasBars ? DODGE_PIXELS * (series.indexOf(point.series) - (series.length - 1) / 2) : 0,
    noteY: -NOTE_PIXELS * (noted.length - noted.indexOf(point.series) - 0.3),
  }));
  const xs = points.map(({ x }) => x);
  const ys = points.flatMap(({ y, low, high }) =>
    [y, low, high].filter((one) => one !== undefined),
  );
  const x = { field: "x", title: xTitle, ...(timeAxis === "x" ? logAxis(xs) : sizeAxis(xs)) };
  const y = { field: "y", title: yTitle, ...(timeAxis === "y" ? logAxis(ys) : countAxis(ys)) };
  const layer = (test: string, mark: object, encoding: object = { y }): object => ({
    transform: [{ filter: test }],
    mark: { xOffset: { expr: "datum.shift" }, ...mark },
    encoding: { x, color: look.color, ...encoding },
  });
  const line = {
    type: "line",
    strokeWidth: 1.5,
    interpolate: timeAxis === "x" ? "step-after" : "linear",
  };
  const symbol = { type: "point", filled: true, size: 45, opacity: 1 };
  const onTop = { xOffset: -2, y: { expr: "datum.noteY" } };
  return {
    title: { text: title, subtitle, anchor: "start" },
    width: 400,
    height: 280,
    data: { values },
    layer: [
      layer("isValid(datum.y)", line, { y, order: { field: "x", type: "quantitative" } }),
      layer("datum.low", { type: "rule" }, { y: { ...y, field: "low" }, y2: { field: "high" } }),
      layer("datum.y && !datum.plain", symbol, { y, shape: look.shape }),
      layer("datum.y && datum.flagged", { type: "point", size: 220, strokeWidth: 1.5 }),
      layer("datum.note", { ...symbol, ...onTop, xOffset: -8 }, { shape: look.shape }),
      layer("datum.note", { type: "text", ...onTop, align: "left" }, { text: { field: "note" } }),
    ],
  };
}

function axis(scale: object, ticks: object): object {
  return {
    type: "quantitative",
    scale,
    axis: { format: ",.12~r", labelOverlap: "greedy", ...ticks },
  };
}

function logAxis(values: number[]): object {
  const ticks = powersOfTen(values.length > 0 ? values : [1]);
  if (ticks.length === 1) ticks.push(10 * ticks[0]);
  return axis({ type: "log", domain: [ticks[0], ticks.at(-1)] }, { values: ticks });
}

function sizeAxis(values: number[]): object {
  const sizes = ascendingSet(values);
  const isWide = sizes[0] > 0 && sizes[sizes.length - 1] > LINEAR_RANGE * sizes[0];
  const ticks = sizes.length <= MOST_TICKS ? sizes : isWide ? powersOfTen(sizes) : undefined;
  const scale = { type: isWide ? "log" : "linear", zero: false, nice: false, padding: 22 };
  return axis(scale, { values: ticks });
}

function countAxis(counts: number[]): object {
  const most = counts.reduce((left, right) => Math.max(left, right), 1);
  return axis(
    { domain: [0, 1.04 * most], nice: false },
    { tickCount: Math.min(most, 6), tickMinStep: 1 },
  );
}

export function plotSvg(
  spec: TopLevelSpec,
  { text, grid, background } = ON_WHITE,
): Promise<string> {
  const config = {
    background,
    font: "sans-serif",
    view: { stroke: grid },
    title: { color: text, subtitleColor: text },
    axis: { gridColor: grid, labelColor: text, titleColor: text },
    legend: {
      labelFontSize: 11,
      labelColor: text,
      orient: "bottom" as const,
      columns: 4,
      ...spec.config?.legend,
    },
  };
  return new View(parse(compile({ ...spec, config }).spec), { renderer: "none" }).toSVG();
}

/** Those that cover some values. */
export function powersOfTen(values: number[]): number[] {
  const sorted = ascendingSet(values);
  const least = Math.floor(Math.log10(sorted[0]));
  const most = Math.ceil(Math.log10(sorted[sorted.length - 1]));
  return Array.from({ length: most - least + 1 }, (_, step) => 10 ** (least + step));
}
