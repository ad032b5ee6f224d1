// Random programs, as threads for `explore` and as the sets of traces that they could leave.
import fc from "fast-check";
import { Random } from "../../src/base/random.js";

export const ADDRESSES = ["x", "y"];
const VALUES = [0, 1, 2];
const STORE_FENCE = { pred: "w", succ: "w" };
const increment = (value) => (value + 1) % VALUES.length;

export const PLAIN = ["load", "load", "load", "store", "store", "store", "fence", "rmw"];
/** What a thread does then rests on what it loaded last. */
export const DEPENDENT = [...PLAIN, "copy", "storeIf", "cas"];
export const SPINS = ["until", "retry", "rmwWhen"];

export function randomPrograms(kinds, size = 6) {
  return fc.noShrink(fc.integer()).map((seed) => {
    const random = new Random(seed >>> 0);
    const pick = (items) => items[random.below(items.length)];
    const threads = Array.from({ length: pick([2, 2, 3]) }, () => []);
    for (let index = 0; index < size; index++) {
      const thread = threads[index % threads.length];
      // Neighbours at different addresses are what a weak model reorders.
      const other = ADDRESSES.find((addr) => addr !== thread.at(-1)?.addr);
      const addr = thread.length > 0 && random.below(4) > 0 ? other : pick(ADDRESSES);
      thread.push({ kind: pick(kinds), addr, value: pick([1, 1, 2]), wanted: pick([0, 1, 1, 2]) });
    }
    return threads;
  });
}

/** It states its dependencies, and returns what it loaded. */
export const threadOf = (instructions) =>
  function* (m) {
    const loaded = [];
    let lastLoad;
    let control;
    for (const { kind, addr, value, wanted } of instructions) {
      const isWanted = (found) => found === wanted;
      const last = loaded.at(-1) ?? 0;
      if (kind === "storeIf" && lastLoad) control = lastLoad;
      if (kind === "storeIf" && !isWanted(last)) continue;
      const options = { dependsOn: { control, ...(kind === "copy" && { data: lastLoad }) } };
      control = undefined;
      const attempt = function* () {
        return isWanted(yield* m.load(addr, options));
      };
      const result = yield* {
        load: () => m.load(addr, options),
        store: () => m.store(addr, value, options),
        storeIf: () => m.store(addr, value, options),
        copy: () => m.store(addr, last, options),
        fence: () => m.fence(options),
        storeFence: () => m.fence({ ...options, ...STORE_FENCE }),
        rmw: () => m.rmw(addr, increment, options),
        cas: () => m.cas(addr, wanted, value, options),
        until: () => m.until(addr, isWanted, options),
        retry: () => m.retry(attempt),
        rmwWhen: () => m.rmwWhen(addr, isWanted, increment, options),
      }[kind]();
      if (result === undefined) continue;
      loaded.push(result === true ? wanted : result);
      lastLoad = addr;
    }
    return loaded;
  };

/** Each has `operations`, with dependencies by position, `loaded`, and the spin it `stopsAt`. */
function tracesOf(instructions, { operations = [], loaded = [], last, control = [] } = {}) {
  const [instruction, ...rest] = instructions;
  if (!instruction) return [{ operations, loaded }];
  const { kind, addr, value, wanted } = instruction;
  const lastValue = loaded.at(-1) ?? 0;
  const uses = last === undefined ? [] : [last];
  const branches = kind === "storeIf" ? [...control, ...uses] : control;
  const dependsOn = { control: branches, data: kind === "copy" ? uses : [] };
  const spins = SPINS.includes(kind);
  const after = (operation, found) =>
    tracesOf(rest, {
      operations: [...operations, { ...operation, dependsOn }],
      loaded: found === undefined ? loaded : [...loaded, found],
      last: found === undefined ? last : operations.length,
      control: spins ? [operations.length] : [],
    });
  if (kind === "fence") return after({ kind });
  if (kind === "storeFence") return after({ kind: "fence", ...STORE_FENCE });
  if (kind === "storeIf" && lastValue !== wanted)
    return tracesOf(rest, { operations, loaded, last, control: branches });
  if (["store", "storeIf", "copy"].includes(kind))
    return after({ kind: "write", addr, value: kind === "copy" ? lastValue : value });
  const goOn = (spins ? [wanted] : VALUES).flatMap((old) => {
    if (kind.startsWith("rmw"))
      return after({ kind: "rmw", addr, old, value: increment(old) }, old);
    if (kind === "cas" && old === wanted) return after({ kind: "rmw", addr, old, value }, old);
    return after({ kind: "read", addr, value: old }, old);
  });
  return spins ? [...goOn, { operations, loaded, stopsAt: instruction }] : goOn;
}

const product = (lists) =>
  lists.reduce((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);

function toThreads(traces) {
  return traces.map(({ operations }, thread) => {
    const first = traces.slice(0, thread).flatMap((trace) => trace.operations).length;
    const ids = (positions) => positions.map((position) => first + position);
    return operations.map(({ dependsOn: { control, data }, ...operation }) => ({
      ...operation,
      dependsOn: { control: ids(control), ...(data.length > 0 && { data: ids(data) }) },
    }));
  });
}

/** By trying every trace and every final memory on `allows`, which takes a history. */
export function behavioursOf(program, allows) {
  const outcomes = new Set();
  const endings = new Set();
  let deadlocks = false;
  for (const traces of product(program.map((instructions) => tracesOf(instructions)))) {
    const threads = toThreads(traces);
    const stores = threads.flat().filter(({ kind }) => kind === "write" || kind === "rmw");
    const valuesAt = (addr) => [
      ...new Set([0, ...stores.filter((store) => store.addr === addr).map(({ value }) => value)]),
    ];
    const isStored = ({ kind, addr, value, old }) =>
      kind === "fence" || valuesAt(addr).includes(old ?? value);
    if (!threads.flat().every(isStored) || !allows({ threads })) continue;
    const spins = traces.flatMap(({ stopsAt }) => stopsAt ?? []);
    const returns = traces.map(({ loaded }) => loaded);
    if (spins.length === 0) outcomes.add(JSON.stringify(returns));
    for (const values of product(ADDRESSES.map(valuesAt))) {
      const final = Object.fromEntries(ADDRESSES.map((addr, index) => [addr, values[index]]));
      if (spins.some(({ addr, wanted }) => final[addr] === wanted)) continue;
      if (!allows({ threads, final })) continue;
      if (spins.length > 0) deadlocks = true;
      else endings.add(JSON.stringify([returns, values]));
    }
  }
  return { outcomes, endings, deadlocks };
}
