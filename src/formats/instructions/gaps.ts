import { withCommas } from "../../base/wording.js";
import { warn, type Source } from "../reader.js";

/** What a log can fail to show, as the warning counts it. */
const GAPS = {
  loaded: ["the value of", "load", "loads"],
  stored: ["the value of", "store", "stores"],
  address: ["the address of", "load", "loads"],
  width: ["the width of", "access", "accesses"],
  outcome: ["the outcome of", "conditional store", "conditional stores"],
  barrier: ["the option of", "barrier", "barriers"],
  call: ["the data of", "system call", "system calls"],
  device: ["the device behind", "access", "accesses"],
} as const;

export type Gap = keyof typeof GAPS;

/** Counts what a log does not show, for one warning. */
export class Gaps {
  private readonly counts = new Map<Gap, number>();
  private readonly remarks = new Set<string>();
  private firstLine: number | undefined;

  constructor(private readonly source: Source) {}

  add(gap: Gap, line: number): void {
    this.counts.set(gap, (this.counts.get(gap) ?? 0) + 1);
    this.firstLine ??= line;
  }

  /** Something else that weakens the check, as a clause. */
  remark(clause: string): void {
    this.remarks.add(clause);
  }

  /** `programTells`: what the program's file would supply, if it was not given. */
  report(programTells: string | undefined): void {
    const clauses = [...this.remarks];
    const counts = (Object.keys(GAPS) as Gap[]).flatMap((gap) => {
      const count = this.counts.get(gap);
      const [what, one, several] = GAPS[gap];
      return count ? `${what} ${withCommas(count)} ${count === 1 ? one : several}` : [];
    });
    const last = counts.pop();
    if (last) {
      const list = counts.length > 0 ? `${counts.join(", ")} or ${last}` : last;
      clauses.unshift(`the log does not show ${list}, which weakens the check`);
    }
    if (clauses.length === 0) return;
    if (this.counts.has("barrier"))
      clauses.push("such a barrier counts as a full one, as gem5 runs it");
    if (programTells) clauses.push(`--program FILE would supply ${programTells}`);
    warn(this.source, clauses.join("; "), this.firstLine);
  }

  has(gap: Gap): boolean {
    return this.counts.has(gap);
  }
}
