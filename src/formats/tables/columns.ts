import { InputError } from "../../history/input-error.js";
import { quoted } from "../../history/words.js";
import { columnOf, type Column } from "./header.js";

/** A column like these changes what its row means, so it is not passed over in silence. */
const TELLING =
  /mask|str(?:o?be?)\b|byte.?en|^(?:success|ok|valid|failed?|status|trace|test|run|seed|\d+|0x\w+)$/i;

/** A column for each title, or undefined for one that is passed over. Errors have no place. */
export function chooseColumns(
  titles: string[],
  warn: (cause: string) => void,
): (Column | undefined)[] {
  const columns = titles.map(columnOf);
  const groupOf = ({ role }: Column): string =>
    role === "writes" ? "op" : role === "bits" || role === "bytes" ? "width" : role;
  const rank = ({ role, yields }: Column): number => Number(yields) + Number(role === "writes");
  return columns.map((column, position) => {
    const title = titles[position];
    if (!column) {
      if (TELLING.test(title))
        warn(`the column ${quoted(title)} is passed over, so it changes no row`);
      return undefined;
    }
    const rivals = columns.flatMap((other) =>
      other && other !== column && groupOf(other) === groupOf(column) ? other : [],
    );
    const better = rivals.find((other) => rank(other) < rank(column));
    if (better) {
      warn(`the column ${quoted(title)} is passed over in favour of ${quoted(better.title)}`);
      return undefined;
    }
    const twin = rivals.find((other) => rank(other) === rank(column));
    if (!twin) return column;
    const both = `${quoted(title)} and ${quoted(twin.title)} could both give the ${groupOf(column)}`;
    const what = /^re[qs]/.test(column.role) ? `${both} time` : both;
    throw new InputError(`the header is ambiguous: ${what}; rename or remove one`);
  });
}
