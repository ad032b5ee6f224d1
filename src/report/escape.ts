// Names and comments come from traces. These functions keep them text wherever they are shown.

/** Control characters, line breaks, and the marks that reverse the direction of text. */
const UNPRINTABLE = String.raw`[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufffe\uffff]`;

/** One line with nothing that a terminal obeys: each such character is spelled out, as `\x1b`. */
export function terminalText(text: string): string {
  // Compiling the pattern takes longer than explaining a small trace.
  if (/^[ -~]*$/.test(text)) return text;
  return text.replace(new RegExp(UNPRINTABLE, "gu"), (character) => {
    if (character === "\t") return " ";
    const code = character.charCodeAt(0).toString(16);
    return code.length <= 2 ? `\\x${code.padStart(2, "0")}` : `\\u${code.padStart(4, "0")}`;
  });
}

/** For the content and the quoted attributes of HTML, SVG and XML. Line breaks stay. */
export function markupText(text: string): string {
  const printable = text.split(/\r?\n/).map(terminalText).join("\n");
  return printable.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A quoted DOT string, with a line for each argument. */
export function dotString(...lines: string[]): string {
  const escaped = lines.map((line) =>
    terminalText(line).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;"),
  );
  return `"${escaped.join("\\n")}"`;
}

/** A CSV field that no spreadsheet takes for a formula. */
export function csvField(text: string): string {
  const inert = terminalText(text).replace(/^(?=\s*[=+\-@])/, "'");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
