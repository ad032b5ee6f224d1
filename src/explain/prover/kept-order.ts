import { NONE, type History } from "../../history/history.js";
import {
  ACQUIRE,
  BARRIER,
  FENCE,
  READ,
  RELEASE,
  SIGNAL,
  WAIT,
  WRITE,
} from "../../history/kinds.js";
import type { ModelName } from "../../models/table.js";
import type { Edge } from "../../engine/result.js";
import type { Parts } from "../parts.js";

type Keeps = (earlierKind: number, laterKind: number, sameAddress: boolean) => number | boolean;

/** The pairs of one thread that each model keeps in order without the help of a fence. */
const KEEPS: Partial<Record<ModelName, Keeps>> = {
  sc: () => true,
  tso: (earlier, later) => earlier & READ || later & WRITE,
  pso: (earlier, later, sameAddress) => earlier & READ || (later & WRITE && sameAddress),
  wmo: (earlier, later, sameAddress) => sameAddress && (earlier & READ || later & WRITE),
};

export function hasProofs(model: ModelName): boolean {
  return model in KEEPS;
}

/** The edges among some operations, given in ascending order, that hold whatever the loads read. */
export function* keptOrder(parts: Parts, model: ModelName, ids: number[]): Generator<Edge> {
  const { history } = parts;
  const { kinds, threads, addresses, responseTimes } = history.columns;
  const earlierOfThread = new Map<number, number[]>();
  for (const to of ids) {
    const earlier = earlierOfThread.get(threads[to]) ?? [];
    earlierOfThread.set(threads[to], earlier);
    let fenced = false;
    for (const from of kinds[to] === FENCE ? [] : earlier) {
      const answered = kinds[from] & READ ? (responseTimes?.[from] ?? NONE) : NONE;
      if (kinds[from] === FENCE) fenced = true;
      else if (KEEPS[model]?.(kinds[from], kinds[to], addresses[from] === addresses[to])) {
        yield { from, to, reason: "program-order" };
      } else if (fenced) yield { from, to, reason: "fence" };
      else if (answered !== NONE && answered < parts.requestTimeOf(to)) {
        yield { from, to, reason: "dependency" };
      }
    }
    earlier.unshift(to);
  }
  if (ids.some((id) => kinds[id] > FENCE)) yield* synchronisedOrder(history, ids);
}

/** A barrier operation stands for its thread's arrival. */
function* synchronisedOrder(history: History, ids: number[]): Generator<Edge> {
  const { kinds, threads, addresses, readValues } = history.columns;
  const turns = turnsOf(history, new Set(ids));
  for (const [from, turn] of turns) {
    for (const [other, otherTurn] of turns) {
      const sameLock = kinds[other] === ACQUIRE && addresses[other] === addresses[from];
      const answers =
        kinds[other] === WAIT &&
        readValues[from] === history.thread(other) &&
        readValues[other] === history.thread(from);
      const meets = kinds[other] === BARRIER && readValues[other] === readValues[from];
      if (kinds[from] === RELEASE && sameLock && turn < otherTurn) {
        yield { from, to: other, reason: "synchronisation" };
      } else if (kinds[from] === SIGNAL && answers && turn === otherTurn) {
        yield { from, to: other, reason: "synchronisation" };
      } else if (kinds[from] === BARRIER && meets && turn === otherTurn && other !== from) {
        for (const to of ids) {
          if (to > other && threads[to] === threads[other])
            yield { from, to, reason: "synchronisation" };
        }
      }
    }
  }
}

/** For a lock operation its grant; for any other, how often its thread has done the same. */
function turnsOf({ length, columns }: History, wanted: Set<number>): Map<number, number> {
  const { kinds, threads, addresses, readValues } = columns;
  const current = new Map<string, number>();
  const turns = new Map<number, number>();
  for (let id = 0; id < length; id++) {
    if (kinds[id] <= FENCE) continue;
    const locks = kinds[id] === ACQUIRE || kinds[id] === RELEASE;
    const key = `${threads[id]} ${locks ? `lock ${addresses[id]}` : `${kinds[id]} ${readValues[id]}`}`;
    const before = current.get(key) ?? 0;
    const turn = kinds[id] === ACQUIRE ? readValues[id] : locks ? before : before + 1;
    current.set(key, turn);
    if (wanted.has(id)) turns.set(id, turn);
  }
  return turns;
}
