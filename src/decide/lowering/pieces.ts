import { groupByKey } from "../../base/arrays.js";
import { inSlices, type Task } from "../../base/task.js";
import { History, INITIAL, NONE, type Columns, type MemoryValue } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import { READ, RMW, WRITE } from "../../history/kinds.js";
import { LIMITS } from "../../history/limits.js";
import { LinkList, PAIRED } from "../../history/links.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../../history/marks.js";
import { grainOf, type Cells } from "./cells.js";
import { FALLS_APART, traitsOf, traitsOfHalf, type Events } from "./events.js";
import { ValueSlicer } from "./value-slicer.js";

/** A history whose operations stand for parts of another's, and are named as those are. */
export class Pieces extends History {
  private cachedFirstPieces: Int32Array | undefined = undefined;

  constructor(
    columns: Columns,
    readonly whole: History,
    /** The id in `whole` of each piece. */
    readonly owners: Int32Array,
    /** Where accesses were cut: how many bytes into its access each piece starts. */
    readonly offsets: Uint8Array = new Uint8Array(0),
  ) {
    super(columns, whole);
  }

  /** By id in `whole`, and then the number of pieces. */
  get firstPieces(): Int32Array {
    return (this.cachedFirstPieces ??= groupByKey(this.owners, this.whole.length).start);
  }

  override where(id: number): string {
    return this.whole.where(this.owners[id]);
  }
}

/** Cuts each access into its cells, and if asked, each atomic into its load and its store. */
export function cutEvents(history: History, cells: Cells, splitsAtomics: boolean): Task<Events> {
  return new Cutter(history, cells, splitsAtomics).cut();
}

class Cutter {
  private readonly columns: Columns;
  private readonly events: Events & { joinsNext: Uint8Array };
  private readonly owners: Int32Array;
  private readonly offsets: Uint8Array;
  /** By operation. */
  private readonly firstEvents: Int32Array;
  private readonly links = new LinkList();
  private readonly slicer: ValueSlicer;
  private eventCount = 0;
  private pieceCount = 0;

  constructor(
    private readonly history: History,
    private readonly cells: Cells,
    private readonly splitsAtomics: boolean,
  ) {
    const { events, pieces } = this.count();
    const given = history.columns;
    this.columns = {
      ...given,
      kinds: new Uint8Array(pieces),
      threads: new Int32Array(pieces),
      addresses: new Int32Array(pieces),
      readValues: new Float64Array(pieces),
      writeValues: new Float64Array(pieces),
      lines: new Uint32Array(pieces),
      requestTimes: given.requestTimes && new Float64Array(pieces),
      responseTimes: given.responseTimes && new Float64Array(pieces),
      namedSources: given.namedSources && new Int32Array(pieces).fill(NONE),
      marks: given.marks && new Uint16Array(pieces),
      widths: undefined,
      masks: undefined,
      links: undefined,
      instructions: undefined,
      positions: undefined,
      addressNames: cells.names,
      largeValues: given.largeValues.slice(),
    };
    this.slicer = new ValueSlicer(this.columns.largeValues);
    this.columns.initial = this.cutStated("initial");
    this.columns.final = this.cutStated("final");
    this.owners = new Int32Array(pieces);
    this.offsets = new Uint8Array(pieces);
    this.firstEvents = new Int32Array(history.length + 1);
    this.events = {
      pieces: new Pieces(this.columns, history, this.owners, this.offsets),
      traits: new Uint16Array(events),
      firstPieces: new Int32Array(events + 1),
      eventOfPiece: new Int32Array(pieces),
      operations: new Int32Array(events),
      links: undefined,
      joinsNext: new Uint8Array(pieces),
    };
  }

  *cut(): Task<Events> {
    const { history, events } = this;
    yield* inSlices(history.length, (first, end) => this.addOperations(first, end));
    this.nameSources();
    if (history.columns.links || this.eventCount > history.length)
      events.links = this.links.toLinks(this.eventCount);
    return { ...events, joinsNext: events.joinsNext.includes(1) ? events.joinsNext : undefined };
  }

  private addOperations(first: number, end: number): void {
    const { history } = this;
    for (let id = first; id < end; id++) {
      if (this.splits(id)) {
        const load = this.addEvent(id, READ, traitsOfHalf(history, id, READ));
        this.links.add(this.addEvent(id, WRITE, traitsOfHalf(history, id, WRITE)), load, PAIRED);
      } else this.addEvent(id, history.columns.kinds[id], traitsOf(history, id));
      this.firstEvents[id + 1] = this.eventCount;
    }
  }

  private splits(id: number): boolean {
    return this.splitsAtomics && this.history.columns.kinds[id] === RMW;
  }

