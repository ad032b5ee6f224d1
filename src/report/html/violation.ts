import type { Others } from "../others.js";
import type { Chain, Scene } from "../scenes.js";
import type { ShownOperation, Story } from "../story.js";
import { figure, type Arrow } from "./figure.js";
import { element, picture, textListing } from "./shell.js";
import type { Surroundings } from "./surroundings.js";

/** The pictures, the proof and the source lines of one violation. */
export function violationHtml(story: Story, surroundings: Surroundings): string {
  const { lead, headline, others, operations, memory, introduction, scenes, omissions } = story;
  return [
    lead && element("p", lead, "lead"),
    element("p", headline, "headline"),
    ...introduction.map((sentence) => element("p", sentence)),
    ...memory.map((line) => element("p", line, "memory")),
    ...scenes.map((scene) => sceneHtml(scene, operations)),
    ...omissions.map((sentence) => element("p", sentence, "aside")),
    sourceHtml(surroundings),
    others ? othersHtml(others) : "",
  ].join("\n");
}

function othersHtml({ title, headings, rows }: Others): string {
  return element("h3", title) + (rows.length > 0 ? textListing([headings, ...rows]) : "");
}

function sceneHtml({ assumptions, chains, remark }: Scene, operations: ShownOperation[]): string {
  const heading = assumptions && element("h3", assumptions);
  if (remark && assumptions) return heading + element("p", remark);
  const arrows = new Map<string, Arrow>();
  const byId = new Map(operations.map((operation) => [operation.id, operation]));
  const named = (id: number): string => element("b", byId.get(id)?.place ?? "");
  const chainHtml = ({ title, isCycle, steps, conclusion }: Chain): string => {
    const items = steps.map(({ from, to, reason, note, label }) => {
      const key = `${from} ${to} ${reason}`;
      const number = arrows.size + 1;
      const arrow = arrows.get(key) ?? { from, to, reason, label, number, inCycle: isCycle };
      arrows.set(key, arrow);
      const links = `data-arrow="${arrow.number}" data-ends="${from} ${to}" tabindex="0"`;
      const why = element("em", label) + (note && element("small", note));
      const badge = element("i", `${arrow.number}`);
      return `<li class="${reason}${arrow.inCycle ? "" : " support"}" ${links}>${badge}<span>${named(from)} → ${named(to)} ${why}</span></li>`;
    });
    const ending = conclusion && element("p", conclusion, "conclusion");
    return `<div>${element("h4", title)}<ol>${items.join("")}</ol>${ending}</div>`;
  };
  const proof = chains.map(chainHtml).join("") + (remark ? element("p", remark) : "");
  const edges = [...arrows.values()];
  const isUsed = ({ id, thread }: ShownOperation): boolean =>
    edges.some(({ from, to, reason }) =>
      reason === "fence"
        ? from <= id && id <= to && thread === byId.get(to)?.thread
        : id === from || id === to,
    );
  // One case of several shows only the operations that it uses.
  const svg = figure(assumptions ? operations.filter(isUsed) : operations, edges);
  return `${heading}<div class="scene">${picture(svg)}<div class="proof">${proof}</div></div>`;
}

function sourceHtml({ lines, isText, byLine }: Surroundings): string {
  const rows = lines.map(({ number, text, id }, index) => {
    const gap = index > 0 && number > lines[index - 1].number + 1 ? ' class="gap"' : "";
    const link = id === undefined ? "" : ` data-operation="${id}"`;
    return `<tr${gap}${link}><th>${number}</th>${element("td", text)}</tr>`;
  });
  const title = isText ? "Source lines" : `Neighbouring operations, by ${byLine ? "line" : "id"}`;
  return `<details open><summary>${title}</summary><div class="source"><table>${rows.join("")}</table></div></details>`;
}
