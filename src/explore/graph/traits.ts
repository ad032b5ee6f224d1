import { traitsOf, traitsOfHalf } from "../../decide/lowering/events.js";
import type { History } from "../../history/history.js";
import { RMW } from "../../history/kinds.js";

const probe = { columns: { kinds: [0], marks: [0] } };

function lone(kind: number, marks: number): History {
  probe.columns.kinds[0] = kind;
  probe.columns.marks[0] = marks;
  return probe as unknown as History;
}

export function traitsOfAccess(kind: number, marks: number): number {
  return traitsOf(lone(kind, marks), 0);
}

export function traitsOfAtomicHalf(marks: number, half: number): number {
  return traitsOfHalf(lone(RMW, marks), 0, half);
}
