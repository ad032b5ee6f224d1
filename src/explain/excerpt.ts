import { HistoryBuilder } from "../history/builder.js";
import { History, INITIAL, NONE, type MemoryValue } from "../history/history.js";
import { LOADED_UNKNOWN } from "../history/marks.js";
import { renumberGrants } from "../decide/sync/removal.js";
import { ascending, type Parts } from "./parts.js";

/** Some parts of a history as a history of their own, with the original lines and new grants. */
export class Excerpt extends History {
  /** The original id of each operation. */
  readonly ids: number[];
  private readonly whole: History;

  /** A load whose source is not kept may look wrong and not be. */
  constructor(parts: Parts, kept: readonly number[]) {
    const sorted = ascending(kept);
    super(copyParts(parts, sorted).columns, parts.history);
    this.ids = sorted.slice(0, this.length);
    const { positions, instructions, spellings } = parts.history.columns;
    this.columns.positions = positions ? this.ids.map((id) => positions[id]) : this.ids;
    this.columns.spellings = spellings;
    this.columns.instructions = instructions && {
      ofOperation: Int32Array.from(this.ids, (id) => instructions.ofOperation[id]),
      notes: instructions.notes,
    };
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
  const { requestTimes, responseTimes, namedSources, widths, masks, marks } = history.columns;
  const builder = new HistoryBuilder({}, sorted.length);
  builder.startsUnknown = history.columns.startsUnknown;
  const code = (old: number): number => (old >= 0 ? old : builder.valueCode(history.value(old)));
  const copyAddress = (old: number): number =>
    old === NONE ? NONE : builder.addressIndex(addressNames[old]);
  // The width is spelled out, since the access that implied it may be gone.
  const copyStated = (when: "initial" | "final", old: number): void => {
    const { value, line } = history.columns[when].get(old) as MemoryValue;
    const width = parts.spans.widthOfStated(when, old);
    builder.setMemory(when, copyAddress(old), code(value), line, width);
  };
  const links = parts.linksAmong(sorted);
  const newIds =
    namedSources || links.size > 0
      ? new Map(sorted.map((part, id) => [part, id])).set(INITIAL, INITIAL)
      : undefined;
  const grants = renumberGrants(history, sorted);
  const hidden = parts.hiddenAmong?.(sorted);
  for (const part of sorted) {
    const address = copyAddress(parts.addressOf(part));
    for (const old of parts.initialsOf(part)) copyStated("initial", old);
    if (parts.isFinal(part)) {
      copyStated("final", parts.addressOf(part));
      continue;
    }
    const thread = builder.threadIndex(threadIds[threads[part]]);
    const isHidden = hidden?.has(part);
    const loaded = isHidden ? 0 : (grants.get(part) ?? code(readValues[part]));
    const id = builder.add(
      kinds[part],
      thread,
      address,
      loaded,
      code(writeValues[part]),
      lines[part],
    );
    if (widths?.[part]) builder.setWidth(id, widths[part]);
    if (masks?.[part]) builder.setMask(id, history.value(masks[part]));
    if (marks) builder.setMarks(id, marks[part] | (isHidden ? LOADED_UNKNOWN : 0));
    for (const { target, sort } of links.get(part) ?? []) {
      builder.addLink(id, newIds?.get(target) as number, sort);
    }
    if (requestTimes && responseTimes)
      builder.setTimes(id, requestTimes[part], responseTimes[part]);
    const source = newIds?.get(namedSources?.[part] ?? NONE);
    if (source !== undefined) builder.setSource(id, source);
  }
  return builder.build();
}
