// What `explore --protocol` found.
import { counted } from "../../base/wording.js";
import type { ExploreProtocolResult } from "../../simulator/states/explore.js";
import { terminalText } from "../escape.js";
import { element, pageHtml } from "../html/shell.js";
import { CHART_STYLE, chartHtml } from "./chart.js";
import { cellRows, eventsText } from "./text.js";

export function statesText(result: ExploreProtocolResult): string {
  const lines = [headline(result), ...findings(result).map((line) => `  ${line}`)];
  const path = result.verdict === "fails" ? eventsText(result.log) : "";
  return lines.map((line) => `${terminalText(line)}\n`).join("") + (path && `\n${path}`);
}

export function statesHtml(result: ExploreProtocolResult): string {
  const title = headline(result);
  const chart = result.verdict === "fails" ? chartHtml(result.log) : "";
  const lines = findings(result).map((line) => element("p", line));
  const body = `<section>${element("h1", title)}${lines.join("")}${chart}</section>`;
  return pageHtml({ title, body, style: CHART_STYLE });
}

function headline({ protocol, fault, verdict, threads, stats }: ExploreProtocolResult): string {
  const size = verdict === "fails" ? "" : `, ${counted(stats.states, "state")}`;
  return `${protocol}${fault ? ` (${fault})` : ""}: ${verdict} with ${counted(threads, "cache")}${size}`;
}

function findings(result: ExploreProtocolResult): string[] {
  if (result.verdict !== "holds") return result.message.split("\n");
  const { unreachable, needOverlap } = result;
  const listed = (cells: string[], heading: string): string[] =>
    cells.length > 0 ? [heading, ...cellRows(cells)] : [];
  const lines = [
    ...listed(unreachable, `${counted(unreachable.length, "unreachable cell")}:`),
    ...listed(needOverlap, "Only a second access could take these, as with --core pso:"),
  ];
  return lines.length > 0 ? lines : ["Every cell is reached."];
}
