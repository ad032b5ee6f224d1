import type { ExplainedViolation } from "../explain/explanation.js";
import type { History } from "../history/history.js";
import { terminalText } from "./escape.js";
import { othersText } from "./others.js";
import type { Chain } from "./scenes.js";
import { byThread, storyOf, type ShownOperation, type Story } from "./story.js";
import { REASON_INKS } from "./palette.js";
import { wrappedLines } from "../base/wording.js";

export interface TextOptions {
  colour?: boolean;
  /** Threads that do not fit side by side in this many characters go below. */
  width?: number;
}

const BOLD = 1;
const FAINT = 2;
const INK_CODES = { grey: 39, violet: 36, pink: 33, green: 32, blue: 34, orange: 35 };
const COLUMN_GAP = 4;
/** The most lines for one violation, with the empty ones. */
const MOST_LINES = 98;
const SCREEN_LINES = 40;
const LEFT_OUT = "More is left out to keep this short; --json has it all.";

/** Escapes a text, pads it, and gives it a style if there is colour. */
type Paint = (text: string, style?: number, width?: number) => string;

/** The core in a column for each thread, and the proof. Every line ends with a line break. */
export function explanationText(
  history: History,
  explained: ExplainedViolation,
  options?: TextOptions,
): string {
  return storyText(storyOf(history, explained), options);
}

export function storyText(story: Story, { colour = false, width = 120 }: TextOptions = {}): string {
  const paint: Paint = (text, style, padded = 0) => {
    const safe = terminalText(text);
    const padding = " ".repeat(Math.max(0, padded - safe.length));
    return (colour && style && safe ? `\x1b[${style}m${safe}\x1b[0m` : safe) + padding;
  };
  const byId = new Map(story.operations.map((operation) => [operation.id, operation]));
  const sentences = (texts: string[], style?: number): string[] =>
    texts.flatMap((text) => wrappedLines(text, width - 2)).map((line) => paint(line, style));
  const columns = columnBlocks(story.operations, width, paint);
  const [cycle = [], ...supports] = story.scenes.flatMap(({ assumptions, chains, remark }) => {
    const bodies = remark
      ? [sentences([remark])]
      : chains.map((chain) => chainLines(chain, byId, paint));
    if (!assumptions) return bodies;
    return bodies.map((lines, index) => [
      ...(index === 0 ? [paint(assumptions, BOLD)] : []),
      ...lines.map((line) => `  ${line}`),
    ]);
  });
  const headline = [story.lead, story.headline].filter(Boolean).map((line) => paint(line, BOLD));
  const middle = [story.memory.map((line) => paint(line)), sentences(story.introduction), cycle];
  const omissions = sentences(story.omissions, FAINT);

  // The first cycle comes before the columns, and those before the rest of the proof.
  let room = MOST_LINES - 2 - sizeOf([headline, ...middle, omissions]);
  const shownColumns = columns.map((lines) =>
    lines.slice(0, Math.max(0, (room -= lines.length + 1) + lines.length)),
  );
  if (story.isBrief && room >= 0) room = Math.max(0, room - MOST_LINES + SCREEN_LINES);
  const shownSupports = supports.filter((lines) => (room -= lines.length + 1) >= 0);
  if (room < 0) omissions.unshift(paint(LEFT_OUT, FAINT));
  return [headline, ...shownColumns, ...middle, ...shownSupports, omissions]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => `  ${line.trimEnd()}\n`).join(""))
    .concat(story.others ? othersText(story.others) : [])
    .join("\n");
}

/** In lines, with an empty one after each paragraph. */
function sizeOf(paragraphs: string[][]): number {
  return paragraphs.reduce((sum, { length }) => sum + (length && length + 1), 0);
}

function widest(texts: string[]): number {
  return texts.reduce((width, text) => Math.max(width, terminalText(text).length), 0);
}

function columnBlocks(operations: ShownOperation[], width: number, paint: Paint): string[][] {
  const blocks: { cells: string[]; width: number }[][] = [];
  let used = Infinity;
  for (const column of byThread(operations)) {
    const heading = `thread ${column[0].thread}`;
    const placeWidth = widest(column.map(({ place }) => place)) + 2;
    const textWidth = widest(column.map(({ text, times, links }) => text + times + links));
    const noteWidth = widest(column.map(({ note }) => note && `  ${note}`));
    const columnWidth = placeWidth + textWidth + noteWidth + COLUMN_GAP;
    const cells = column.map(
      ({ place, text, times, links, note }) =>
        paint(place, FAINT, placeWidth) +
        paint(text + times + links, 0, textWidth) +
        paint(note && `  ${note}`, FAINT, noteWidth + COLUMN_GAP),
    );
    if (used + columnWidth > width + 2) {
      blocks.push([]);
      used = 0;
    }
    used += columnWidth;
    blocks
      .at(-1)
      ?.push({ cells: [paint(heading, BOLD, columnWidth), ...cells], width: columnWidth });
  }
  return blocks.map((columns) =>
    Array.from({ length: Math.max(...columns.map(({ cells }) => cells.length)) }, (_, row) =>
      columns.map((column) => column.cells[row] ?? " ".repeat(column.width)).join(""),
    ),
  );
}

function chainLines(
  { title, steps, conclusion }: Chain,
  byId: Map<number, ShownOperation>,
  paint: Paint,
): string[] {
  const ids = [steps[0].from, ...steps.map(({ to }) => to)];
  const operations = ids.map((id) => byId.get(id) as ShownOperation);
  const placeWidth = widest(operations.map(({ place }) => place)) + 2;
  const textWidth = widest(operations.map(({ text, times }) => text + times)) + 2;
  const rows = operations.map(({ place, text, times }, index) => {
    const operation = paint(place, FAINT, placeWidth) + paint(text + times, 0, textWidth);
    if (index === 0) return `     ${operation}`;
    const { reason, note, label } = steps[index - 1];
    const style = INK_CODES[REASON_INKS[reason]];
    const why = paint(label, style) + paint(note && ` (${note})`, FAINT);
    return `  ${paint("->", style)} ${operation}${why}`;
  });
  return [paint(title), ...rows, ...(conclusion ? [`  ${paint(conclusion)}`] : [])];
}
