import { ascendingSet } from "../../base/arrays.js";
import { shortened } from "../../base/wording.js";
import type { History } from "../../history/history.js";
import { displayedNote, displayedOperation, displayedTimes } from "../display.js";

const LINES_AROUND = 2;
const LONGEST_LINE = 200;

export interface SourceLine {
  /** Of the line, or of the operation where lines do not tell operations apart. */
  number: number;
  text: string;
  /** The operation of the core that it holds. */
  id?: number;
}

/** What surrounds some operations. */
export class Surroundings {
  /** Neighbouring operations written out again, until the text of the file takes their place. */
  lines: SourceLine[];
  isText = false;
  readonly byLine: boolean;
  private readonly idsByNumber: Map<number, number>;

  constructor(history: History, ids: number[]) {
    const neighbours = around(ids).filter((id) => id >= 0 && id < history.length);
    const numbers = new Set(neighbours.map((id) => history.line(id)));
    this.byLine = !numbers.has(undefined) && numbers.size === neighbours.length;
    const numberOf = (id: number): number => (this.byLine ? (history.line(id) as number) : id);
    this.idsByNumber = new Map(ids.map((id) => [numberOf(id), id]));
    this.lines = neighbours.map((id) => this.line(numberOf(id), lineOf(history, id)));
  }

  get wantedLines(): number[] {
    return this.byLine ? around([...this.idsByNumber.keys()]) : [];
  }

  useText(texts: Map<number, string>): void {
    if (!this.byLine || [...this.idsByNumber.keys()].some((number) => !texts.has(number))) return;
    const present = this.wantedLines.filter((number) => texts.has(number));
    this.lines = present.map((number) => this.line(number, texts.get(number) as string));
    this.isText = true;
  }

  private line(number: number, text: string): SourceLine {
    return { number, text: shortened(text, LONGEST_LINE), id: this.idsByNumber.get(number) };
  }
}

function lineOf(history: History, id: number): string {
  const note = displayedNote(history, id);
  const operation = displayedOperation(history, id) + displayedTimes(history, id);
  return `${history.thread(id)}: ${operation}${note && ` # ${note}`}`;
}

function around(numbers: number[]): number[] {
  const offsets = Array.from({ length: 2 * LINES_AROUND + 1 }, (_, at) => at - LINES_AROUND);
  return ascendingSet(numbers.flatMap((number) => offsets.map((offset) => number + offset)));
}
