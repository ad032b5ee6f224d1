import fc from "fast-check";
import { toHistory } from "../../src/history/from-input.js";
import { renumberGrants } from "../../src/decide/sync/removal.js";
import { flatten } from "../support/histories.js";

const uniform = (count) => fc.noBias(fc.nat(count - 1));

/**
 * Small well-formed histories, as `{ threads, final }`. They come from a real interleaving, but
 * loads are often redirected, and now and then two grants are swapped.
 *
 * `kinds` are drawn evenly. A "lock" step acquires or releases, a "region" step begins or ends, and
 * a "handoff" is a signal with its wait. `inside` names the kinds that may occur in a critical
 * section or a region, where that is not all.
 */
export function syncHistories({
  kinds,
  inside = kinds,
  threads = 3,
  addresses = 2,
  steps = 14,
  stale = 3,
}) {
  const step = fc.record({
    thread: uniform(threads),
    kind: uniform(kinds.length).map((index) => kinds[index]),
    addr: uniform(addresses),
    redirect: uniform(10).map((draw) => draw < stale),
    pick: uniform(360),
  });
  const script = fc.noBias(
    fc.array(step, { minLength: steps >> 1, maxLength: steps, size: "max" }),
  );
  return fc.tuple(script, uniform(360)).map(([script, pick]) => {
    const run = new Interleaving(threads, inside);
    for (const step of script) run.take(step);
    return run.finish(pick);
  });
}

class Interleaving {
  constructor(threads, inside) {
    this.inside = inside;
    this.threads = Array.from({ length: threads }, () => []);
    this.open = this.threads.map(() => 0);
    this.stored = {};
    this.holders = {};
    this.acquires = {};
    this.redirected = [];
  }

  take({ thread, kind, addr, redirect, pick }) {
    const count = this.threads.length;
    const peer = (thread + 1 + (pick % (count - 1))) % count;
    const barrier = pick % 4 < 2 ? 0 : 1 + thread;
    const team = barrier === 0 ? [...this.threads.keys()] : [thread, (thread + 1) % count];
    const involved = { barrier: team, handoff: [thread, peer] }[kind] ?? [thread];
    if (!this.inside.includes(kind) && involved.some((other) => this.open[other] > 0)) return;
    if (kind === "lock") this.lock(thread, addr);
    else if (kind === "region") this.region(thread);
    else if (kind === "barrier")
      for (const other of team) this.threads[other].push({ kind, barrier });
    else if (kind === "fence") this.threads[thread].push({ kind });
    else if (kind === "handoff") {
      this.threads[thread].push({ kind: "signal", peer });
      if (!redirect) this.threads[peer].push({ kind: "wait", peer: thread });
    } else {
      const values = (this.stored[addr] ??= [0]);
      const latest = values.length - 1;
      const operation = { kind, addr, value: kind === "read" ? latest : values.length };
      if (kind === "rmw") operation.old = latest;
      if (kind !== "read") values.push(operation.value);
      if (kind !== "write" && redirect) this.redirected.push({ operation, latest, pick });
      this.threads[thread].push(operation);
    }
  }

  lock(thread, addr) {
    const holder = this.holders[addr];
    if (holder !== undefined) {
      this.threads[holder].push({ kind: "release", addr });
      this.open[holder]--;
      this.holders[addr] = undefined;
    }
    if (holder === thread) return;
    const acquires = (this.acquires[addr] ??= []);
    acquires.push({ kind: "acquire", addr, grant: acquires.length + 1 });
    this.threads[thread].push(acquires.at(-1));
    this.open[thread]++;
    this.holders[addr] = thread;
  }

  region(thread) {
    this.threads[thread].push({ kind: this.open[thread] ? "end" : "begin" });
    this.open[thread] ^= 1;
  }

