import { baselineOf, timeTrace } from "./measure.js";
import { megabytes, ratio, seconds, table } from "./table.js";

/** A table in which the cases of each series are compared with its first. */
export async function compareWithFirst(heading, series) {
  const rows = [];
  for (const cases of series) {
    let first;
    for (const { label, model = "sc", makeText } of cases) {
      const text = makeText();
      const options = { model, rounds: 3, baseline: first };
      const { ours, reading, baseline = ours } = await timeTrace(text, options);
      first ??= baselineOf(text);
      rows.push([
        label,
        model,
        seconds(reading.seconds),
        seconds(ours.seconds),
        ratio(ours.seconds / baseline.seconds),
        megabytes(ours.megabytes),
      ]);
    }
  }
  return table([heading, "Model", "Reading alone", "seqcheck", "Ratio", "Memory"], rows);
}
