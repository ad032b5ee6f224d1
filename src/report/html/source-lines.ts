import { statSync } from "node:fs";
import { Decoder } from "../../formats/decoder.js";
import { Lines } from "../../formats/lines.js";
import { openInput } from "../../formats/read.js";
import { InputError } from "../../history/input-error.js";

/** Those of the wanted lines that can be read again: none, for standard input or a pipe. */
export async function readLines(path: string, wanted: Set<number>): Promise<Map<number, string>> {
  const texts = new Map<number, string>();
  if (path === "-" || !statSync(path, { throwIfNoEntry: false })?.isFile()) return texts;
  const last = Math.max(...wanted);
  const decoder = new Decoder(path);
  const lines = new Lines({ file: path });
  const collect = (): void => {
    while (lines.number < last && lines.hasNext()) {
      const text = lines.next();
      if (wanted.has(lines.number)) texts.set(lines.number, text);
    }
  };
  try {
    for await (const chunk of (await openInput(path, {}, {})).chunks) {
      lines.push(decoder.push(chunk));
      collect();
      if (lines.number >= last) return texts;
    }
    lines.push(decoder.end());
    lines.end();
    collect();
  } catch (error) {
    // The check has reported this already.
    if (!(error instanceof InputError)) throw error;
  }
  return texts;
}
