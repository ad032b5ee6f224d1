import { readFileSync, statSync } from "node:fs";
import { checkInRun } from "../api/check.js";
import { TinyCheck } from "../decide/tiny.js";
import { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { memoryOrderOf } from "../models/choice.js";
import { hasMemoryOrder, HIERARCHY } from "../models/table.js";
import { toSettings } from "../engine/settings.js";
import { oneOf } from "../history/choices.js";
import { now, Run } from "../engine/run.js";
import { LimitReached } from "../base/task.js";
import { printWarningsOf } from "./checking.js";
import { EXIT_UNKNOWN, type VerbatimCommand } from "./command.js";
import { tracesIn } from "./input.js";
import { print, printProblem, printWarning, warnOfNoEffect } from "./output.js";

// Axe's exit codes. A trace that is forbidden is no failure.
const EXIT_ANSWERED = 0;
const EXIT_ERROR = 1;
const EXIT_USAGE_OR_WRONG_ANSWER = 255;

const SMALL_TRACE = 64;
const HOLD_MS = 100;
/** A testbench waits for an answer to every `check`. */
const READING = { takesEmptyTraces: true };

/** What Axe prints when its arguments do not fit. */
const AXE_USAGE = `Usage:
  axe check <MODEL> <FILE> [-g] [-i]
  axe test  <MODEL> <FILE> <FILE> [-g] [-i]
Where:
  <MODEL> ::= SC|TSO|PSO|WMO|POW
  -g          assume global clock domain
  -i          ignore timestamps
`;

const HELP = `Usage: seqcheck axe check MODEL FILE [-g] [-i]
       seqcheck axe test MODEL FILE ANSWERS [-g] [-i]

Stands in for Axe. "check" prints OK or NO for each trace, and "test" compares those answers with
the lines of ANSWERS. MODEL is SC, TSO, PSO, WMO or POW. A FILE of - is standard input.

Options:
  -g  times on different threads come from one clock (for POW)
  -i  ignore times

Exit codes: 0 every trace answered, even with NO; 1 bad input; 3 a trace could not be decided;
255 bad usage, or a test failed.

Examples:
  seqcheck axe check WMO trace.axe
  seqcheck axe test TSO tests.axe TSO.txt
`;

/** Whether the model allows a history. */
type Judge = (history: History) => Promise<boolean>;

export const command: VerbatimCommand = {
  async runVerbatim(args) {
    try {
      return await dispatch(args);
    } catch (error) {
      if (!(error instanceof InputError || error instanceof LimitReached)) throw error;
      printProblem(error.message);
      return error instanceof InputError ? EXIT_ERROR : EXIT_UNKNOWN;
    }
  },
};

async function dispatch(args: string[]): Promise<number> {
  const [action, model, path] = args;
  if (args.slice(0, 2).some((arg) => arg === "--help" || arg === "-h")) {
    print(HELP);
    return EXIT_ANSWERED;
  }
  const firstFlag = action === "check" ? 3 : action === "test" ? 4 : Infinity;
  if (args.length < firstFlag) {
    print(AXE_USAGE);
    return EXIT_USAGE_OR_WRONG_ANSWER;
  }
  const allows = judge(model, args.slice(firstFlag));
  // Axe takes any name that starts with a dash for standard input.
  const file = path.startsWith("-") ? "-" : path;
  // Axe reports a missing file before it prints anything.
  const isFile = file !== "-" && orInputError(file, () => statSync(file)).isFile();
  const answerer = new Answerer(allows, file, isFile);
  try {
    return await (action === "test" ? test(answerer, args[3]) : answerAll(answerer));
  } finally {
    answerer.flush();
  }
}

/** Holds output back between the small traces of a file, where a write costs as much as a check. */
class Answerer {
  private pending = "";
  private flushedAt = now();

  constructor(
    private readonly judge: Judge,
    readonly file: string,
    readonly isFile: boolean,
  ) {}

  allows(history: History): Promise<boolean> {
    if (history.length > SMALL_TRACE) this.flush();
    return this.judge(history);
  }

  print(text: string): void {
    this.pending += text;
    if (!this.isFile || now() - this.flushedAt > HOLD_MS) this.flush();
  }

  flush(): void {
    print(this.pending);
    this.pending = "";
    this.flushedAt = now();
  }
}

async function answerAll(answerer: Answerer): Promise<number> {
  for await (const history of tracesIn(answerer.file, READING)) {
    answerer.print((await answerer.allows(history)) ? "OK\n" : "NO\n");
  }
  return EXIT_ANSWERED;
}

function judge(model: string, flags: string[]): Judge {
  const stranger = flags.find((flag) => flag !== "-g" && flag !== "-i");
  if (stranger !== undefined) {
    throw new InputError(`unknown option ${stranger}; see "seqcheck axe --help"`);
  }
  const settings = toSettings({
    model: oneOf("model", model, HIERARCHY),
    globalClock: flags.includes("-g"),
  });
  if (settings.globalClock && settings.model !== "pow") warnOfNoEffect("-g", "except under POW");
  const tiny = hasMemoryOrder(settings.model) ? new TinyCheck(memoryOrderOf(settings)) : undefined;
  return async (history) => {
    if (history.length === 0) {
      printWarning(`${history.file}: trace ${history.index} has no operations, so it is OK`);
      return true;
    }
    const timed = flags.includes("-i") ? withoutTimes(history) : history;
    const quick = tiny?.allows(timed);
    if (quick !== undefined) return quick;
    const run = new Run(history, settings);
    run.verdictOnly = true;
    run.needsWitness = false;
    const result = await checkInRun(timed, run);
    printWarningsOf(result, history);
    if (result.verdict === "unknown") {
      const trace = `${history.file}: the trace that starts at ${history.where(0)}`;
      throw new LimitReached(result.reason, `${trace} is undecided: ${result.message}`);
    }
    if (result.verdict === "inconsistent" && result.violation.kind === "unwritten-value") {
      throw new InputError(result.violation.message, { file: history.file });
    }
    return result.verdict === "consistent";
  };
}

function withoutTimes(history: History): History {
  const columns = { ...history.columns, requestTimes: undefined, responseTimes: undefined };
  return new History(columns, history);
}

async function test(answerer: Answerer, answerFile: string): Promise<number> {
  const { file, isFile } = answerer;
  const answers = readLines(answerFile);
  const traces = tracesIn(file, READING);
  try {
    for (const [index, answer] of answers.entries()) {
      answerer.print(`${index}\r`);
      const place = { file: answerFile, line: index + 1 };
      if (!/^[ON]/.test(answer)) throw new InputError("an answer must be OK or NO", place);
      const trace = await traces.next();
      if (trace.done) throw new InputError(`${file} has no trace for this answer`, place);
      if ((await answerer.allows(trace.value)) === answer.startsWith("O")) continue;
      answerer.print(
        `Test ${index} failed\n${answer.length > 3 ? `Test name: ${answer.slice(3)}` : ""}`,
      );
      return EXIT_USAGE_OR_WRONG_ANSWER;
    }
    answerer.print(`Ok, passed ${answers.length} tests.\n`);
    answerer.flush();
    // A pipe may stay open for ever, so only a file is searched for more.
    if (isFile && (await hasMore(traces))) {
      printWarning(`${file} goes on after the last answer; the rest was not checked`);
    }
    return EXIT_ANSWERED;
  } finally {
    await traces.return(undefined);
  }
}

function hasMore(traces: AsyncGenerator<History>): Promise<boolean> {
  return traces.next().then(
    ({ done }) => !done,
    () => true,
  );
}

/** With their line ends, which Axe prints as part of a test's name. */
function readLines(file: string): string[] {
  return orInputError(file, () => readFileSync(file, "utf8")).match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function orInputError<T>(file: string, access: () => T): T {
  try {
    return access();
  } catch (error) {
    throw new InputError(`cannot be read (${(error as NodeJS.ErrnoException).code})`, { file });
  }
}
