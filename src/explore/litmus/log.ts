// Reads what litmus7 prints of the states that it saw on a machine. herd7's output reads the same.
import { InputError } from "../../history/input-error.js";

export interface LoggedState {
  /** Such as `0:x7=1; x=6;`. */
  state: string;
  /** How often it was seen, where the log says. */
  count: number | undefined;
  line: number;
}

export interface LoggedTest {
  name: string;
  line: number;
  states: LoggedState[];
  condition?: { text: string; line: number };
  hash?: string;
}

export function readLog(text: string, file: string | undefined): LoggedTest[] {
  const lines = text.split("\n").map((line) => line.trim());
  const tests: LoggedTest[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index];
    const name = /^Test\s+(\S+)(?:\s+(?:Allow|Forbid|Require|Final)\w*)?$/.exec(line)?.[1];
    const last = tests.at(-1);
    if (name) {
      const states = readStates(lines, index + 1, file);
      tests.push({ name, line: index + 1, states });
      index += 1 + states.length;
    } else if (/^\d+\s*[*:]>/.test(line)) {
      throw new InputError("this state is in the histogram of no test", { file, line: index + 1 });
    } else if (last && line.startsWith("Hash=")) last.hash = line.slice("Hash=".length);
    else if (last && line.startsWith("Condition ")) {
      const text = line.slice("Condition ".length).replace(/ is (?:not )?validated$/i, "");
      last.condition = { text, line: index + 1 };
    }
  }
  if (tests.length > 0) return tests;
  throw new InputError('is no litmus7 log, as no line reads like "Test SB Allowed"', { file });
}

/** The histogram whose heading is at an index. */
function readStates(lines: string[], heading: number, file: string | undefined): LoggedState[] {
  const match = /^(?:Histogram(?:\s*\((\d+) states?\s*\))?|States (\d+))$/.exec(
    lines[heading] ?? "",
  );
  if (!match) {
    throw new InputError('expected a line like "Histogram (4 states)"', {
      file,
      line: heading + 1,
    });
  }
  // A runner on bare metal does not count its states.
  const length = Number(match[1] ?? match[2] ?? Infinity);
  const states: LoggedState[] = [];
  for (let line = heading + 2; states.length < length; line++) {
    const [, count, state] = /^(?:(\d+)\s*[*:]>\s*)?(.*=.*;)$/.exec(lines[line - 1] ?? "") ?? [];
    if (!state && length === Infinity) break;
    if (!state) {
      throw new InputError(`expected state ${states.length + 1} of ${length}`, { file, line });
    }
    states.push({ state, count: count === undefined ? undefined : Number(count), line });
  }
  return states;
}
