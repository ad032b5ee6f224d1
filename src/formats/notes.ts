import { withCommas } from "../base/wording.js";
import { warn, type Source } from "./reader.js";

/** Warnings that many lines may earn. Each is given once, at its first line, with a count. */
export class Notes {
  private readonly notes = new Map<string, { line: number; others: number }>();

  add(message: string, line: number): void {
    const note = this.notes.get(message);
    if (note) note.others++;
    else this.notes.set(message, { line, others: 0 });
  }

  report(source: Source): void {
    for (const [message, { line, others }] of this.notes) {
      warn(source, others ? `${message} (and ${withCommas(others)} more like it)` : message, line);
    }
  }
}
