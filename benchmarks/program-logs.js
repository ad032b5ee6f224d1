// Logs of ordinary concurrent programs on a memory of bytes, as a monitor would print them.
import { Random } from "../dist/src/base/random.js";

const load = (address, width = 4) => ({ address, width });
const store = (address, value, width = 4) => ({ address, width, value });
const swap = (address, change) => ({ address, width: 4, change });
const compareAndSwap = (address, wanted, value) =>
  swap(address, (old) => (old === wanted ? value : old));
const add = (address, amount) => swap(address, (old) => (old + amount) >>> 0);

const [LOCK, COUNTER, NODES] = [0, 64, 4096];
const nodeOf = (thread) => NODES + 64 * thread;

function* increment() {
  yield store(COUNTER, (yield load(COUNTER)) + 1);
}

/** Each is one turn of a thread's endless loop. It yields accesses, and is sent what they loaded. */
export const PROGRAMS = {
  *"spin lock"() {
    do while (yield load(LOCK));
    while (yield swap(LOCK, () => 1));
    yield* increment();
    yield store(LOCK, 0);
  },

  *"MCS lock"({ thread }) {
    const [next, locked] = [nodeOf(thread), nodeOf(thread) + 4];
    yield store(next, 0);
    yield store(locked, 1, 1);
    const previous = yield swap(LOCK, () => next);
    if (previous) {
      yield store(previous, next);
      while (yield load(locked, 1));
    }
    yield* increment();
    let successor = yield load(next);
    if (!successor && (yield compareAndSwap(LOCK, next, 0)) === next) return;
    while (!successor) successor = yield load(next);
    yield store(successor + 4, 0, 1);
  },

  *"CLH lock"(own) {
    const node = own.node ?? nodeOf(own.thread + 1);
    yield store(node, 1);
    own.node = (yield swap(LOCK, () => node)) || NODES;
    while (yield load(own.node));
    yield* increment();
    yield store(node, 0);
  },

  *"reader-writer lock"({ random }) {
    const WRITER = 1 << 16;
    if (random.chance(0.1)) {
      while (yield compareAndSwap(LOCK, 0, WRITER));
      yield* increment();
      return yield add(LOCK, -WRITER);
    }
    while ((yield add(LOCK, 1)) >= WRITER) {
      yield add(LOCK, -1);
      while ((yield load(LOCK)) >= WRITER);
    }
    yield load(COUNTER);
    yield add(LOCK, -1);
    for (let rest = random.below(40); rest > 0; rest--) yield load(COUNTER + 64);
  },

  *semaphore({ thread, random }) {
    for (let taken; ;) {
      taken = yield load(LOCK);
      if (taken < 3 && (yield compareAndSwap(LOCK, taken, taken + 1)) === taken) break;
    }
    yield store(nodeOf(thread), random.below(2));
    yield add(LOCK, -1);
  },

  *"reference count"({ random }) {
    yield add(LOCK, 1);
    yield random.chance(0.2) ? store(COUNTER, random.below(256)) : load(COUNTER);
    yield add(LOCK, -1);
  },

  /** The top is a node in its low half, and a count of changes in its high half. */
  *"lock-free stack"(own) {
    const replacing = (top, node) =>
      compareAndSwap(LOCK, top, node + (((top >>> 16) + 1) % 4) * 65536);
    const node = own.node ?? nodeOf(own.thread);
    for (let top; ;) {
      yield store(node, (top = yield load(LOCK)) & 0xffff);
      if ((yield replacing(top, node)) === top) break;
    }
    for (let top; ;) {
      own.node = (top = yield load(LOCK)) & 0xffff;
      if (own.node && (yield replacing(top, yield load(own.node))) === top) break;
    }
  },

  *"racy bytes"({ random }) {
    const width = random.pick([1, 2, 4]);
    const address = NODES + width * random.below(64 / width);
    yield random.chance(0.5)
      ? load(address, width)
      : store(address, random.below(256 ** width), width);
  },
};

/** A memory, and a buffer of stores for each thread. */
class ByteMachine {
  bytes = new Map();

  read({ address, width }, buffer) {
    let value = 0;
    for (let byte = address + width - 1; byte >= address; byte--) {
      const own = buffer.findLast(
        (held) => byte >= held.address && byte < held.address + held.width,
      );
      value = 256 * value + (own ? byteOf(own, byte) : (this.bytes.get(byte) ?? 0));
    }
    return value;
  }

  drain(buffer, count) {
    for (const held of buffer.splice(0, count)) {
      for (let byte = held.address; byte < held.address + held.width; byte++)
        this.bytes.set(byte, byteOf(held, byte));
    }
  }
}

const byteOf = ({ address, value }, byte) => (value >>> (8 * (byte - address))) & 255;

/**
 * Axe text that SC allows, or TSO if stores are `buffered`. A line is printed up to `jitter` places
 * late, though never after the next one of its thread.
 */
export function programLog({ program, operations, threads, jitter = 0, buffered, seed = 1 }) {
  const random = new Random(seed);
  const machine = new ByteMachine();
  const cores = Array.from({ length: threads }, (_, thread) => {
    const own = { thread, random };
    function* forever() {
      for (;;) yield* PROGRAMS[program](own);
    }
    return { thread, steps: forever(), buffer: [], printedAt: 0 };
  });
  const lines = [];
  while (lines.length < operations) {
    const core = random.pick(cores);
    const { buffer } = core;
    const access = core.steps.next(core.loaded).value;
    machine.drain(buffer, access.change ? Infinity : Number(random.chance(buffer.length / 3)));
    core.loaded = machine.read(access, buffer);
    const value = access.change ? access.change(core.loaded) : access.value;
    if (value !== undefined) buffer.push({ ...access, value });
    if (access.change || !buffered) machine.drain(buffer, Infinity);
    const place = `M[${access.address}]:${access.width}`;
    const [loads, stores] = [`${place} == ${core.loaded}`, `${place} := ${value}`];
    const text = access.change ? `{ ${loads}; ${stores} }` : value === undefined ? loads : stores;
    core.printedAt = Math.max(core.printedAt, lines.length + jitter * random.fraction());
    lines.push({ at: core.printedAt, text: `${core.thread}: ${text}\n` });
  }
  lines.sort((left, right) => left.at - right.at);
  return lines.map(({ text }) => text).join("");
}
