// Random valid traces of a given shape, from an abstract machine of each model.
import { Random } from "../dist/src/base/random.js";

const [READ, WRITE, RMW, FENCE] = [0, 1, 2, 3];
/** How many operations a thread of a weak machine may have under way. */
const WINDOW = 8;

/** Whether a later operation may take effect first. Fences never pass and are never passed. */
const MAY_PASS = {
  sc: () => false,
  tso: (earlier, later) => earlier === WRITE && later === READ,
  pso: (earlier, later, sameAddress) => earlier === WRITE && (later === READ || !sameAddress),
  wmo: (earlier, later, sameAddress) => !sameAddress || (earlier === WRITE && later === READ),
};

/**
 * Axe text, grouped by thread and without timestamps, as a Buffer.
 *
 * `reads`, `atomics` and `fences` are shares of the operations; the rest are stores. A thread keeps
 * the machine for `burst` steps on average. A `skew` above 1 makes the first threads faster. `hot`
 * is the share of accesses that go to address 0, and `own` the share that go to the thread's own.
 * `violationAt`, from 0 to 1, makes one load at that point of the run return an overwritten value.
 */
export function randomTrace(shape) {
  const run = runMachine({
    model: "sc",
    reads: 0.5,
    atomics: 0,
    fences: 0,
    burst: 1,
    hot: 0,
    skew: 1,
    own: 0,
    seed: 1,
    ...shape,
  });
  if (shape.violationAt !== undefined) plantStaleLoad(run, shape.violationAt);
  return toText(run);
}

function runMachine(shape) {
  const { operations, threads, addresses, model, reads, atomics, fences, burst, hot, skew } = shape;
  const random = new Random(shape.seed);
  const column = () => new Int32Array(operations);
  const [kinds, owners, places, loaded, stored] = Array.from({ length: 5 }, column);
  const memory = new Int32Array(addresses);
  const storesSoFar = new Int32Array(addresses);
  const windows = Array.from({ length: threads }, () => []);
  let issued = 0;

  const issue = (thread) => {
    const id = issued++;
    const draw = random.fraction();
    const bounds = [reads, 1 - atomics - fences, 1 - fences, Infinity];
    kinds[id] = bounds.findIndex((bound) => draw < bound);
    owners[id] = thread;
    places[id] = random.chance(hot) ? 0 : random.below(addresses);
    if (shape.own > 0 && random.chance(shape.own)) places[id] = thread % addresses;
    if (kinds[id] === WRITE || kinds[id] === RMW) stored[id] = ++storesSoFar[places[id]];
    windows[thread].push(id);
  };

  const mayPass = (earlier, later) =>
    kinds[earlier] !== FENCE &&
    kinds[later] !== FENCE &&
    MAY_PASS[model](kinds[earlier], kinds[later], places[earlier] === places[later]);

  const performOne = (window) => {
    let slot = random.below(window.length);
    if (!window.slice(0, slot).every((earlier) => mayPass(earlier, window[slot]))) slot = 0;
    const [id] = window.splice(slot, 1);
    const buffered = window.slice(0, slot).findLast((earlier) => places[earlier] === places[id]);
    loaded[id] = buffered === undefined ? memory[places[id]] : stored[buffered];
    if (stored[id] !== 0) memory[places[id]] = stored[id];
  };

  const windowSize = model === "sc" ? 1 : WINDOW;
  for (let thread = 0; issued < operations;) {
    if (random.chance(1 / burst)) thread = Math.floor(threads * random.fraction() ** skew);
    while (windows[thread].length < windowSize && issued < operations) issue(thread);
    performOne(windows[thread]);
  }
  for (const window of windows) while (window.length > 0) performOne(window);
  return { kinds, owners, places, loaded, stored, threads, addresses };
}

/** Gives a load the value that its own thread saw before it last stored to the address. */
function plantStaleLoad({ kinds, owners, places, loaded }, fraction) {
  const lastLoads = new Map();
  const overwritten = new Map();
  for (let id = Math.floor(fraction * kinds.length); id < kinds.length; id++) {
    const key = `${owners[id]} ${places[id]}`;
    if (kinds[id] === READ && overwritten.has(key)) return void (loaded[id] = overwritten.get(key));
    if (kinds[id] === READ) lastLoads.set(key, loaded[id]);
    else if (kinds[id] === WRITE && lastLoads.has(key)) overwritten.set(key, lastLoads.get(key));
  }
  throw new Error("no load late enough could be made stale");
}

function toText({ kinds, owners, places, loaded, stored, threads }) {
  const idsOfThread = Array.from({ length: threads }, () => []);
  owners.forEach((thread, id) => idsOfThread[thread].push(id));
  const line = (id) => {
    const load = `M[${places[id]}] == ${loaded[id]}`;
    const store = `M[${places[id]}] := ${stored[id]}`;
    return `${owners[id]}: ${[load, store, `{ ${load}; ${store} }`, "sync"][kinds[id]]}\n`;
  };
  const parts = idsOfThread.map((ids) => Buffer.from(ids.map(line).join("")));
  return Buffer.concat([...parts, Buffer.from("check\n")]);
}

/**
 * Axe text from a TSO machine whose stores can wait long. A buffer holds `depth` stores, and before
 * each operation of its thread it lets one go with the chance `drain`.
 */
export function bufferedTrace({
  operations,
  threads,
  addresses,
  buffers: { depth, drain },
  burst = 1,
  inTimeOrder,
  seed = 1,
}) {
  const random = new Random(seed);
  const memory = new Int32Array(addresses);
  const buffers = Array.from({ length: threads }, () => []);
  const logs = Array.from({ length: inTimeOrder ? 1 : threads }, () => []);
  for (let id = 0, thread = 0; id < operations; id++) {
    if (random.chance(1 / burst)) thread = random.below(threads);
    const [buffer, address] = [buffers[thread], random.below(addresses)];
    if (buffer.length >= depth || (buffer.length > 0 && random.chance(drain))) {
      const oldest = buffer.shift();
      memory[oldest.address] = oldest.value;
    }
    const stores = random.chance(0.5);
    if (stores) buffer.push({ address, value: id + 1 });
    const value = buffer.findLast((store) => store.address === address)?.value ?? memory[address];
    logs[inTimeOrder ? 0 : thread].push(
      `${thread}: M[${address}] ${stores ? ":=" : "=="} ${value}\n`,
    );
  }
  return Buffer.from(`${logs.map((lines) => lines.join("")).join("")}check\n`);
}