  private count(): { events: number; pieces: number } {
    const { history, cells } = this;
    const { addresses, widths, masks } = history.columns;
    const total = { events: 0, pieces: 0 };
    for (let id = 0; id < addresses.length; id++) {
      const [address, events] = [addresses[id], this.splits(id) ? 2 : 1];
      total.events += events;
      const first = address === NONE ? NONE : cells.first(address);
      const end = address === NONE ? NONE + 1 : cells.end(address, widths?.[id] ?? 0);
      total.pieces += events * (end - first);
      for (let cell = first; masks?.[id] && cell < end; cell++)
        if (!history.enables(id, cells.offsetOf(cell, address))) total.pieces -= events;
    }
    return total;
  }

  private addEvent(id: number, kind: number, traits: number): number {
    const { history, cells, events, columns, offsets } = this;
    const { kinds, addresses, readValues, writeValues, widths, masks, links } = history.columns;
    const event = this.eventCount++;
    const address = addresses[id];
    const first = address === NONE ? NONE : cells.first(address);
    const end = address === NONE ? NONE + 1 : cells.end(address, widths ? widths[id] : 0);
    const grain = end - first > 1 && kinds[id] !== RMW ? grainOf(history, id) : LIMITS.widthBytes;
    const firstPiece = this.pieceCount;
    events.traits[event] = traits;
    for (let cell = first; cell < end; cell++) {
      const offset = cell === first ? 0 : cells.offsetOf(cell, address);
      if (masks && !history.enables(id, offset)) continue;
      const piece = this.addPiece(id, kind, cell, event);
      offsets[piece] = offset;
      if (piece === firstPiece) continue;
      // A grain is a power of two, so two offsets within one differ only in the bits below it.
      if ((offset ^ offsets[piece - 1]) < grain) events.joinsNext[piece - 1] = 1;
      else events.traits[event] |= FALLS_APART;
    }
    const isCut = end - first > 1;
    if (kind !== WRITE) this.spread(readValues[id], isCut, columns.readValues, firstPiece);
    if (kind & WRITE) this.spread(writeValues[id], isCut, columns.writeValues, firstPiece);
    events.operations[event] = id;
    events.firstPieces[event + 1] = this.pieceCount;
    for (let link = links?.start[id] ?? 0; links && link < links.start[id + 1]; link++) {
      this.links.add(event, this.firstEvents[links.targets[link]], links.sorts[link]);
    }
    return event;
  }

  private addPiece(id: number, kind: number, cell: number, event: number): number {
    const { columns } = this;
    const { threads, lines, marks, requestTimes, responseTimes } = this.history.columns;
    const piece = this.pieceCount++;
    this.owners[piece] = id;
    this.events.eventOfPiece[piece] = event;
    columns.kinds[piece] = kind;
    columns.threads[piece] = threads[id];
    columns.addresses[piece] = cell;
    columns.lines[piece] = lines[id];
    if (marks && columns.marks) {
      const ofOtherHalf = kind === READ ? STORED_UNKNOWN : kind === WRITE ? LOADED_UNKNOWN : 0;
      columns.marks[piece] = marks[id] & ~ofOtherHalf;
    }
    if (requestTimes && columns.requestTimes) columns.requestTimes[piece] = requestTimes[id];
    if (responseTimes && columns.responseTimes) columns.responseTimes[piece] = responseTimes[id];
    return piece;
  }

  /** Gives each piece of the latest event, from `piece` on, its cell's part of the value. */
  private spread(code: number, isCut: boolean, codes: Float64Array, piece: number): void {
    if (!isCut) return void (codes[piece] = code);
    this.slicer.take(code);
    for (; piece < this.pieceCount; piece++) {
      const width = this.cells.widthOf(this.columns.addresses[piece]);
      codes[piece] = this.slicer.part(this.offsets[piece], width);
    }
  }

  /** A named source has the width and mask of its load, so their pieces correspond. */
  private nameSources(): void {
    const { firstEvents, columns } = this;
    const { firstPieces } = this.events;
    this.history.columns.namedSources?.forEach((source, id) => {
      if (source === NONE || !columns.namedSources) return;
      const [first, end] = [firstPieces[firstEvents[id]], firstPieces[firstEvents[id] + 1]];
      for (let piece = first; piece < end; piece++) {
        columns.namedSources[piece] =
          source === INITIAL ? INITIAL : firstPieces[firstEvents[source + 1] - 1] + piece - first;
      }
    });
  }

  private cutStated(when: "initial" | "final"): Map<number, MemoryValue> {
    const { cells, history } = this;
    const byCell = new Map<number, MemoryValue>();
    for (const [address, stated] of history.columns[when]) {
      const { line } = stated;
      const width = cells.widthOfStated(address, stated);
      const end = cells.end(address, width);
      this.slicer.take(stated.value);
      for (let cell = cells.first(address); cell < end; cell++) {
        const offset = cells.offsetOf(cell, address);
        const value = width === 0 ? stated.value : this.slicer.part(offset, cells.widthOf(cell));
        if ((byCell.get(cell)?.value ?? value) !== value) {
          const cause = `address ${cells.names[cell]} has two different ${when} values`;
          throw new InputError(cause, { file: history.file, line });
        }
        byCell.set(cell, { value, line });
      }
    }
    return byCell;
  }
}
