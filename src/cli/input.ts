import { streamTraces } from "../formats/read.js";
import {
  checkReadOptions,
  FORMAT_NAMES,
  type AddressRange,
  type ReadOptions,
} from "../formats/reader.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { parseNumber } from "../history/words.js";
import type { Options, OptionValues } from "./command.js";
import { printWarning } from "./output.js";
import { isTerminal } from "./progress.js";

/** The options of every command that reads traces. */
export const INPUT_OPTIONS = {
  format: {
    value: "FORMAT",
    help: `${FORMAT_NAMES.join(", ")} (default: detected from the content)`,
  },
  addresses: {
    value: "LO-HI,...",
    list: true,
    help: "keep only the accesses in these ranges, such as 0x1000-0x1fff",
  },
  initial: {
    value: "START",
    help: "what memory starts with: zero, or unknown (default for whole instruction logs)",
  },
  program: { value: "FILE", help: "the ELF file that ran, which gives the initial memory" },
  radix: { value: "16", help: "addresses and values without a prefix are hexadecimal" },
} satisfies Options;

export type InputOptionValues = OptionValues<typeof INPUT_OPTIONS>;

/** Plain data, which can be sent to a worker. Throws InputError for bad usage. */
export function readOptionsFrom(values: InputOptionValues): ReadOptions {
  if (values.radix !== undefined && values.radix !== "10" && values.radix !== "16") {
    throw new InputError(`--radix needs 10 or 16, not "${values.radix}"`);
  }
  const { format, initial, radix } = checkReadOptions({
    format: values.format,
    initial: values.initial,
    radix: values.radix && Number(values.radix),
  } as ReadOptions);
  const addresses = values.addresses?.split(",").map((text) => addressRange(text, radix));
  return { format, addresses, initial, program: values.program, radix };
}

export const JOIN_OPTION = {
  join: { help: "the files are instruction logs of different harts, and make one trace" },
} satisfies Options;

/**
 * The traces of a file, or of standard input for "-". Several files are joined. Warnings go to
 * standard error.
 */
export function tracesIn(
  file: string | string[],
  values: InputOptionValues & { takesEmptyTraces?: boolean } = {},
  onFraction?: (fraction: number) => void,
): AsyncGenerator<History> {
  const options = { ...readOptionsFrom(values), onWarning: printWarning };
  return streamTraces(file, options, {
    // On a terminal, the progress bar waits for Ctrl-C, which a blocked process would not notice.
    get blocking() {
      return !isTerminal(2);
    },
    onFraction,
    takesEmptyTraces: values.takesEmptyTraces,
  });
}

function addressRange(text: string, radix: number | undefined): AddressRange {
  const ends = text.split("-").map((end) => parseNumber(end.trim(), radix));
  const [low, high] = ends;
  if (ends.length === 2 && low !== undefined && high !== undefined && low <= high) {
    return [low, high];
  }
  throw new InputError(
    `--addresses needs LO-HI with the lower end first, such as 0x1000-0x1fff, not "${text}"`,
  );
}
