// A user's copy of a built-in table, against that model by its name. Each is a whole process.
import { writeFileSync } from "node:fs";
import { axeText } from "../dist/src/formats/axe-writer.js";
import { models } from "../dist/src/index.js";
import { simulate } from "../dist/src/simulator/index.js";
import { saveTrace, seqcheck, timeInTurn } from "./measure.js";
import { count, seconds, table } from "./table.js";

const THREADS = 16;
const OPERATIONS = Number(process.env.OPERATIONS ?? 1_000_000);
const CORES = { tso: "tso", ztso: "tso", rvwmo: "weak" };

const rows = [];
for (const [name, core] of Object.entries(CORES)) {
  const shape = { threads: THREADS, ops: OPERATIONS / THREADS, locations: 4096 };
  const { history } = simulate({ protocol: "mi", core, fences: 2, atomics: 2, ...shape });
  const trace = saveTrace(axeText(history));
  const copy = `${trace}.mjs`;
  writeFileSync(copy, `export default ${JSON.stringify({ ...models[name], name: "copy" })};`);
  const under = (model) => seqcheck("check", trace, "--model", model);
  const { builtIn, own } = await timeInTurn({ builtIn: under(name), own: under(copy) }, 5);
  if (!own.output.includes(": consistent under copy")) throw new Error(own.output);
  const ratio = (own.seconds / builtIn.seconds).toFixed(2);
  rows.push([name, count(OPERATIONS), seconds(builtIn.seconds), seconds(own.seconds), ratio]);
}
console.log(table(["Model", "Operations", "Built in", "A user's copy", "Ratio"], rows));
