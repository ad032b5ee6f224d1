import { existsSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import type { Baseline, Changes } from "./baseline.js";
import type { Plan } from "./plan.js";
import type { Subject, TestResult } from "./work.js";

/** How a run differs from its baseline. */
export class Ledger {
  readonly counts = { added: 0, changed: 0, removed: 0 };
  private readonly changes: Changes = new Map();

  constructor(private readonly baseline: Baseline) {}

  /** Notes a verdict that is new or has changed. What comments expect stays in the comments. */
  record(result: TestResult): void {
    const { model, verdict, expectedBy } = result;
    if (!model || !verdict || verdict === "unknown" || expectedBy === "comment") return;
    if (expectedBy === "baseline" && verdict === result.expected) return;
    const key = this.baseline.keyOf(result);
    this.changes.set(key, (this.changes.get(key) ?? new Map()).set(model, verdict));
    this.counts[expectedBy === "baseline" ? "changed" : "added"]++;
  }

  remove(subject: Subject): void {
    this.changes.set(this.baseline.keyOf(subject), null);
    this.counts.removed++;
  }

  /** The entries that the plan covers and whose traces are certainly gone, once it has run. */
  *vanished(plan: Plan): Generator<Subject> {
    const roots = plan.paths.map((path) => resolve(path));
    for (const key of this.baseline.entries.keys()) {
      const trace = this.baseline.traceOf(key);
      if (!trace) continue;
      const { path, index } = trace;
      const gone = plan.lists(path)
        ? plan.lacks(path, index)
        : plan.minds(index) && roots.some((root) => isInside(root, path)) && !existsSync(path);
      if (gone) yield { file: relative(".", path), index };
    }
  }

  save(): Promise<void> {
    return this.baseline.update(this.changes);
  }
}

function isInside(folder: string, path: string): boolean {
  return path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}
