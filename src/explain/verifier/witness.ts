import { INITIAL, NONE, type History } from "../../history/history.js";
import { WRITE } from "../../history/kinds.js";
import type { Value } from "../../history/operations.js";
import { endTime, logPosition, type Terms } from "./axioms.js";
import { Events, idsByThread, isPartialFence, pairedLoads, type Event } from "./events.js";
import { placesOf, type Places } from "./places.js";
import { countBelow } from "./sweeps.js";
import { respectsSynchronisation, synchronises } from "./synchronisation.js";
import { Walk, type Observer } from "./walk.js";

/** Whether a result's witness is a memory order that the model allows. It takes time n log n. */
export function isWitness(
  history: History,
  terms: Terms,
  result: Record<string, unknown>,
): boolean {
  const events = new Events(history, terms.axioms.splitsAtomics ?? false);
  const places = placesOf(events, result.witness, result.earlyParts);
  if (!places) return false;
  const threads = idsByThread(history);
  if (synchronises(history)) {
    const order = result.witness as number[];
    if (!terms.takesSynchronisation || !respectsSynchronisation(history, threads, order))
      return false;
  }
  const run = new Execution(events, places);
  return (
    threads.every((ids) => run.keepsRules(terms, ids)) &&
    run.leavesFinalValues() &&
    run.keepsWindow(terms.window) &&
    (!terms.realTime || run.keepsRealTime())
  );
}

interface Store {
  /** Or INITIAL. */
  id: number;
  thread: number;
  place: number;
  /** One that the trace does not show is fixed by the first load of it. */
  value: Value | undefined;
  next?: Store;
  /** The first later store of another thread than this one's. */
  nextForeign?: Store;
}

/** The stores to one cell in memory order, from its initial value on. */
interface Coherence {
  stores: Store[];
  places: number[];
}

class Execution implements Observer {
  private holds = true;
  private readonly byCell = new Map<number, Coherence>();
  /** By id: the first and the last place of its events. */
  private readonly starts: Float64Array;
  private readonly finishes: Int32Array;
  /** By load: the latest of its sources, and the first store of another thread after one of them. */
  private readonly lastSources: Int32Array;
  private readonly deadlines: Float64Array;
  /** By cell: the latest load of it in the thread at hand, where the model has hazards. */
  private readonly latestLoads = new Map<number, number>();
  private hasHazards = false;

  constructor(
    private readonly events: Events,
    private readonly places: Places,
  ) {
    const { length } = events.history;
    this.starts = new Float64Array(length).fill(Infinity);
    this.finishes = new Int32Array(length).fill(NONE);
    this.lastSources = this.finishes.slice();
    this.deadlines = this.starts.slice();
    this.orderStores();
  }

  keepsRules({ axioms }: Terms, ids: Int32Array): boolean {
    this.hasHazards = axioms.hazard !== undefined;
    this.latestLoads.clear();
    new Walk(this.events, axioms, ids, this).run(Object.values(axioms.rules));
    return this.holds;
  }

  placeOf(event: Event, bound: number, walk: Walk): number {
    if (isPartialFence(event)) return NONE;
    const { id } = event;
    const place = event.forwarded ? Math.max(event.forwarded.place, bound) : this.places.of(event);
    if (!event.forwarded) {
      this.holds &&= bound < place && this.completesPairs(event, place);
      if (event.loads) this.checkLoad(event, walk);
    }
    if (this.hasHazards && event.loads) {
      for (const { cell } of event.spans) {
        this.latestLoads.set(cell, Math.max(this.latestLoads.get(cell) ?? NONE, place));
      }
    }
    this.starts[id] = Math.min(this.starts[id], place);
    this.finishes[id] = Math.max(this.finishes[id], place);
    return place;
  }

  sourceOf(load: Event, cell: number, walk: Walk): number {
    return this.storeSeenBy(load, cell, walk).id;
  }

