// What every page shares: one self-contained file that follows dark mode and fits a phone.
import { markupText, terminalText } from "../escape.js";

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/** A page's own style takes its colours from these variables, so that it has a dark mode too. */
const STYLE = `
:root { color-scheme: light dark; --mono: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace;
  --page: #f3f4f6; --card: #fff; --panel: #f1f4f8; --rule: #d9dde3; --text: #111827; --faint: #5b6472; --lit: #fef3c7;
  --red: #b91c1c; --orange: #c2410c; --amber: #92400e; --green: #047857; --blue: #1d4ed8; --violet: #7c3aed; --pink: #be185d; --grey: #374151 }
@media (prefers-color-scheme: dark) { :root {
  --page: #0d1117; --card: #161b22; --panel: #1f2630; --rule: #343c48; --text: #e6e9ee; --faint: #9aa4b2; --lit: #4a3b0f;
  --red: #f87171; --orange: #fb923c; --amber: #fbbf24; --green: #34d399; --blue: #7cb0ff; --violet: #b79cff; --pink: #f472b6; --grey: #c3cad4 } }
body { font: 15px/1.45 system-ui, Arial, sans-serif; color: var(--text); background: var(--page); max-width: 1240px; margin: 0 auto; padding: 16px }
section { background: var(--card); border: 1px solid var(--rule); border-radius: 10px; padding: 18px 22px; margin: 16px 0; overflow-wrap: anywhere }
h1 { font-size: 22px; margin: 0 0 8px }
h2 { font-size: 14px; font-weight: 400; color: var(--faint); margin: 0 }
h3 { font-size: 15px; margin: 18px 0 0; padding-top: 12px; border-top: 1px solid var(--rule) }
h4 { font-size: 14px; margin: 0 0 4px }
p { margin: 6px 0 }
a { color: var(--blue) }
pre { font: 13px/1.5 var(--mono); overflow-x: auto }
summary { cursor: pointer; color: var(--faint); font-size: 14px }
.headline { font-size: 17px; font-weight: 600; margin-top: 2px }
.aside, small, .fit { color: var(--faint); font-size: 13px }
.problem, .inconsistent { color: var(--red) }
.consistent { color: var(--green) }
.unknown { color: var(--amber) }
table { border-collapse: collapse }
.listing { max-height: 340px; overflow: auto }
.listing table { width: 100%; font-size: 14px }
.listing th { text-align: left; position: sticky; top: 0; background: var(--card) }
.listing td, .listing th { padding: 3px 14px 3px 0; border-bottom: 1px solid var(--rule) }
.listing td:first-child { min-width: 11em }
.listing td + td, .listing th { white-space: nowrap }
figure { margin: 0; max-width: 100% }
.picture { overflow-x: auto }
svg { display: block; max-width: 100%; height: auto; fill: var(--text) }
figure:has(:checked) svg { min-width: 0 !important }
@media (max-width: 600px) { body { padding: 0 6px } section { padding: 12px 10px; margin: 8px 0 } h1 { font-size: 19px } }
`;

/** The box that fits a picture to the screen is offered only where the picture is too wide. */
const SCRIPT = `
const watcher = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    const offer = target.previousElementSibling;
    offer.hidden = !offer.control.checked && target.scrollWidth <= target.clientWidth;
  }
});
for (const picture of document.querySelectorAll(".picture")) watcher.observe(picture);
`;

export interface PageParts {
  /** Plain text. */
  title: string;
  /** Markup: some `section` elements. */
  body: string;
  style?: string;
  script?: string;
}

export function pageHtml({ title, body, style = "", script = "" }: PageParts): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
${element("title", title)}
<style>${STYLE}${style}</style>
${body}
<script>${SCRIPT}${script}</script>
</html>
`;
}

/** An element whose content is one line of text. */
export function element(tag: string, text: string, style = ""): string {
  return `<${tag}${style && ` class="${style}"`}>${markupText(terminalText(text))}</${tag}>`;
}

/** A table that scrolls. Each row is the markup of its cells. */
export function listing(headings: string[], rows: string[]): string {
  const heading = headings.map((name) => element("th", name)).join("");
  const body = [heading, ...rows].map((cells) => `<tr>${cells}</tr>`).join("\n");
  return `<div class="listing"><table>${body}</table></div>`;
}

/** A listing of plain cells, whose first row has the headings. */
export function textListing([headings, ...rows]: string[][]): string {
  const cells = rows.map((row) => row.map((text) => element("td", text)).join(""));
  return listing(headings, cells);
}

/** Lines of text as they are. Nothing for no text. */
export function preformatted(text: string): string {
  return text && `<pre>${markupText(text)}</pre>`;
}

/** An SVG with a `viewBox` shrinks to its `min-width`, and then scrolls until it is asked to fit. */
export function picture(svg: string): string {
  const offer = '<label class="fit" hidden><input type="checkbox"> Fit to the window</label>';
  return `<figure>${offer}<div class="picture">${svg}</div></figure>`;
}
