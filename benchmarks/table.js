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
