import { INITIAL, NONE } from "../../history/history.js";
import { successorsOf } from "../../engine/graph.js";
import { grown, IntList, type Groups } from "../../base/arrays.js";
import { Fingerprints } from "./fingerprints.js";
import { finalValue, type OpenProblem } from "./open-problem.js";

const SHARED = -2;

/** By id, by address, and for each open final value. NONE where nothing asks for the value. */
type Values = { count: number } & Record<"loaded" | "stored" | "initial" | "final", Int32Array>;

/** Whether a problem has only what a Machine knows: whole words of known values, and no holds. */
export function suitsMachine({ problem, storedValues, initialValues }: OpenProblem): boolean {
  const hasUnknown = storedValues.includes(NaN) || initialValues.includes(NaN);
  return !hasUnknown && !problem.holds && !problem.joinsNext;
}

/** Runs the nodes of an open problem against a memory, one at a time, and can take steps back. */
export class Machine {
  /** The nodes that have run, in order. */
  readonly trail: IntList;
  /** The nodes that have not, though all their predecessors have. */
  readonly ready = new IntList();
  /** Its items are the nodes that have run and the values that memory holds. */
  readonly states: Fingerprints;
  readonly size: number;

  private readonly addresses: Int32Array;
  private readonly chains: Int32Array;
  private readonly ownStores: Int32Array;
  private readonly loaded: Int32Array;
  // A writer is a write, or `size` plus an address for the initial value.
  /** By writer. */
  private readonly stored: Int32Array;
  /** The writer that each node is known to read, or NONE. */
  private readonly sources: Int32Array;
  /** The one thread that uses each address, or SHARED. */
  private readonly owners: Int32Array;
  private readonly successors: Groups;

  private readonly waitingFor: Int32Array;
  private readonly placesInReady: Int32Array;
  /** The writer that each address holds, and the one that each write replaced. */
  private readonly memory: Int32Array;
  private readonly replaced: Int32Array;
  /** By writer, the reads still to run that are known to return it. */
  private readonly readersLeft: Int32Array;
  /** By value, the open reads and final values still to be served, and the writes still to run. */
  private readonly demand: Int32Array;
  private readonly supply: Int32Array;

  constructor(open: OpenProblem) {
    const { problem, ownStores } = open;
    const values = numberValues(open);
    const { size, addresses, addressCount, chains, order, threads } = problem;
    this.size = size;
    this.addresses = addresses;
    this.chains = chains;
    this.ownStores = ownStores;
    this.loaded = grown(values.loaded, size, NONE);
    this.stored = grown(values.stored, size + addressCount, NONE);
    this.stored.set(values.initial, size);
    this.sources = problem.sources.map((id, node) =>
      id === INITIAL ? size + addresses[node] : id,
    );
    this.successors = successorsOf(order);
    this.trail = new IntList(size);
    this.states = new Fingerprints(size + values.count);
    this.memory = Int32Array.from({ length: addressCount }, (_, address) => size + address);
    this.replaced = new Int32Array(size).fill(NONE);
    this.readersLeft = tally([this.sources], size + addressCount);
    this.demand = tally([values.loaded, values.final], values.count);
    this.supply = tally([values.stored], values.count);
    this.owners = new Int32Array(addressCount).fill(NONE);
    this.waitingFor = new Int32Array(size);
    this.placesInReady = new Int32Array(size);
    for (let node = 0; node < size; node++) {
      this.waitingFor[node] = order.start[node + 1] - order.start[node];
      if (this.waitingFor[node] === 0) this.addReady(node);
      if (node >= threads.length || addresses[node] === NONE) continue;
      const owner = this.owners[addresses[node]];
      const alone = owner === NONE || owner === threads[node];
      this.owners[addresses[node]] = alone ? threads[node] : SHARED;
    }
  }

  /** Whether a ready node gets the value it loads, and destroys none that cannot come back. */
  canRun(node: number): boolean {
    const wanted = this.loaded[node];
    const writes = this.chains[node] !== NONE;
    if (wanted === NONE && !writes) return true;
    const writer = this.memory[this.addresses[node]];
    const held = this.stored[writer];
    if (!writes) {
      const ownStore = this.ownStores[node];
      const buffered = ownStore !== NONE && this.replaced[ownStore] === NONE;
      return wanted === (buffered ? this.stored[ownStore] : held);
    }
    if (wanted !== NONE && wanted !== held) return false;
    if (this.readersLeft[writer] > (this.sources[node] === writer ? 1 : 0)) return false;
    return (
      held === NONE || this.supply[held] > 0 || this.demand[held] === (wanted === held ? 1 : 0)
    );
  }

  /** Whether anything still to come, but for `node`, may read what the node's address holds. */
  isNeeded(node: number, except = NONE): boolean {
    return this.mayBeRead(this.memory[this.addresses[node]], except);
  }