  leavesFinalValues(): boolean {
    const { history, memory } = this.events;
    return [...history.columns.final.keys()].every((address) =>
      memory.stated("final", address).every(([{ cell }, value]) => {
        const last = this.coherenceOf(cell).stores.at(-1) as Store;
        return (last.value ??= value) === value;
      }),
    );
  }

  keepsWindow(window: number): boolean {
    const { history } = this.events;
    for (let id = 0, oldest = 0, past = NONE; id < history.length; id++) {
      while (logPosition(history, id) - logPosition(history, oldest) > window) {
        past = Math.max(past, this.finishes[oldest++]);
      }
      if (past >= this.starts[id]) return false;
    }
    return true;
  }

  keepsRealTime(): boolean {
    const { history } = this.events;
    const { requestTimes } = history.columns;
    if (!requestTimes) return true;
    const endTimes = requestTimes.map((_, id) => Math.min(endTime(history, id), Number.MAX_VALUE));
    const byEnd = [...endTimes.keys()].sort((left, right) => endTimes[left] - endTimes[right]);
    let past = NONE;
    const latestSoFar = byEnd.map((id) => (past = Math.max(past, this.finishes[id])));
    endTimes.sort();
    return requestTimes.every(
      (request, id) => (latestSoFar[countBelow(endTimes, request) - 1] ?? NONE) < this.starts[id],
    );
  }

  private checkLoad(load: Event, walk: Walk): void {
    const { id, thread } = load;
    const named = this.events.history.columns.namedSources?.[id] ?? NONE;
    let [deadline, earlierLoads] = [Infinity, NONE];
    for (const span of load.spans) {
      const source = this.storeSeenBy(load, span.cell, walk);
      const value = this.events.loadedIn(span, id);
      this.holds &&= value === undefined || (source.value ??= value) === value;
      this.holds &&= named === NONE || named === source.id;
      const intruder = source.next?.thread === thread ? source.next.nextForeign : source.next;
      deadline = Math.min(deadline, intruder?.place ?? Infinity);
      earlierLoads = Math.max(earlierLoads, this.latestLoads.get(span.cell) ?? NONE);
      this.lastSources[id] = Math.max(this.lastSources[id], source.place);
    }
    this.deadlines[id] = Math.min(this.deadlines[id], deadline);
    this.holds &&= earlierLoads < deadline;
  }

  private completesPairs(event: Event, place: number): boolean {
    return pairedLoads(event).every(
      (load) => this.lastSources[load] < place && place < this.deadlines[load],
    );
  }

  /** The latest of the stores that precede a load in memory order or in its thread. */
  private storeSeenBy(load: Event, cell: number, { ownStores }: Walk): Store {
    const { stores, places } = this.coherenceOf(cell);
    const limit = Math.max(this.places.of(load), (ownStores.get(cell)?.place ?? NONE) + 1);
    return stores[countBelow(places, limit) - 1];
  }

  private coherenceOf(cell: number): Coherence {
    let coherence = this.byCell.get(cell);
    if (coherence) return coherence;
    const value = this.events.memory.initialValue(cell);
    coherence = { stores: [{ id: INITIAL, thread: NONE, place: NONE, value }], places: [NONE] };
    this.byCell.set(cell, coherence);
    return coherence;
  }

  private orderStores(): void {
    const { events } = this;
    events.history.columns.kinds.forEach((kind, id) => {
      if (!(kind & WRITE)) return;
      for (const event of events.stepsOf(id).at(-1) as Event[]) {
        const [{ thread }, place] = [event, this.places.of(event)];
        for (const span of event.spans) {
          const value = events.storedIn(span, id);
          this.coherenceOf(span.cell).stores.push({ id, thread, place, value });
        }
      }
    });
    for (const coherence of this.byCell.values()) {
      const stores = coherence.stores.sort((left, right) => left.place - right.place);
      coherence.places = stores.map(({ place }) => place);
      for (let index = stores.length - 2; index >= 0; index--) {
        const [store, next] = [stores[index], stores[index + 1]];
        store.next = next;
        store.nextForeign = next.thread === store.thread ? next.nextForeign : next;
      }
    }
  }
}
