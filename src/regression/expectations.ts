import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { quoted } from "../history/words.js";
import type { ModelName } from "../models/table.js";

export const BASELINE_FORMAT = "seqcheck-baseline";

export type Decided = "consistent" | "inconsistent";
export type Verdicts = Map<ModelName, Decided>;

/** How comments and baselines spell verdicts, as Axe does. */
export const VERDICT_WORDS = { consistent: "OK", inconsistent: "NO" } as const;

const FORM = 'write "# expect: sc=NO tso=OK"';

/** What the `# expect:` comments of a trace say of some models. Throws InputError for any other. */
export function commentedVerdicts({ expectations, file }: History, models: ModelName[]): Verdicts {
  const verdicts: Verdicts = new Map();
  for (const { text, line } of expectations) {
    const fault = (cause: string): InputError => new InputError(cause, { file, line });
    const pairs = text.split("#")[0].match(/[^\s,]+/g);
    if (!pairs) throw fault(`the expectation is empty; ${FORM}`);
    for (const pair of pairs) {
      const [, name, word] = /^([^=]+)=(ok|no)$/i.exec(pair) ?? [];
      if (!name) throw fault(`${quoted(pair)} is neither MODEL=OK nor MODEL=NO; ${FORM}`);
      const model = models.find((known) => known.toLowerCase() === name.toLowerCase());
      if (!model) {
        throw fault(`unknown model ${quoted(name)}; choose from ${models.join(", ")}`);
      }
      const verdict = word.toUpperCase() === "OK" ? "consistent" : "inconsistent";
      if ((verdicts.get(model) ?? verdict) !== verdict) {
        throw fault(`${model} is expected to be both OK and NO`);
      }
      verdicts.set(model, verdict);
    }
  }
  return verdicts;
}
