// Runs every litmus test of the corpus, or the sets named as arguments, and lists those that differ.
import { isDeepStrictEqual } from "node:util";
import { litmus } from "../../dist/src/explore/litmus/litmus.js";
import { answerOf, SETS, testsOf } from "./corpus.js";

for (const set of process.argv.length > 2 ? process.argv.slice(2) : SETS) {
  const tests = testsOf(set);
  let agreed = 0;
  for (const test of tests) {
    const answer = await litmus(test.text).then(answerOf, (error) => error.message);
    if (isDeepStrictEqual(answer, answerOf(test))) agreed++;
    else console.log(test.file, { expected: answerOf(test), found: answer });
  }
  console.log(`${set}: ${agreed} of ${tests.length} agree`);
  if (agreed < tests.length) process.exitCode = 1;
}
