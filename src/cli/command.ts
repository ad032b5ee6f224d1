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
