import { dotString } from "./escape.js";
import { INKS, REASON_INKS } from "./palette.js";
import type { Scene } from "./scenes.js";
import { byThread, type Story } from "./story.js";

/** A Graphviz graph for each case of a proof, with a cluster for each thread. */
export function storyDot(title: string, story: Story): string {
  return story.scenes.map((scene) => sceneDot(title, story, scene)).join("");
}

function sceneDot(
  title: string,
  story: Story,
  { assumptions, chains, remark = "" }: Scene,
): string {
  const { lead, headline, memory, introduction, operations } = story;
  const caption = [title, lead, headline, ...memory, ...introduction, assumptions, remark].filter(
    Boolean,
  );
  const lines = [
    `graph [label=${dotString(...caption)}, labelloc=t, fontname=Helvetica, newrank=true, nodesep=0.6, ranksep=0.2];`,
    "node [shape=box, style=rounded, fontname=Courier];",
    "edge [fontname=Helvetica, fontsize=11];",
  ];
  const columns = byThread(operations);
  for (const column of columns) {
    lines.push(
      `subgraph cluster_${column[0].thread} {`,
      `  label="thread ${column[0].thread}"; color=gray;`,
      ...column.map(
        ({ id, place, text, times, note, isSuspect }) =>
          `  op${id} [label=${dotString(...[text + times, note, place].filter(Boolean))}${isSuspect ? ", color=red, penwidth=2" : ""}];`,
      ),
      ...column
        .slice(1)
        .map(({ id }, index) => `  op${column[index].id} -> op${id} [style=invis];`),
      "}",
    );
  }
  // Graphviz 2.43 crashes after a graph with a labelled edge inside a row, so no two share a row.
  const rows = columns.flatMap((column) => column.map(({ id }, row) => ({ id, row })));
  const names = rows.sort((upper, lower) => upper.row - lower.row).map(({ id }) => `op${id}`);
  if (names.length > 1) lines.push(`${names.join(" -> ")} [style=invis, weight=0];`);
  const drawn = new Set<string>();
  for (const { steps, isCycle } of chains) {
    for (const { from, to, reason, label } of steps) {
      const edge = `op${from} -> op${to} [label="${label}"`;
      if (drawn.has(edge)) continue;
      drawn.add(edge);
      const ink = INKS[REASON_INKS[reason]];
      const colour = `color="${ink}", fontcolor="${ink}"`;
      lines.push(`${edge}, ${colour}, style=${isCycle ? "bold" : "dashed"}, constraint=false];`);
    }
  }
  return `digraph violation {\n${lines.map((line) => `  ${line}\n`).join("")}}\n`;
}
