import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { verify } from "../../src/explain/verify.js";
import { judgeLitmusLog } from "../../src/explore/litmus/judge.js";
import { litmus } from "../../src/explore/litmus/litmus.js";
import { seqcheck } from "../support/cli.js";
import { corpus, hasCorpus } from "../support/paths.js";
import { answerOf, SETS, testsOf } from "./corpus.js";

const SAMPLE_SIZE = 200;
const hardware = (name) => corpus("litmus", "hardware", name);

function sampleOf(set, size) {
  const random = new Random(Number(process.env.SEED ?? 1979));
  const tests = testsOf(set);
  return tests.filter(() => random.chance(size / tests.length));
}

describe.skipIf(!hasCorpus)("the corpus of litmus tests", { tags: "sweep" }, () => {
  test.each(SETS)("a sample of %s has the expected states", async (set) => {
    const sample = sampleOf(set, SAMPLE_SIZE);
    expect(sample.length).toBeGreaterThan(10);
    for (const expected of sample) {
      expect(answerOf(await litmus(expected.text)), expected.file).toEqual(answerOf(expected));
    }
  });

  test.each(["riscv", "aarch64", "aarch64-mixed", "x86"])(
    "the verifier confirms why outcomes of %s are forbidden",
    async (set) => {
      let confirmed = 0;
      for (const { text, file } of sampleOf(set, 40)) {
        const { why } = await litmus(text, { why: true });
        if (!why) continue;
        expect(verify(why.history, why.explanation), file).toBe(true);
        confirmed++;
      }
      expect(confirmed).toBeGreaterThan(0);
    },
  );

  test("store buffering on an x86 machine fails under sc alone", () => {
    const args = ["litmus", hardware("SB.litmus"), "--results", hardware("SB.log")];
    expect(seqcheck(args).status).toBe(0);
    const { status, stdout } = seqcheck([...args, "--model", "sc"]);
    expect(status).toBe(1);
    expect(stdout).toContain("SB.log:24: sc forbids 0:EAX=0; 1:EAX=0; in SB");
  });

  test("a RISC-V board shows only allowed states, but for a test that has changed", async () => {
    const log = gunzipSync(readFileSync(hardware("u540.log.gz"))).toString();
    const { judgements, problems } = await judgeLitmusLog(log, testsOf("riscv"));
    expect(problems).toEqual([]);
    expect(judgements).toHaveLength(3318);
    expect(judgements.filter(({ verdict }) => verdict !== "allowed")).toMatchObject([
      { name: "PPOCA", verdict: "forbidden" },
    ]);
  });
});
