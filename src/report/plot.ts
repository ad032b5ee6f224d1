// Plots as SVG, drawn by Vega-Lite. The build puts Vega into the command, so that nobody has to
// install it. The library must therefore never import this file.
import { ascendingSet } from "../base/arrays.js";
import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";

export interface Point {
  series: string;
  x: number;
  /** Above zero, as its scale is logarithmic. */
  y: number;
  /** It gets a ring, which the subtitle should explain. */
  flagged?: boolean;
}

export interface LinePlot {
  title: string;
  subtitle?: string;
  xTitle: string;
  yTitle: string;
  points: Point[];
  /** Fixes the order of the legend and so the colours, which lets several plots share them. */
  series: readonly string[];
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
const MOST_TICKS = 10;
/** Where the largest x is over this many times the smallest, that scale is logarithmic too. */
const LINEAR_RANGE = 20;

export function linePlotSvg(plot: LinePlot, theme = ON_WHITE): Promise<string> {
  const { title, subtitle, xTitle, yTitle, points, series } = plot;
  const shown = series.filter((name) => points.some((point) => point.series === name));
  const bySeries = (range: readonly string[]): object => ({
    field: "series",
    title: null,
    scale: {
      domain: shown,
      range: shown.map((name) => range[series.indexOf(name) % range.length]),
    },
  });
  const xs = ascendingSet(points.map(({ x }) => x));
  const isWide = xs[0] > 0 && xs[xs.length - 1] > LINEAR_RANGE * xs[0];
  const xTicks = isWide ? powersOfTen(xs) : xs.length <= MOST_TICKS ? xs : undefined;
  const yTicks = powersOfTen(points.map(({ y }) => y));
  const format = ",.12~r";
  const spec: TopLevelSpec = {
    title: { text: title, subtitle, anchor: "start" },
    width: 420,
    height: 280,
    data: { values: points },
    encoding: {
      x: {
        field: "x",
        type: "quantitative",
        title: xTitle,
        scale: {
          type: isWide ? "log" : "linear",
          zero: false,
          nice: isWide,
          padding: isWide ? 0 : 14,
        },
        axis: { format, values: xTicks, labelOverlap: "greedy" },
      },
      y: {
        field: "y",
        type: "quantitative",
        title: yTitle,
        scale: { type: "log" },
        axis: { format, values: yTicks },
      },
      color: bySeries(theme.series),
    },
    layer: [
      { mark: "line" },
      {
        mark: { type: "point", filled: true, size: 50, opacity: 1 },
        encoding: { shape: bySeries(SHAPES) },
      },
      {
        transform: [{ filter: "datum.flagged" }],
        mark: { type: "point", size: 220, strokeWidth: 1.5 },
      },
    ],
  };
  return plotSvg(spec, theme);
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
    legend: { labelFontSize: 11, labelColor: text, orient: "bottom" as const, columns: 4 },
  };
  return new View(parse(compile({ ...spec, config }).spec), { renderer: "none" }).toSVG();
}

/** Those that cover some values. */
export function powersOfTen(values: number[]): number[] {
  const least = Math.floor(Math.log10(Math.min(...values)));
  const most = Math.ceil(Math.log10(Math.max(...values)));
  return Array.from({ length: most - least + 1 }, (_, step) => 10 ** (least + step));
}
