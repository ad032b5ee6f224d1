import { streamTraces } from "../formats/read.js";
import { FORMAT_NAMES, type FormatName, type ReadOptions } from "../formats/reader.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { parseNumber } from "../history/words.js";
import type { Options, OptionValues } from "./command.js";
import { printProblem } from "./output.js";

/** The options of every command that reads traces. */
export const INPUT_OPTIONS = {
  format: {
    value: "FORMAT",
    help: `${FORMAT_NAMES.join(", ")} (default: detected from the content)`,
  },
  addresses: {
    value: "LO-HI",
    help: "keep only the accesses in this range, such as 0x1000-0x1fff",
  },
} satisfies Options;

export type InputOptionValues = OptionValues<typeof INPUT_OPTIONS>;

/** The traces of a file, or of standard input for "-". Warnings go to standard error. */
export function tracesIn(
  file: string,
  values: InputOptionValues = {},
  onFraction?: (fraction: number) => void,
): AsyncGenerator<History> {
  const options: ReadOptions = {
    format: values.format as FormatName | undefined,
    addresses: values.addresses === undefined ? undefined : addressRange(values.addresses),
    onWarning: (message) => printProblem(`warning: ${message}`),
  };
  return streamTraces(file, options, { blocking: true, onFraction });
}

function addressRange(text: string): ReadOptions["addresses"] {
  const ends = text.split("-").map((end) => parseNumber(end.trim()));
  const [low, high] = ends;
  if (ends.length === 2 && low !== undefined && high !== undefined && low <= high) {
    return [low, high];
  }
  throw new InputError(
    `--addresses needs LO-HI with the lower end first, such as 0x1000-0x1fff, not "${text}"`,
  );
}
