// Plots as SVG files, drawn by Vega-Lite.
import { writeFileSync } from "node:fs";
import { plotSvg, powersOfTen } from "../dist/src/report/plot.js";

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73"];

/** Draws a row for each name, with `points`, which are `{ name, series, value }`, on a log scale. */
export async function writeDotPlot(file, { title, points }) {
  const ticks = powersOfTen(points.map((point) => point.value));
  const series = { field: "series", title: null, sort: null };
  const svg = await plotSvg({
    title: { text: title, anchor: "start" },
    width: 420,
    background: "white",
    data: { values: points },
    mark: { type: "point", filled: true, size: 70, opacity: 1 },
    encoding: {
      x: {
        field: "value",
        type: "quantitative",
        title: null,
        scale: { type: "log" },
        axis: { format: ",.12~r", values: ticks },
      },
      y: { field: "name", title: null, sort: null, axis: { grid: true, labelLimit: 300 } },
      color: { ...series, scale: { range: COLOURS } },
      shape: series,
    },
  });
  writeFileSync(file, `${svg.trimEnd()}\n`);
}
