import type { ExplainedViolation } from "../explain/explanation.js";
import type { History } from "../history/history.js";
import type { EdgeReason } from "../engine/result.js";
import { terminalText } from "./escape.js";
import { othersText } from "./others.js";
import type { Chain } from "./scenes.js";
import { lanesOf, REASON_LABELS, storyOf, type ShownOperation, type Story } from "./story.js";

export interface TextOptions {
  colour?: boolean;
  /** Threads that do not fit side by side in this many characters go below. */
  width?: number;
}

const BOLD = 1;
const FAINT = 2;
const REASON_COLOURS: Record<EdgeReason, number> = {
  "program-order": 39,
  fence: 36,
  dependency: 36,
  synchronisation: 36,
  window: 33,
  "real-time": 33,
  "reads-from": 32,
  "store-order": 34,
  "final-value": 34,
  "overwritten-by": 35,
};
const LANE_GAP = 4;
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
    texts.flatMap((text) => wrapped(text, width - 2)).map((line) => paint(line, style));
  const lanes = laneBlocks(story.operations, width, paint);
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

  // The first cycle comes before the lanes, and those before the rest of the proof.
  let room = MOST_LINES - 2 - sizeOf([headline, ...middle, omissions]);
  const shownLanes = lanes.map((lines) =>
    lines.slice(0, Math.max(0, (room -= lines.length + 1) + lines.length)),
  );
  if (story.isBrief && room >= 0) room = Math.max(0, room - MOST_LINES + SCREEN_LINES);
  const shownSupports = supports.filter((lines) => (room -= lines.length + 1) >= 0);
  if (room < 0) omissions.unshift(paint(LEFT_OUT, FAINT));
  return [headline, ...shownLanes, ...middle, ...shownSupports, omissions]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => `  ${line.trimEnd()}\n`).join(""))
    .concat(story.others ? othersText(story.others) : [])
    .join("\n");
}

/** In lines, with an empty one after each paragraph. */
function sizeOf(paragraphs: string[][]): number {
  return paragraphs.reduce((sum, { length }) => sum + (length && length + 1), 0);
}

function wrapped(sentence: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of sentence.split(" ")) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < width) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

function widest(texts: string[]): number {
  return texts.reduce((width, text) => Math.max(width, terminalText(text).length), 0);
}

function laneBlocks(operations: ShownOperation[], width: number, paint: Paint): string[][] {
  const blocks: { cells: string[]; width: number }[][] = [];
  let used = Infinity;
  for (const lane of lanesOf(operations)) {
    const heading = `thread ${lane[0].thread}`;
    const placeWidth = widest(lane.map(({ place }) => place)) + 2;
    const textWidth = widest(lane.map(({ text, times, links }) => text + times + links));
    const noteWidth = widest(lane.map(({ note }) => note && `  ${note}`));
    const laneWidth = placeWidth + textWidth + noteWidth + LANE_GAP;
    const cells = lane.map(
      ({ place, text, times, links, note }) =>
        paint(place, FAINT, placeWidth) +
        paint(text + times + links, 0, textWidth) +
        paint(note && `  ${note}`, FAINT, noteWidth + LANE_GAP),
    );
    if (used + laneWidth > width + 2) {
      blocks.push([]);
      used = 0;
    }
    used += laneWidth;
    blocks.at(-1)?.push({ cells: [paint(heading, BOLD, laneWidth), ...cells], width: laneWidth });
  }
  return blocks.map((lanes) =>
    Array.from({ length: Math.max(...lanes.map(({ cells }) => cells.length)) }, (_, row) =>
      lanes.map((lane) => lane.cells[row] ?? " ".repeat(lane.width)).join(""),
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
    const { reason, note, label = REASON_LABELS[reason] } = steps[index - 1];
    const style = REASON_COLOURS[reason];
    const why = paint(label, style) + paint(note && ` (${note})`, FAINT);
    return `  ${paint("->", style)} ${operation}${why}`;
  });
  return [paint(title), ...rows, ...(conclusion ? [`  ${paint(conclusion)}`] : [])];
}