  /** Runs every node that it cannot hurt to run now. */
  runHarmless(): void {
    const { ready } = this;
    for (let before = -1; before !== this.trail.length;) {
      before = this.trail.length;
      for (let place = 0; place < ready.length;) {
        const node = ready.items[place];
        if (this.canRun(node) && this.isHarmless(node)) this.run(node);
        else place++;
      }
    }
  }

  run(node: number): void {
    const { start, members } = this.successors;
    this.trail.push(node);
    this.removeReady(node);
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      if (--this.waitingFor[members[edge]] === 0) this.addReady(members[edge]);
    }
    this.account(node, -1);
    if (this.chains[node] !== NONE) this.replaced[node] = this.put(this.addresses[node], node);
  }

  undoTo(trailLength: number): void {
    const { start, members } = this.successors;
    while (this.trail.length > trailLength) {
      const node = this.trail.pop();
      for (let edge = start[node]; edge < start[node + 1]; edge++) {
        if (this.waitingFor[members[edge]]++ === 0) this.removeReady(members[edge]);
      }
      this.addReady(node);
      this.account(node, 1);
      if (this.chains[node] === NONE) continue;
      this.put(this.addresses[node], this.replaced[node]);
      this.replaced[node] = NONE;
    }
  }

  /** If any run from here succeeds, one that starts with such a node does. */
  private isHarmless(node: number): boolean {
    if (this.chains[node] === NONE || this.owners[this.addresses[node]] !== SHARED) return true;
    // A failed test-and-set stores what it found, which makes it a read.
    const changesNothing = this.loaded[node] !== NONE && this.loaded[node] === this.stored[node];
    if (changesNothing && this.readersLeft[node] === 0) return true;
    if (this.isNeeded(node, node)) return false;
    return this.sources[node] !== NONE || !this.mayBeRead(node, NONE);
  }

  private mayBeRead(writer: number, except: number): boolean {
    const value = this.stored[writer];
    const excepted = (column: Int32Array, item: number): number =>
      except !== NONE && column[except] === item ? 1 : 0;
    if (this.readersLeft[writer] > excepted(this.sources, writer)) return true;
    return value !== NONE && this.demand[value] > excepted(this.loaded, value);
  }

  private account(node: number, left: number): void {
    this.states.change(node, -left);
    if (this.sources[node] !== NONE) this.readersLeft[this.sources[node]] += left;
    if (this.loaded[node] !== NONE) this.demand[this.loaded[node]] += left;
    if (this.stored[node] !== NONE) this.supply[this.stored[node]] += left;
  }

  /** Returns the writer that the address held. */
  private put(address: number, writer: number): number {
    const { stored, size } = this;
    const old = this.memory[address];
    this.memory[address] = writer;
    if (stored[old] !== NONE) this.states.change(size + stored[old], -1);
    if (stored[writer] !== NONE) this.states.change(size + stored[writer], 1);
    return old;
  }

  private addReady(node: number): void {
    this.placesInReady[node] = this.ready.length;
    this.ready.push(node);
  }

  private removeReady(node: number): void {
    const last = this.ready.pop();
    this.ready.items[this.placesInReady[node]] = last;
    this.placesInReady[last] = this.placesInReady[node];
  }
}

/** Numbers for the pairs of address and value that open reads and final values ask for. */
function numberValues({
  history,
  sources,
  problem,
  storedValues,
  initialValues,
}: OpenProblem): Values {
  const { addresses, readValues } = history.columns;
  const numbers = new Map<number, Map<number, number>>();
  let count = 0;
  const ask = (address: number, value: number): number => {
    const ofAddress = numbers.get(address) ?? new Map<number, number>();
    numbers.set(address, ofAddress);
    if (!ofAddress.has(value)) ofAddress.set(value, count++);
    return ofAddress.get(value) as number;
  };
  const find = (address: number, value: number): number => numbers.get(address)?.get(value) ?? NONE;
  const loaded = new Int32Array(history.length).fill(NONE);
  for (const read of sources.openReads) loaded[read] = ask(addresses[read], readValues[read]);
  const final = Int32Array.from(sources.openFinals, (address) =>
    ask(address, finalValue(history, address)),
  );
  const stored = addresses.map((address, id) =>
    problem.chains[id] === NONE ? NONE : find(address, storedValues[id]),
  );
  const initial = Int32Array.from(initialValues, (value, address) => find(address, value));
  return { count, loaded, stored, initial, final };
}

function tally(columns: Int32Array[], length: number): Int32Array {
  const counts = new Int32Array(length);
  for (const column of columns) for (const item of column) if (item >= 0) counts[item]++;
  return counts;
}
