// Plots as SVG files, drawn by Vega-Lite.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { parse, View } from "vega";
import { compile } from "vega-lite";

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/**
 * Draws a line for each series through `points`, which are `{ series, x, y, flagged? }`.
 *
 * `x` and `y` are `{ title, log?, domain? }`. `series` fixes the order of the legend and so the
 * colours, which lets several plots share them. A flagged point gets a ring, which `subtitle`
 * should explain.
 */
export async function writeLinePlot(file, { title, subtitle, x, y, points, series }) {
  const order = series ?? [...new Set(points.map((point) => point.series))];
  const shown = order.filter((name) => points.some((point) => point.series === name));
  const colours = shown.map((name) => COLOURS[order.indexOf(name) % COLOURS.length]);
  const ticks = [...new Set(points.map((point) => point.x))];
  const spec = {
    title: { text: title, subtitle, anchor: "start" },
    width: 480,
    height: 280,
    background: "white",
    data: { values: points },
    encoding: {
      x: channel("x", x, { values: ticks }),
      y: channel("y", y, y.log ? { values: powersOfTen(points.map((point) => point.y)) } : {}),
      color: { field: "series", title: null, scale: { domain: shown, range: colours } },
    },
    layer: [
      { mark: { type: "line", point: true } },
      {
        transform: [{ filter: "datum.flagged" }],
        mark: { type: "point", size: 220, strokeWidth: 1.5 },
      },
    ],
  };
  await writePlot(file, spec);
}

/** Draws a row for each name, with `points`, which are `{ name, series, value }`, on a log scale. */
export async function writeDotPlot(file, { title, points }) {
  const ticks = powersOfTen(points.map((point) => point.value));
  const series = { field: "series", title: null, sort: null };
  await writePlot(file, {
    title: { text: title, anchor: "start" },
    width: 420,
    background: "white",
    data: { values: points },
    mark: { type: "point", filled: true, size: 70, opacity: 1 },
    encoding: {
      x: channel("value", { title: null, log: true }, { values: ticks }),
      y: { field: "name", title: null, sort: null, axis: { grid: true, labelLimit: 300 } },
      color: { ...series, scale: { range: COLOURS } },
      shape: series,
    },
  });
}

async function writePlot(file, spec) {
  const config = {
    font: "sans-serif",
    axis: { gridColor: "#e8e8e8" },
    legend: { labelFontSize: 11 },
  };
  const view = new View(parse(compile({ ...spec, config }).spec), { renderer: "none" });
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `${await view.toSVG()}\n`);
}

function channel(field, { title, log = false, domain }, axis) {
  const isX = field === "x";
  const scale = { ...(log ? { type: "log" } : { zero: !isX }), nice: !isX };
  return {
    field,
    type: "quantitative",
    title,
    scale: { ...scale, ...(isX && { padding: 14 }), ...(domain && { domain }) },
    axis: { format: ",.12~r", ...axis },
  };
}

function powersOfTen(values) {
  const least = Math.floor(Math.log10(Math.min(...values)));
  const most = Math.ceil(Math.log10(Math.max(...values)));
  return Array.from({ length: most - least + 1 }, (_, step) => 10 ** (least + step));
}
