import { wrappedLines } from "../base/wording.js";
import { EXIT_CODES_HELP, type Command } from "./command.js";
import { COMMANDS } from "./commands.js";

const LINE_WIDTH = 100;

function twoColumns(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  const wrapped = (text: string): string =>
    wrappedLines(text, LINE_WIDTH - width - 4).join(`\n${" ".repeat(width + 4)}`);
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${wrapped(right)}\n`).join("");
}

export function mainHelp(): string {
  return `Usage: seqcheck COMMAND [options]

Decides whether a memory model allows a multiprocessor's trace of loads and stores.

Commands:
${twoColumns(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))}
Examples:
  seqcheck check trace.axe
  seqcheck check run.log --model tso --html report.html
  seqcheck check --help

${EXIT_CODES_HELP}
`;
}

export function commandHelp(name: string, command: Command): string {
  const options = Object.entries(command.options).map(
    ([option, { short, value, help }]): [string, string] => [
      `${short ? `-${short}, ` : ""}--${option}${value ? ` ${value}` : ""}`,
      help,
    ],
  );
  return `Usage: seqcheck ${name} ${command.usage}

${command.description}

Options:
${twoColumns([...options, ["-h, --help", "show this help"]])}
Examples:
${command.examples.map((example) => `  ${example}\n`).join("")}`;
}
