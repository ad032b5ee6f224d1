import { closeSync, ftruncateSync, openSync, writeSync } from "node:fs";
import { replaceFile } from "../formats/replace-file.js";
import { prepareReport } from "./report-file.js";
import { detailsOf, titleOf } from "./wording.js";
import type { TestResult } from "./work.js";
import { now } from "../engine/run.js";
import { markupText } from "../report/escape.js";

/** The counts are padded to this width, so that they can be rewritten in place. */
const TOTALS_WIDTH = 100;
const CLOSING = "  </testsuite>\n</testsuites>\n";
const UNFINISHED: TestResult = {
  status: "error",
  file: "seqcheck test",
  message: "the run did not finish",
};

/**
 * JUnit XML that is a whole document after every `flush`. Until `close` it ends with an error, so
 * that a run which was killed does not look as if it had passed.
 */
export class JunitFile {
  private readonly descriptor: number;
  private readonly startedAt = now();
  private readonly totals = { tests: 0, failures: 0, errors: 0 };
  private unwritten = "";
  /** Where the next test case goes. */
  private offset: number;

  constructor(
    path: string,
    private readonly suiteName: string,
  ) {
    const opening = this.opening(1);
    prepareReport(path, "XML");
    replaceFile(path, opening + testCase(UNFINISHED) + CLOSING);
    this.descriptor = openSync(path, "r+");
    this.offset = Buffer.byteLength(opening);
  }

  add(result: TestResult): void {
    this.totals.tests++;
    if (result.status !== "pass") this.totals[result.status === "fail" ? "failures" : "errors"]++;
    this.unwritten += testCase(result);
  }

  flush(): void {
    this.write(testCase(UNFINISHED), 1);
  }

  close(): void {
    this.write("", 0);
    closeSync(this.descriptor);
  }

  private write(extraCases: string, extraErrors: number): void {
    const end = this.writeAt(this.offset, this.unwritten + extraCases + CLOSING);
    ftruncateSync(this.descriptor, end);
    this.writeAt(0, this.opening(extraErrors));
    this.offset += Buffer.byteLength(this.unwritten);
    this.unwritten = "";
  }

  private writeAt(offset: number, text: string): number {
    const bytes = Buffer.from(text);
    for (let done = 0; done < bytes.length;) {
      done += writeSync(this.descriptor, bytes, done, bytes.length - done, offset + done);
    }
    return offset + bytes.length;
  }

  private opening(extraErrors: number): string {
    const { tests, failures, errors } = this.totals;
    const counts = `tests="${tests + extraErrors}" failures="${failures}" errors="${errors + extraErrors}"`;
    const totals = `${counts} time="${seconds(now() - this.startedAt)}">`.padEnd(TOTALS_WIDTH);
    return `<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="seqcheck" ${totals}
  <testsuite name="${markupText(this.suiteName)}" ${totals}
`;
  }
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

function testCase(result: TestResult): string {
  const { status, file, name, model, reason, message = "", stats } = result;
  const group = file ?? name?.replace(/ --seed \d+/, "") ?? "";
  const title = titleOf(result) + (model ? ` under ${model}` : "");
  const start = `    <testcase classname="${markupText(group)}" name="${markupText(title)}" time="${seconds(stats?.timeMs.total ?? 0)}"`;
  if (status === "pass") return `${start}/>\n`;
  const tag = status === "fail" ? "failure" : "error";
  const type = status === "unknown" ? status : (reason ?? result.verdict ?? "input");
  const text = markupText(`${message}\n${detailsOf(result)}`);
  return `${start}>
      <${tag} type="${type}" message="${markupText(message)}">${text}</${tag}>
    </testcase>\n`;
}
