import { readFileSync } from "node:fs";
import { checkSC, parseTraces } from "../../dist/src/index.js";
import {
  axe,
  groupedByThread,
  inRepository,
  median,
  node,
  saveTrace,
  seqcheck,
  timeInTurn,
} from "../measure.js";
import { ratio, seconds, table } from "../table.js";

export async function startUp() {
  const rows = [];
  for (const [verdict, data] of [
    ["consistent", 1],
    ["a violation, explained", 0],
  ]) {
    const file = saveTrace(`0: M[0] := 1\n0: M[1] := 1\n1: M[1] == 1\n1: M[0] == ${data}\n`);
    const commands = { bare: node("-e", "0"), ours: seqcheck("check", file) };
    const { bare, ours } = await timeInTurn(commands, 101);
    rows.push([
      verdict,
      seconds(bare.seconds),
      seconds(ours.seconds),
      ratio(ours.seconds / bare.seconds),
    ]);
  }
  return {
    text: table(["4 operations", "`node -e 0`", "`seqcheck check`", "Ratio"], rows),
  };
}

/** The median over rounds of the mean seconds for one history, after as many rounds to warm up. */
async function warmSeconds(histories, options, rounds) {
  const means = [];
  for (let round = 0; round < 2 * rounds; round++) {
    const start = performance.now();
    for (const history of histories) {
      const { verdict } = await checkSC(history, options);
      if (verdict !== "consistent") throw new Error(`${history.name} came out ${verdict}`);
    }
    means.push((performance.now() - start) / 1000 / histories.length);
  }
  return median(means.slice(rounds));
}

/** The four gem5 fixtures are of the paper's largest shape: 800 operations on 16 threads. */
export async function warm() {
  const COPIES = 50;
  const fixture = readFileSync(inRepository("fixtures/gem5/in-order.axe"), "utf8");
  const text = fixture.split("check\n").slice(0, -1).map(groupedByThread).join("");
  const histories = parseTraces(text);
  const batch = axe && axe("check", "SC", saveTrace(text.repeat(COPIES)));
  const { theirs } = await timeInTurn({ theirs: batch }, 3);
  const times = {
    "`checkSC`": await warmSeconds(histories, {}, 300),
    "Axe, in one batch": theirs?.seconds / (COPIES * histories.length),
    "`wsc+enum`, with its better solver": Math.min(
      await warmSeconds(histories, { strategy: "wsc+enum", solver: "sat" }, 5),
      await warmSeconds(histories, { strategy: "wsc+enum", solver: "z3" }, 5),
    ),
  };
  const [ours] = Object.values(times);
  const rows = Object.entries(times).map(([name, time]) => [
    name,
    seconds(time),
    ratio(time / ours),
  ]);
  return {
    text: table(["800 operations, 16 threads", "For each trace", "Ratio"], rows),
  };
}

export async function hard() {
  const check = seqcheck("check", inRepository("fixtures/hard/tests.axe"), "--json", "--quiet");
  const answers = readFileSync(inRepository("fixtures/hard/SC.txt"), "utf8").trim().split("\n");
  const runs = await timeInTurn(
    { auto: check, "wsc+enum": [...check, "--strategy", "wsc+enum"] },
    3,
  );
  const rows = Object.entries(runs).map(([strategy, run]) => {
    const verdicts = run.output
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).verdict);
    const right = answers.filter(
      (answer, index) =>
        verdicts[index] === (answer.startsWith("OK") ? "consistent" : "inconsistent"),
    );
    return [`\`${strategy}\``, `${right.length} of ${answers.length}`, seconds(run.seconds)];
  });
  return { text: table(["Strategy", "Decided rightly", "All together"], rows) };
}
