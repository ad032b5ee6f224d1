// node benchmarks/methods.js [METHOD...]
// Switches each method of the schedule off in turn, on traces that between them need them all.
import { SWITCHED_OFF } from "../dist/src/engine/methods.js";
import { check } from "../dist/src/index.js";
import { METHOD_CASES } from "./method-cases.js";
import { ratio, seconds, table } from "./table.js";

const TIMEOUT_MS = 1000 * (process.env.TIMEOUT ?? 5);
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

/** By method: where its absence costs the most, and where it saves the most. */
const effects = new Map();
for (const [name, makeCase] of Object.entries(METHOD_CASES)) {
  const [history, options] = makeCase();
  asked = new Set();
  const first = await timeWithout(undefined, history, options);
  const methods = [...asked].filter((method) => chosen.length === 0 || chosen.includes(method));
  // The first check also compiles what it needs.
  const usual =
    first.verdict === "unknown" ? first : await timeWithout(undefined, history, options);
  for (const method of methods) {
    const without = await timeWithout(method, history, options);
    const verdicts = new Set([usual.verdict, without.verdict, "unknown"]);
    if (verdicts.size > 2) throw new Error(`${name} gets another verdict without "${method}"`);
    const effect = { name, ...without, usual: usual.time, loss: without.time - usual.time };
    effects.set(method, [...(effects.get(method) ?? []), effect]);
    if (process.env.VERBOSE)
      console.error(name, "|", method, seconds(usual.time), seconds(without.time));
  }
}

const rows = [...effects].map(([method, cases]) => {
  const { name, verdict, time, usual } = cases.reduce((worst, next) =>
    next.loss > worst.loss ? next : worst,
  );
  const atLeast = verdict === "unknown" ? "> " : "";
  return [method, name, seconds(usual), atLeast + seconds(time), atLeast + ratio(time / usual)];
});
console.log(table(["Method", "Where it is missed most", "With it", "Without", "Ratio"], rows));
