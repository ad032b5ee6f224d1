// The items of a text are chunks, which may end anywhere, or lines, which have lost their line breaks.
// To take lines for chunks would join them, and one comment would then hide all that follows it.
import { joined } from "../../formats/bytes.js";
import { Detector } from "../../formats/detect.js";
import { InputError } from "../../history/input-error.js";

const LINE_BREAK = Uint8Array.of(10);
/** No line of a trace is so long. */
const MOST_BYTES_IN_A_LINE = 4096;

const hasBreak = (item: Uint8Array): boolean => item.includes(LINE_BREAK[0]);
export const asLine = (item: Uint8Array): Uint8Array => joined([item, LINE_BREAK]);

/** Holds the first items until they show which sort they are. No reader can start before that. */
export async function* asChunks(
  items: AsyncGenerator<Uint8Array>,
  file: string | undefined,
): AsyncGenerator<Uint8Array> {
  const { held, areLines } = await examine(items, file);
  yield* areLines ? held.map(asLine) : held;
  for await (const item of items) {
    if (areLines && hasBreak(item)) {
      const cause = "the first items were lines with no line breaks, but a later one has a break";
      throw new InputError(`${cause}; end every line with "\\n", or none`, { file });
    }
    yield areLines ? asLine(item) : item;
  }
}

async function examine(
  items: AsyncIterator<Uint8Array>,
  file: string | undefined,
): Promise<{ held: Uint8Array[]; areLines: boolean }> {
  const held: Uint8Array[] = [];
  const detector = new Detector({ file });
  let format: string | undefined;
  let bytes = 0;
  let statements = 0;
  for (let step; !(step = await items.next()).done;) {
    // The producer may use its buffer again.
    held.push(step.value.slice());
    if (hasBreak(step.value)) return { held, areLines: false };
    const line = asLine(step.value);
    format ??= detector.push(line);
    // JSON may well be one long line, and means the same without its line breaks.
    if (format === "json") return { held, areLines: false };
    if (new Detector({ file }).push(line)) statements++;
    bytes += line.length;
    if (statements > 1 || (format && bytes > MOST_BYTES_IN_A_LINE)) break;
  }
  return { held, areLines: format !== undefined };
}
