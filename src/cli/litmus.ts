import { now } from "../engine/run.js";
import { judgeLitmusLog, type LitmusFile } from "../explore/litmus/judge.js";
import { litmus } from "../explore/litmus/litmus.js";
import { toLitmusSettings, type LitmusOptions } from "../explore/litmus/options.js";
import type { Refutation } from "../explore/litmus/why.js";
import { InputError } from "../history/input-error.js";
import { MEMORY_ORDER_NAMES } from "../models/table.js";
import { herdText, judgementsSummary, judgementText, refutationText } from "../report/litmus.js";
import { milliseconds, wholeNumber } from "./arguments.js";
import {
  defineCommand,
  EXIT_BAD_INPUT,
  EXIT_CONSISTENT,
  EXIT_INCONSISTENT,
  EXIT_UNKNOWN,
} from "./command.js";
import { litmusFilesIn, readWhole } from "./litmus-files.js";
import { modelFrom, modelOption } from "./model-option.js";
import { print, printProblem, printWarning } from "./output.js";
import { terminalStyle } from "./progress.js";

export const command = defineCommand({
  usage: "PATH... [options]",
  description:
    "Prints the final states that a model allows for litmus tests, as herd7 does. It reads herd's\n" +
    "files for RISC-V, AArch64 and x86, and looks for *.litmus in folders.",
  options: {
    model: modelOption(MEMORY_ORDER_NAMES, "that of the test's architecture"),
    results: {
      value: "LOG",
      help: "judge the states in a litmus7 log; exit 1 if one is forbidden",
    },
    why: { help: "show why an outcome is forbidden" },
    unroll: { value: "N", help: "how often a thread may jump back to one label (default: 2)" },
    timeout: { value: "SECONDS", help: "the most time for each test (default: no limit)" },
    json: { help: "print one JSON object for each test" },
  },
  examples: [
    "seqcheck litmus MP.litmus --why",
    "seqcheck litmus tests/ --json",
    "seqcheck litmus tests/ --results board.log",
  ],
  async run(paths, values) {
    const options = {
      model: (await modelFrom(values.model)) as LitmusOptions["model"],
      why: values.why,
      unroll: wholeNumber("unroll", values.unroll),
      timeoutMs: milliseconds("timeout", values.timeout),
    };
    // A bad option is told once, and not for each test.
    toLitmusSettings(options);
    if (paths.length === 0) {
      throw new InputError('litmus needs a file or a folder; see "seqcheck litmus --help"');
    }
    const session = new Session(options, values.json === true);
    const tests = litmusFilesIn(paths, session.complain);
    if (values.results) await session.judge(values.results, tests);
    else for await (const test of tests) await session.run(test).catch(session.complain);
    return session.exitCode;
  },
});

class Session {
  private readonly exitCodes = new Set<number>();
  private readonly textOptions = terminalStyle();

  constructor(
    private readonly options: LitmusOptions,
    private readonly json: boolean,
  ) {}

  /** A forbidden state on hardware stands even if other tests could not be read. */
  get exitCode(): number {
    const byRank = [EXIT_INCONSISTENT, EXIT_BAD_INPUT, EXIT_UNKNOWN];
    return byRank.find((code) => this.exitCodes.has(code)) ?? EXIT_CONSISTENT;
  }

  readonly complain = (error: unknown): void => {
    if (!(error instanceof InputError)) throw error;
    printProblem(error.message);
    this.exitCodes.add(EXIT_BAD_INPUT);
  };

  async run({ text, file }: LitmusFile): Promise<void> {
    const start = now();
    const result = await litmus(text, { ...this.options, file });
    const { cutOff, message, why } = result;
    if (this.json)
      print(jsonLine({ ...result, states: result.states.toSorted(), why: whyAsJson(why) }));
    else if (result.observation !== "Unknown") {
      print(herdText(result, (now() - start) / 1000));
      if (why !== undefined) print(refutationText(why, this.textOptions));
    }
    if (cutOff) {
      const cause = `the loop at "${cutOff.instruction}" was cut off, so states may be missing`;
      printWarning(`${file}:${cutOff.line}: ${cause}; --unroll raises the limit`);
    }
    if (message) {
      printProblem(`${file}: ${message}`);
      this.exitCodes.add(EXIT_UNKNOWN);
    }
  }

  async judge(path: string, files: AsyncIterable<LitmusFile>): Promise<void> {
    const log = await readWhole(path);
    const tests: LitmusFile[] = [];
    for await (const test of files) tests.push(test);
    const options = { ...this.options, file: log.file };
    const { judgements, problems } = await judgeLitmusLog(log.text, tests, options);
    problems.forEach(this.complain);
    for (const judgement of judgements) {
      if (judgement.verdict === "forbidden") this.exitCodes.add(EXIT_INCONSISTENT);
      if (judgement.verdict === "unknown") this.exitCodes.add(EXIT_UNKNOWN);
      if (this.json) {
        const forbidden = judgement.forbidden.map((seen) => ({
          ...seen,
          why: whyAsJson(seen.why),
        }));
        print(jsonLine({ ...judgement, forbidden }));
      } else print(judgementText(judgement, log.file, this.textOptions));
    }
    if (!this.json) print(judgementsSummary(judgements));
    if (judgements.every(({ verdict }) => verdict === "missing")) {
      this.complain(new InputError("none of its tests is among those given", { file: log.file }));
    }
  }
}

function jsonLine(object: object): string {
  return `${JSON.stringify(object)}\n`;
}

/** The explanation as the text form words it, since its ids mean nothing without the history. */
function whyAsJson(why: Refutation | null | undefined): object | null | undefined {
  return why && { state: why.state, text: refutationText(why, {}).trimEnd() };
}
