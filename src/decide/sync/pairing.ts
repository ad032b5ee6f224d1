import { NONE, type History } from "../../history/history.js";
import { ACQUIRE, BARRIER, BEGIN, END, RELEASE, SIGNAL, WAIT } from "../../history/kinds.js";

/** Which synchronisation operations belong together. Each array is by id, with NONE for none. */
export interface Pairing {
  /** An acquire and its release, a signal and its wait, a begin and its end name each other. */
  partner: Int32Array;
  /** What an operation waited for: the release of the grant before, or the signal. */
  enabler: Int32Array;
  /** The arrivals of each meeting: the k-th use of one barrier by each thread that names it. */
  meetings: number[][];
  meetingOf: Int32Array;
}

const pairings = new WeakMap<History, Pairing>();

/** Throws InputError if the synchronisation is malformed. */
export function pairingOf(history: History): Pairing {
  let pairing = pairings.get(history);
  if (pairing) return pairing;
  const column = (): Int32Array => new Int32Array(history.length).fill(NONE);
  pairing = { partner: column(), enabler: column(), meetings: [], meetingOf: column() };
  pairLocks(history, pairing);
  pairSignals(history, pairing);
  gatherMeetings(history, pairing);
  pairRegions(history, pairing);
  pairings.set(history, pairing);
  return pairing;
}

/** The operations of two kinds, in order, grouped by a key. */
function grouped<Key>(
  { columns: { kinds } }: History,
  [first, second]: [number, number?],
  keyOf: (id: number) => Key,
): Iterable<number[]> {
  const groups = new Map<Key, number[]>();
  for (let id = 0; id < kinds.length; id++) {
    if (kinds[id] !== first && kinds[id] !== second) continue;
    const key = keyOf(id);
    const group = groups.get(key);
    if (group) group.push(id);
    else groups.set(key, [id]);
  }
  return groups.values();
}

function join({ partner }: Pairing, first: number, second: number): void {
  partner[first] = second;
  partner[second] = first;
}

function pairLocks(history: History, pairing: Pairing): void {
  const { kinds, threads, addresses } = history.columns;
  for (const uses of grouped(history, [ACQUIRE, RELEASE], (id) => addresses[id])) {
    const lock = `M[${history.addressSpelling(addresses[uses[0]])}]`;
    const holds = new Map<number, number>();
    const acquires: number[] = [];
    for (const id of uses) {
      const held = holds.get(threads[id]) ?? NONE;
      if (kinds[id] === ACQUIRE) {
        if (held !== NONE) {
          const cause = `acquires ${lock}, which it has held since ${history.where(held)}`;
          throw history.errorAt(id, `thread ${history.thread(id)} ${cause}`);
        }
        acquires.push(id);
      } else if (held === NONE) {
        const cause = `release with no acquire: thread ${history.thread(id)} does not hold ${lock}`;
        throw history.errorAt(id, cause);
      } else join(pairing, held, id);
      holds.set(threads[id], kinds[id] === ACQUIRE ? id : NONE);
    }
    chainGrants(history, pairing, acquires, lock);
  }
}

/** The last holder of a lock may keep it. */
function chainGrants(history: History, pairing: Pairing, acquires: number[], lock: string): void {
  const grants = history.columns.readValues;
  acquires.sort((left, right) => grants[left] - grants[right]);
  acquires.forEach((id, index) => {
    const grant = `grant ${grants[id]} of ${lock}`;
    const previous = index > 0 ? acquires[index - 1] : NONE;
    if (grants[id] < 1) throw history.errorAt(id, `${grant}: grants count up from 1`);
    if (grants[id] <= index) {
      throw history.errorAt(id, `${grant} is also given at ${history.where(previous)}`);
    }
    if (grants[id] > index + 1) {
      throw history.errorAt(id, `missing grant: this is ${grant}, but none is grant ${index + 1}`);
    }
    if (previous === NONE) return;
    pairing.enabler[id] = pairing.partner[previous];
    if (pairing.enabler[id] === NONE) {
      const cause = `grant ${index} of ${lock} is never released`;
      throw history.errorAt(previous, `${cause}, yet ${history.where(id)} gets the next grant`);
    }
  });
}

/** A signal that nobody has waited for yet orders nothing. */
function pairSignals(history: History, pairing: Pairing): void {
  const { kinds, readValues: peers } = history.columns;
  const channelOf = (id: number): string =>
    kinds[id] === SIGNAL
      ? `${history.thread(id)} ${peers[id]}`
      : `${peers[id]} ${history.thread(id)}`;
  for (const channel of grouped(history, [SIGNAL, WAIT], channelOf)) {
    const signals = channel.filter((id) => kinds[id] === SIGNAL);
    const waits = channel.filter((id) => kinds[id] === WAIT);
    waits.forEach((wait, index) => {
      if (index === signals.length) {
        const sent = `signals thread ${history.thread(wait)} ${times(index)}`;
        const cause = `thread ${peers[wait]} ${sent}, and this is wait ${index + 1} for it`;
        throw history.errorAt(wait, `wait with no signal: ${cause}`);
      }
      join(pairing, signals[index], wait);
      pairing.enabler[wait] = signals[index];
    });
  }
}

function gatherMeetings(history: History, { meetings, meetingOf }: Pairing): void {
  const { threads, readValues: numbers } = history.columns;
  for (const arrivals of grouped(history, [BARRIER], (id) => numbers[id])) {
    const first = meetings.length;
    const uses = new Map<number, number>();
    for (const id of arrivals) {
      const use = uses.get(threads[id]) ?? 0;
      uses.set(threads[id], use + 1);
      meetingOf[id] = first + use;
      (meetings[first + use] ??= []).push(id);
    }
    for (const [thread, count] of uses) {
      if (first + count === meetings.length) continue;
      const [id] = meetings[first + count];
      const passes = `thread ${history.thread(id)} passes barrier ${numbers[id]} ${times(count + 1)}`;
      const absent = `thread ${history.columns.threadIds[thread]} reaches it only ${times(count)}`;
      throw history.errorAt(id, `missing arrival: ${passes}, but ${absent}`);
    }
  }
}

function pairRegions(history: History, pairing: Pairing): void {
  const { kinds, threads } = history.columns;
  for (const marks of grouped(history, [BEGIN, END], (id) => threads[id])) {
    const thread = `thread ${history.thread(marks[0])}`;
    for (let index = 0; index < marks.length; index += 2) {
      const [begin, end] = [marks[index], marks[index + 1]];
      if (kinds[begin] === END) {
        throw history.errorAt(begin, `end with no begin: ${thread} is not in a region`);
      }
      if (end === undefined) {
        throw history.errorAt(begin, `unclosed region: ${thread} has no end for this begin`);
      }
      if (kinds[end] === BEGIN) {
        const open = `${thread} has not ended the one that begins at ${history.where(begin)}`;
        throw history.errorAt(end, `unclosed region: regions do not nest, and ${open}`);
      }
      join(pairing, begin, end);
    }
  }
}

function times(count: number): string {
  return count === 1 ? "once" : count === 2 ? "twice" : `${count} times`;
}
