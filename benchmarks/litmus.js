// `seqcheck litmus` on the corpus: its RISC-V tests in one run, and each of those that herd7 is slow on.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { answerOf, testsOf } from "../tests/litmus/corpus.js";
import { seqcheck, timeInTurn } from "./measure.js";
import { count, megabytes, ratio, seconds, table } from "./table.js";

const ROUNDS = 3;
/** `-speedcheck` is faster still, but then herd7 does not list the states. */
const HERD_AT_ITS_BEST = ["-optace", "true"];
const scratch = mkdtempSync(join(tmpdir(), "seqcheck-litmus-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** With the path of herd7 in HERD, it is timed too. Throws unless every answer is the expected one. */
async function row(label, tests) {
  const folder = mkdtempSync(join(scratch, "tests-"));
  const expected = new Map(tests.map((test) => [join(folder, test.file), test]));
  for (const [index, [path, { text }]] of [...expected].entries()) {
    mkdirSync(dirname(path), { recursive: true });
    // herd7 refuses a test whose name it has met before.
    writeFileSync(path, text.replace(/^\w+[ \t]+\S+/, `$&-${index}`));
  }
  const { ours, herd } = await timeInTurn(
    {
      ours: seqcheck("litmus", folder, "--json"),
      herd: process.env.HERD && [process.env.HERD, ...HERD_AT_ITS_BEST, ...expected.keys()],
    },
    ROUNDS,
    { herd: 1 },
  );
  const results = ours.output
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  const agrees = (result) =>
    isDeepStrictEqual(answerOf(result), answerOf(expected.get(result.file)));
  if (results.filter(agrees).length !== tests.length)
    throw new Error(`${label}: an answer is wrong`);
  if (herd && !herd.stopped && herd.output.match(/^Observation /gm)?.length !== tests.length)
    throw new Error(`${label}: herd7 did not answer every test`);
  return [
    label,
    count(results.reduce((sum, { states }) => sum + states.length, 0)),
    seconds(ours.seconds),
    megabytes(ours.megabytes),
    (herd?.stopped ? "> " : "") + ratio(herd?.seconds / ours.seconds),
  ];
}

const riscv = testsOf("riscv");
const rows = [await row(`${count(riscv.length)} RISC-V tests`, riscv)];
for (const test of testsOf("slow")) rows.push(await row(test.file.replace(".litmus", ""), [test]));
console.log(table(["Tests", "States", "Time", "Memory", "herd7's time over ours"], rows));
