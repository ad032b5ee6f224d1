import type { History } from "../history/history.js";
import { counted, shortened, withCommas } from "../base/wording.js";
import type { Result, Verdict } from "../engine/result.js";

/** Such as "run.axe, trace 3 (seed 17)". It still has to be escaped. */
export function traceTitle({
  file,
  index,
  name,
}: Pick<History, "file" | "index" | "name">): string {
  return `${file === undefined ? "" : `${file}, `}trace ${index}${name ? ` (${shortened(name, 200)})` : ""}`;
}

export function verdictText(result: Result, strongest = false): string {
  const size = counted(result.stats.operations, "operation");
  const text = `${result.verdict} under ${result.model}`;
  if (result.verdict === "unknown") return `${text}, ${size}: ${result.message}`;
  if (!strongest) return `${text}, ${size}`;
  const rank =
    result.verdict === "consistent" ? "the strongest model that allows it" : "the weakest model";
  return `${text} (${rank}), ${size}`;
}

/** Such as "3 traces: 1 consistent, 2 inconsistent". */
export function tallyText(counts: Record<Verdict, number>): string {
  const found = Object.entries(counts).filter(([, count]) => count > 0);
  const total = counted(
    found.reduce((sum, [, count]) => sum + count, 0),
    "trace",
  );
  const parts = found.map(([verdict, count]) => `${withCommas(count)} ${verdict}`);
  return found.length > 0 ? `${total}: ${parts.join(", ")}` : total;
}
