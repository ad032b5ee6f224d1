import { parseArgs } from "node:util";
import { suggestion } from "../base/suggest.js";
import { InputError } from "../history/input-error.js";
import type { Options, OptionValues } from "./command.js";
import { printWarning } from "./output.js";

interface Parsed {
  operands: string[];
  values: OptionValues<Options> & { help?: boolean };
}

/** Node's own parser, because loading a larger one takes longer than checking a small trace. */
export function parseArguments(name: string, args: string[], declared: Options): Parsed {
  const known: Options = { ...declared, help: { short: "h", help: "" } };
  const options = Object.fromEntries(
    Object.entries(known).map(([option, { value, short }]) => [
      option,
      { type: value ? ("string" as const) : ("boolean" as const), ...(short && { short }) },
    ]),
  );
  const { positionals, values, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  const given = new Map<string, string>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    if (!Object.hasOwn(known, token.name)) {
      // "-model" has been taken apart into letters.
      const typed = token.rawName.startsWith("--") ? token.rawName : args[token.index];
      const hint = suggestion(typed.replace(/^-+/, ""), Object.keys(known), "--");
      throw new InputError(`unknown option ${typed}${hint || `; see "seqcheck ${name} --help"`}`);
    }
    const expected = known[token.name].value;
    if (expected && (!token.value || (!token.inlineValue && token.value.startsWith("--")))) {
      throw new InputError(`${token.rawName} needs a value: ${token.rawName} ${expected}`);
    }
    if (!expected && token.value !== undefined) {
      throw new InputError(`${token.rawName} takes no value`);
    }
    if (token.value === undefined) continue;
    const earlier = given.get(token.name);
    const joins = earlier !== undefined && known[token.name].list;
    if (earlier !== undefined && !joins && earlier !== token.value) {
      printWarning(`--${token.name} is given twice; "${token.value}" replaces "${earlier}"`);
    }
    given.set(token.name, (values[token.name] = joins ? `${earlier},${token.value}` : token.value));
  }
  return { operands: positionals, values: values as Parsed["values"] };
}

/** The value of an option such as `--threads`, if it was given. */
export function wholeNumber(
  option: string,
  text: string | undefined,
  least = 0,
): number | undefined {
  if (text === undefined) return undefined;
  const number = /^\d+$/.test(text) ? Number(text) : NaN;
  if (Number.isSafeInteger(number) && number >= least) return number;
  throw new InputError(`--${option} needs a whole number from ${least} up, not "${text}"`);
}

/** The value of an option given in seconds, in milliseconds. */
export function milliseconds(option: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const seconds = text.trim() === "" ? NaN : Number(text);
  if (seconds >= 0) return seconds * 1000;
  throw new InputError(`--${option} needs a number of seconds, not "${text}"`);
}