  finish(pick) {
    for (const { operation, latest, pick } of this.redirected) {
      const values = this.stored[operation.addr];
      const value =
        pick % 3 === 0 ? values[Math.floor(pick / 3) % values.length] : Math.max(0, latest - 1);
      operation[operation.kind === "rmw" ? "old" : "value"] = value;
    }
    if (this.inside.includes("region")) {
      this.open.forEach((open, thread) => open && this.region(thread));
    }
    const [first, second] = this.acquires[0] ?? [];
    if (pick % 9 === 0 && this.acquires[0]?.length > 2) [first.grant, second.grant] = [2, 1];
    const final = {};
    const values = this.stored[0];
    if (values && pick % 4 === 0) final[0] = values.at(-1 - ((pick / 4) % 3)) ?? 0;
    if (this.threads.flat().length === 0) this.threads[0].push({ kind: "read", addr: 0, value: 0 });
    return { threads: this.threads, final };
  }
}

/** The history with only these ids, and the final values whose stores are among them. */
export function keepOnly(history, ids) {
  const grants = renumberGrants(toHistory(history), ids);
  const kept = flatten(history).filter(({ id }) => ids.includes(id));
  const threads = history.threads.map(() => []);
  for (const { id, thread, ...operation } of kept) {
    threads[thread].push(grants.has(id) ? { ...operation, grant: grants.get(id) } : operation);
  }
  const isStored = ([addr, value]) =>
    kept.some(
      (op) => op.kind !== "read" && op.addr === Number(addr) && (value === 0 || op.value === value),
    );
  return { threads, final: Object.fromEntries(Object.entries(history.final).filter(isStored)) };
}

/**
 * Histories that make the search of rc choose. Each address has two stores in different threads.
 * Threads store, pass a fence and load each other address, so each store order rules out others.
 */
export function crossings({ addresses = 4 } = {}) {
  const exactly = (length, item) => fc.array(item, { minLength: length, maxLength: length });
  return exactly(2 * addresses, exactly(addresses, uniform(2))).map((plans) => ({
    threads: plans.map((picks, thread) => [
      { kind: "write", addr: thread >> 1, value: 1 + (thread & 1) },
      { kind: "fence" },
      ...picks.flatMap((pick, addr) =>
        addr === thread >> 1 ? [] : { kind: "read", addr, value: 1 + pick },
      ),
    ]),
    final: {},
  }));
}

/**
 * Runs in which synchronisation orders all conflicting accesses, with at most one load redirected.
 * Addresses 0 to 2 are used under `lockOf(addr)`. Address 3 has an owner and needs no lock; each of
 * `phases` is a way to hand it on.
 */
export function raceFreeHistories({ lockOf, phases }) {
  const step = fc.record({
    thread: uniform(3),
    addr: uniform(4),
    writes: fc.array(fc.boolean(), { minLength: 1, maxLength: 3 }),
    handOver: uniform(2 * phases.length + 1).map((index) => phases[index]),
  });
  const script = fc.noBias(fc.array(step, { minLength: 4, maxLength: 12, size: "max" }));
  return fc.tuple(script, uniform(60), uniform(60)).map(([script, whichLoad, whichValue]) => {
    const threads = [[], [], []];
    const memory = [0, 0, 0, 0];
    const grants = {};
    let owner = 0;
    for (const { thread, addr, writes, handOver } of script) {
      const accesses = writes.map((write) =>
        write
          ? { kind: "write", addr, value: ++memory[addr] }
          : { kind: "read", addr, value: memory[addr] },
      );
      if (addr < 3) {
        const lock = lockOf(addr);
        const grant = (grants[lock] = (grants[lock] ?? 0) + 1);
        threads[thread].push({ kind: "acquire", addr: lock, grant }, ...accesses, {
          kind: "release",
          addr: lock,
        });
        continue;
      }
      if (handOver === "barrier")
        for (const ops of threads) ops.push({ kind: "barrier", barrier: 1 });
      if (handOver === "signal") {
        threads[owner].push({ kind: "signal", peer: thread });
        threads[thread].push({ kind: "wait", peer: owner });
      }
      if (handOver) owner = thread;
      threads[owner].push(...accesses);
    }
    const loads = threads.flat().filter(({ kind }) => kind === "read");
    const load = loads[whichLoad % loads.length];
    if (load) load.value = whichValue % (memory[load.addr] + 1);
    return { threads, final: {} };
  });
}
