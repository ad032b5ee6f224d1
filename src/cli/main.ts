import { existsSync, readFileSync } from "node:fs";
import { suggestion } from "../base/suggest.js";
import { InputError } from "../history/input-error.js";
import { parseArguments } from "./arguments.js";
import { EXIT_BAD_INPUT, EXIT_UNKNOWN } from "./command.js";
import { COMMANDS } from "./commands.js";
import { print, printAside, printProblem } from "./output.js";
// What the check of a valid trace needs is bundled with this file. All else loads when it is used.
import "./check.js";

function version(): string {
  const manifest = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
  return (JSON.parse(manifest) as { version: string }).version;
}

async function main([name, ...args]: string[]): Promise<number> {
  if (name === undefined) {
    printAside((await import("./help.js")).mainHelp());
    return EXIT_BAD_INPUT;
  }
  if (name === "help" && args.length > 0) return main([args[0], "--help"]);
  if (["help", "--help", "-h"].includes(name)) print((await import("./help.js")).mainHelp());
  else if (["--version", "-V"].includes(name)) print(`${version()}\n`);
  else return runCommand(name, args);
  return 0;
}

async function runCommand(name: string, args: string[]): Promise<number> {
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new InputError(`unknown command "${name}"${commandHint([name, ...args])}`);
  }
  const { command } = await COMMANDS[name].load();
  if ("runVerbatim" in command) return command.runVerbatim(args);
  const { operands, values } = parseArguments(name, args, command.options);
  if (!values.help) return command.run(operands, values);
  print((await import("./help.js")).commandHelp(name, command));
  return 0;
}

function commandHint(args: string[]): string {
  const [first] = args;
  const names = Object.keys(COMMANDS);
  const mistyped = suggestion(first, [...names, "help"]);
  const isPath = /^-|[./\\]/.test(first) || (!mistyped && existsSync(first));
  if (!isPath) return mistyped || `; choose from ${names.join(", ")}`;
  const byEnding = /\.litmus$/.test(first)
    ? "litmus"
    : /\.[cm]?js$/.test(first)
      ? "explore"
      : "check";
  const name = args.find((arg) => names.includes(arg)) ?? byEnding;
  return `; did you mean "seqcheck ${[name, ...args.filter((arg) => arg !== name)].join(" ")}"?`;
}

function isOutOfMemory(error: unknown): boolean {
  const signs = /allocation failed|failed to allocate|out.of.memory|ENOMEM/i;
  return error instanceof Error && !(error instanceof InputError) && signs.test(String(error));
}

main(process.argv.slice(2)).then(
  (code) => (process.exitCode = code),
  (error: unknown) => {
    if (isOutOfMemory(error)) {
      process.exitCode = EXIT_UNKNOWN;
      return printProblem("out of memory");
    }
    // Node's own exit code for a crash is 1, which a script would take for a violation.
    process.exitCode = EXIT_BAD_INPUT;
    const expected = error instanceof InputError || (error instanceof Error && "syscall" in error);
    printProblem(expected ? error.message : `internal error: ${(error as Error)?.stack ?? error}`);
  },
);
