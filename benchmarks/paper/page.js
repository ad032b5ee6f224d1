// Tables, and their places in docs/paper.md.

export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function markdownTable(headings, rows) {
  const alignments = headings.map((_, column) => (column === 0 ? "---" : "---:"));
  return [headings, alignments, ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}

/** Replaces what stands between `<!-- NAME -->` and `<!-- /NAME -->`. */
export function withSection(page, name, text) {
  const opening = `<!-- ${name} -->`;
  const start = page.indexOf(opening);
  const end = page.indexOf(`<!-- /${name} -->`);
  if (start < 0 || end < start) throw new Error(`the page has no section marked ${name}`);
  return `${page.slice(0, start)}${opening}\n\n${text}\n${page.slice(end)}`;
}
