import { SHAPE_NAMES, type Coverage, type ThreadCoverage } from "../../engine/coverage.js";
import { NONE, type History } from "../../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import type { ModelName } from "../../models/table.js";
import { Places } from "./places.js";
import { Repeats } from "./repeats.js";
import { ShapeFinder } from "./shapes.js";
import { Staleness } from "./staleness.js";
import { Stretch } from "./stretch.js";
import { Traffic } from "./traffic.js";

/** Counts what a run exercised, from its memory order: all at once, or stretch by stretch. */
export class CoverageCounter {
  private readonly places = new Places();
  private readonly traffic = new Traffic(this.places);
  private readonly shapes = noShapes();
  private staleness: Staleness | undefined = undefined;
  private threadIds: number[] = [];
  /** By thread and then by kind. */
  private readonly counts: number[][] = [];
  private nextPosition = 0;
  private lastThread = NONE;
  private threadSwitches = 0;
  private keepsAll = true;
  private keepsTso = true;
  private byWitness = false;
  private readonly repeats = new Repeats();

  /** `model` is the one that the order is a witness of. */
  constructor(private readonly model: ModelName) {}

  /**
   * `order` is the next stretch of the memory order, as ids of `history`. A history that is part of
   * a trace has `positions`. It holds every operation up to its last that no earlier stretch had,
   * and no access that one had. A shape that spans two stretches is not counted.
   */
  add(history: History, order: ArrayLike<number>): void {
    const { places, traffic } = this;
    const widest = this.countOperations(history);
    const { addressNames } = history.columns;
    const placeOf = Int32Array.from(
      widest,
      (width, at) => width && places.of(addressNames[at], width),
    );
    const stretch = new Stretch(history, order);
    this.keepsAll &&= stretch.keepsAll;
    // A part of a trace may lack a fence between two of its accesses.
    this.keepsTso &&= stretch.keepsTso && !history.columns.positions;
    traffic.add(stretch, placeOf);
    new ShapeFinder(stretch).countInto(this.shapes);
    const { requestTimes, positions, threadIds } = history.columns;
    // In a file that is grouped by thread, a position says nothing of when.
    if (requestTimes || positions || this.threadSwitches > threadIds.length) {
      this.staleness ??= new Staleness(requestTimes ? "time" : "operations");
      this.staleness.add(stretch, placeOf, places.count);
    }
    this.byWitness ||= traffic.mixesWidths || this.repeats.showIn(stretch, placeOf);
  }

  finish(): Coverage {
    const { threadIds, traffic, staleness } = this;
    const threads = threadIds.map((thread, index): ThreadCoverage => {
      const {
        [READ]: loads,
        [WRITE]: stores,
        [RMW]: atomics,
        [FENCE]: fences,
      } = this.counts[index];
      return { thread, loads, stores, atomics, fences, foreignLoads: traffic.foreignLoads[index] };
    });
    const pairs = traffic.loadsFrom.flatMap((row, to) =>
      Object.entries(row).map(([from, loads]) => ({
        from: threadIds[Number(from)],
        to: threadIds[to],
        loads,
      })),
    );
    this.shapes.narrowBesideWide.tried = traffic.narrowBesideWide;
    const model = this.keepsAll ? "sc" : this.keepsTso ? "tso" : this.model;
    return inOrder({
      threads,
      addresses: {
        total: this.places.count,
        shared: traffic.isShared.reduce((sum, is) => sum + is, 0),
      },
      pairs,
      shapes: this.shapes,
      ...(staleness?.stalest && { stalest: staleness.stalest }),
      strongest: { model, exact: model === "sc" },
      byWitness: this.byWitness,
    });
  }

  /** Returns the width of the widest access to each address. */
  private countOperations({ columns }: History): Uint8Array {
    const { counts } = this;
    const { kinds, threads, addresses, addressNames, widths, positions } = columns;
    this.threadIds = columns.threadIds.slice();
    while (counts.length < this.threadIds.length) counts.push([0, 0, 0, 0, 0]);
    const widest = new Uint8Array(addressNames.length);
    for (let id = 0; id < kinds.length; id++) {
      const address = addresses[id];
      const width = (widths && widths[id]) || 1;
      if (kinds[id] & RMW && width > widest[address]) widest[address] = width;
      const position = positions ? positions[id] : id;
      if (position < this.nextPosition) continue;
      this.nextPosition = position + 1;
      if (kinds[id] <= FENCE) counts[threads[id]][kinds[id]]++;
      if (threads[id] !== this.lastThread) this.threadSwitches++;
      this.lastThread = threads[id];
    }
    return widest;
  }
}

export function noShapes(): Coverage["shapes"] {
  const entries = SHAPE_NAMES.map((name) => [name, { tried: 0, relaxed: 0 }]);
  return Object.fromEntries(entries) as Coverage["shapes"];
}

/** Sorts its threads and pairs. */
export function inOrder(coverage: Coverage): Coverage {
  coverage.threads.sort((left, right) => left.thread - right.thread);
  coverage.pairs.sort((left, right) => left.from - right.from || left.to - right.to);
  return coverage;
}
