/** An option of a command. One with no `value` is a flag. */
export interface Option {
  /** What the help calls its value, such as "SECONDS". */
  value?: string;
  short?: string;
  /** Its value is a list with commas. When it is given several times, the lists are joined. */
  list?: boolean;
  help: string;
}

export type Options = Record<string, Option>;

export type OptionValues<Declared extends Options> = {
  [Name in keyof Declared]?: Declared[Name] extends { value: string } ? string : boolean;
};

/** A command throws InputError for bad usage or input, and otherwise returns its exit code. */
export interface Command<Declared extends Options = Options> {
  /** What follows the command's name, such as "FILE... [options]". */
  usage: string;
  description: string;
  options: Declared;
  /** Whole command lines. */
  examples: string[];
  run(operands: string[], options: OptionValues<Declared>): Promise<number>;
}

/** A command that reads its arguments itself, to match another program's. */
export interface VerbatimCommand {
  runVerbatim(args: string[]): Promise<number>;
}

export function defineCommand<Declared extends Options>(
  command: Command<Declared>,
): Command<Declared> {
  return command;
}

export const EXIT_CONSISTENT = 0;
export const EXIT_INCONSISTENT = 1;
export const EXIT_BAD_INPUT = 2;
export const EXIT_UNKNOWN = 3;

/** The first of these that applies. */
export function exitCodeOf(isBad: boolean, hasFailed: boolean, isUnknown: boolean): number {
  if (isBad) return EXIT_BAD_INPUT;
  if (hasFailed) return EXIT_INCONSISTENT;
  return isUnknown ? EXIT_UNKNOWN : EXIT_CONSISTENT;
}

export const EXIT_CODES_HELP =
  "Exit codes: 0 all consistent, 1 some trace inconsistent, 2 bad usage or input,\n" +
  "3 some trace unknown and none inconsistent.";
