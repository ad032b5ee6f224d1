// Figures as Markdown.

const known = (format) => (figure) => (Number.isFinite(figure) ? format(figure) : "–");
const digits = (figure) => figure.toLocaleString("en", { maximumSignificantDigits: 3 });

export const count = known((figure) => Math.round(figure).toLocaleString("en"));
export const seconds = known((figure) =>
  figure < 1 ? `${digits(1000 * figure)} ms` : `${digits(figure)} s`,
);
export const megabytes = known((figure) => `${count(figure)} MB`);
export const ratio = known((figure) => `${digits(figure)}×`);

export function table(header, rows) {
  const line = (cells) => `| ${cells.join(" | ")} |\n`;
  return [header, header.map(() => "---"), ...rows].map(line).join("");
}

export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Replaces what stands between `<!-- NAME -->` and `<!-- /NAME -->`. */
export function withSection(page, name, text) {
  const opening = `<!-- ${name} -->`;
  const start = page.indexOf(opening);
  const end = page.indexOf(`<!-- /${name} -->`);
  if (start < 0 || end < start) throw new Error(`the page has no section marked ${name}`);
  return `${page.slice(0, start)}${opening}\n\n${text}\n${page.slice(end)}`;
}
