// node benchmarks/methods.js [METHOD...]
// Switches each method of the schedule off in turn, on traces that between them need them all.
import { SWITCHED_OFF } from "../dist/src/engine/methods.js";
import { check } from "../dist/src/index.js";
import { METHOD_CASES } from "./method-cases.js";
import { ratio, seconds, table } from "./table.js";

const TIMEOUT_MS = 1000 * (process.env.TIMEOUT ?? 8);
const NOISE_SECONDS = 0.1;
const chosen = process.argv.slice(2);

/** The schedule asks about a method when its turn comes. */
let asked = new Set();
SWITCHED_OFF.has = (name) => (asked.add(name), Set.prototype.has.call(SWITCHED_OFF, name));

async function timeWithout(method, history, options) {
  SWITCHED_OFF.clear();
  if (method) SWITCHED_OFF.add(method);
  const { verdict, stats } = await check(history, { ...options, timeoutMs: TIMEOUT_MS });
  return { verdict, time: stats.timeMs.total / 1000 };
}

/** The best of a few turns each, since one check's time can be off by half. */
async function compare(method, { name, history, options }, turns) {
  const [usual, without] = [[], []];
  for (let turn = 0; turn < turns; turn++) {
    usual.push(await timeWithout(undefined, history, options));
    if (without[0]?.verdict !== "unknown")
      without.push(await timeWithout(method, history, options));
  }
  const best = (checks) => checks.toSorted((left, right) => left.time - right.time)[0];
  return { name, usual: best(usual).time, ...best(without) };
}

/** By method: the cases that ask for it, and what one check without it loses. */
const losses = new Map();
for (const [name, makeCase] of Object.entries(METHOD_CASES)) {
  const [history, options] = makeCase();
  asked = new Set();
  // The first check also compiles what it needs.
  await timeWithout(undefined, history, options);
  const methods = [...asked].filter((method) => chosen.length === 0 || chosen.includes(method));
  const usual = await timeWithout(undefined, history, options);
  for (const method of methods) {
    const without = await timeWithout(method, history, options);
    const verdicts = new Set([usual.verdict, without.verdict, "unknown"]);
    if (verdicts.size > 2) throw new Error(`${name} gets another verdict without "${method}"`);
    const loss = without.time / (usual.time + NOISE_SECONDS);
    losses.set(method, [...(losses.get(method) ?? []), { name, history, options, loss }]);
    if (process.env.VERBOSE)
      console.error(name, "|", method, seconds(usual.time), seconds(without.time));
  }
}

const rows = [];
for (const [method, cases] of losses) {
  const compared = [];
  for (const suspect of cases.toSorted((left, right) => right.loss - left.loss).slice(0, 3))
    compared.push(await compare(method, suspect, 3));
  const { name, verdict, time, usual } = compared.reduce((left, right) =>
    right.time / right.usual > left.time / left.usual ? right : left,
  );
  const atLeast = verdict === "unknown" ? "> " : "";
  rows.push([method, name, seconds(usual), atLeast + seconds(time), atLeast + ratio(time / usual)]);
}
console.log(table(["Method", "Where it is missed most", "With it", "Without", "Ratio"], rows));
