import { Random } from "../../src/base/random.js";
import { bytesOf } from "../reference/bytes.js";

const SHAPES = [
  [0, 1],
  [1, 1],
  [0, 2],
  [2, 2],
  [0, 4],
  [1, 2],
];
const MASKED = [
  [0, 4, { mask: 0b0101 }],
  [0, 4, { mask: 0b1010 }],
  [0, 4, { mask: 0b0110 }],
  [0, 4],
  [1, 1],
  [0, 4, { mask: 0b1110, split: 2 }],
];
const FENCES = [
  {},
  { variant: "tso" },
  { variant: "isb" },
  { pred: "r" },
  { pred: "w", succ: "w" },
];

/**
 * A log of `{ thread, ...operation }` from a run in which each operation takes effect up to `delay`
 * lines late. So it keeps a window of `delay`, and a model only by luck or a small delay.
 */
export function randomLog(
  seed,
  {
    length,
    threads = 3,
    addresses = 3,
    delay = 2,
    values = 0,
    details = false,
    widths = false,
    unknowns = false,
    times = false,
    named = false,
  },
) {
  const random = new Random(seed >>> 0);
  const chance = (percent) => random.below(100) < percent;
  const pick = (items) => items[random.below(items.length)];
  const lastLoads = [];
  const log = Array.from({ length }, (_, id) => {
    const thread = random.below(threads);
    const load = lastLoads[thread];
    const timing =
      times && chance(80)
        ? { request: id, response: id + random.below(2 * delay + 2) + delay }
        : {};
    if (chance(8)) return { thread, kind: "fence", ...(details && pick(FENCES)), ...timing };
    const kind = pick(["read", "read", "read", "write", "write", "write", "rmw"]);
    const shapes = widths === "masked" ? MASKED : SHAPES;
    const [offset, width, parts] = widths
      ? pick(kind === "rmw" ? shapes.slice(0, -1) : shapes)
      : [0];
    const operation = {
      thread,
      kind,
      addr: 8 * random.below(addresses) + offset,
      width,
      ...parts,
      ...timing,
    };
    if (kind === "read") lastLoads[thread] = { id, ...operation };
    if (!details) return operation;
    if (chance(10)) operation[kind === "read" ? "acquire" : "release"] = true;
    if (load && chance(30))
      operation.dependsOn = { [pick(["address", "control", "pickAddress"])]: [load.id] };
    if (
      load &&
      kind === "write" &&
      id - load.id < 3 &&
      load.addr % (load.width ?? 1) === 0 &&
      !(load.split ?? operation.split) &&
      chance(30)
    ) {
      Object.assign(operation, {
        addr: load.addr,
        width: load.width,
        mask: load.mask,
        pairedWith: load.id,
      });
      lastLoads[thread] = undefined;
    }
    return operation;
  });
  const moments = log.map(
    ({ kind }, id) => id + (kind === "write" || chance(10) ? random.below(delay + 1) + 0.5 : 0),
  );
  perform(
    log,
    moments,
    (id) => (values ? random.below(values) : widths ? 1 + (id % 255) : id + 1),
    named,
  );
  for (const operation of log) {
    if (unknowns && operation.kind !== "fence" && chance(10))
      Object.assign(operation, { value: 0, unknownValue: true, from: undefined });
  }
  return log;
}

function perform(log, moments, valueOf, named) {
  const stored = log.map(
    (operation, id) =>
      new Map(
        ["write", "rmw"].includes(operation.kind)
          ? bytesOf(operation).map((cell) => [cell, valueOf(id)])
          : [],
      ),
  );
  const pack = (access, values) =>
    bytesOf(access).reduce((sum, cell, at) => sum + values[at] * 256 ** (cell - access.addr), 0);
  const memory = new Map();
  const ownStores = new Map();
  const owned = log.map((operation, id) => {
    const own = bytesOf(operation).map((cell) => ownStores.get(`${operation.thread} ${cell}`));
    for (const cell of stored[id].keys()) ownStores.set(`${operation.thread} ${cell}`, id);
    // Accesses of one thread to one cell keep their order, but for a load that is forwarded to.
    if (stored[id].size > 0)
      moments[id] = Math.max(moments[id], ...own.map((store) => moments[store] ?? 0));
    return own;
  });
  for (const id of [...log.keys()].sort((left, right) => moments[left] - moments[right])) {
    const operation = log[id];
    if (operation.kind === "read" || operation.kind === "rmw") {
      const cells = bytesOf(operation);
      const sources = cells.map((cell, at) =>
        moments[owned[id][at]] > moments[id] ? owned[id][at] : memory.get(cell),
      );
      operation[operation.kind === "read" ? "value" : "old"] = pack(
        operation,
        cells.map((cell, at) => stored[sources[at]]?.get(cell) ?? 0),
      );
      if (named) operation.from = sources[0] ?? "init";
    }
    if (stored[id].size > 0) operation.value = pack(operation, [...stored[id].values()]);
    for (const cell of stored[id].keys()) memory.set(cell, id);
  }
}
