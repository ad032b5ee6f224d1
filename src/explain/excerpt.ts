import { HistoryBuilder } from "../history/builder.js";
import { History, INITIAL, NONE } from "../history/history.js";
import { renumberGrants } from "../decide/sync/removal.js";
import { ascending, type Parts } from "./parts.js";

/** Some parts of a history as a history of their own, with the original lines and new grants. */
export class Excerpt extends History {
  /** The original id of each operation. */
  readonly ids: number[];
  private readonly whole: History;

  /** `kept` must hold all that its parts need. */
  constructor(parts: Parts, kept: readonly number[]) {
    const sorted = ascending(kept);
    super(copyParts(parts, sorted).columns, parts.history);
    this.ids = sorted.slice(0, this.length);
    this.whole = parts.history;
  }

  /** The ids here of the operations among some parts. */
  idsOf(parts: readonly number[]): number[] {
    const wanted = new Set(parts);
    return [...this.ids.keys()].filter((id) => wanted.has(this.ids[id]));
  }

  override where(id: number): string {
    return this.whole.where(this.ids[id]);
  }
}

function copyParts(parts: Parts, sorted: number[]): History {
  const { history } = parts;
  const { kinds, threads, readValues, writeValues, lines, threadIds, addressNames } =
    history.columns;
  const { requestTimes, responseTimes, namedSources, initial, final } = history.columns;
  const builder = new HistoryBuilder({}, sorted.length);
  const code = (old: number): number => (old >= 0 ? old : builder.valueCode(history.value(old)));
  const newIds =
    namedSources && new Map(sorted.map((part, id) => [part, id])).set(INITIAL, INITIAL);
  const lastRequests: number[] = [];
  const grants = renumberGrants(history, sorted);
  for (const part of sorted) {
    const oldAddress = parts.addressOf(part);
    const address = oldAddress === NONE ? NONE : builder.addressIndex(addressNames[oldAddress]);
    const start = initial.get(oldAddress);
    if (start && parts.needsInitialValue(part)) {
      builder.setMemory("initial", address, code(start.value), start.line);
    }
    const end = parts.isFinal(part) && final.get(oldAddress);
    if (end) {
      builder.setMemory("final", address, code(end.value), end.line);
      continue;
    }
    const thread = builder.threadIndex(threadIds[threads[part]]);
    const [loaded, stored] = [grants.get(part) ?? code(readValues[part]), code(writeValues[part])];
    const id = builder.add(kinds[part], thread, address, loaded, stored, lines[part]);
    if (requestTimes && responseTimes) {
      // Where times go backwards, an operation must not inherit a later one than it had.
      const inherits =
        requestTimes[part] === NONE && !(lastRequests[thread] > parts.requestTimeOf(part));
      if (!inherits) lastRequests[thread] = parts.requestTimeOf(part);
      builder.setTimes(id, inherits ? NONE : lastRequests[thread], responseTimes[part]);
    }
    const source = newIds?.get(namedSources?.[part] ?? NONE);
    if (source !== undefined) builder.setSource(id, source);
  }
  return builder.build();
}
