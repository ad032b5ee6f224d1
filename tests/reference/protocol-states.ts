// Every state of a table protocol, literally: whole states are copied, nothing is reduced or
// remembered, and no code of the simulator is used but the tables and their actions.

const FIELDS = { dirty: false, awaited: 0, miss: undefined, owner: -1, sharers: [] };
const BLANK = { line: 0, words: undefined, dirty: false, acks: 0, access: undefined };

class Failure extends Error {}

function fail() {
  throw new Failure();
}

/**
 * Gives `holds`, `livelock`, or the number of transitions to the nearest failure. Each cache has
 * one access at a time. A word is "latest", "new" for a store under way, or "old:" and the caches
 * whose loads began before it was overwritten.
 */
export function exploreLiterally(tables, caches, mostStates) {
  const cellOf = (node, state, event) =>
    Object.entries((node < caches ? tables.cache : tables.home)[state]).findLast(([events]) =>
      events.split(" ").includes(event),
    )?.[1];
  const firstState = (node) => Object.keys(node < caches ? tables.cache : tables.home)[0];
  const nodes = Array.from({ length: caches + 1 }, (_, node) => node);
  const first = {
    lines: nodes.map((node) => ({
      index: 0,
      state: firstState(node),
      words: ["latest"],
      ...FIELDS,
    })),
    stalled: nodes.map(() => []),
    retried: [],
    network: [],
    accesses: nodes.map(() => null),
  };

  /** Changes the state, and gives the next. */
  function meet(state, id, message) {
    const line = state.lines[id];
    const rewrites = [];
    const done = (found) => {
      const kind = state.accesses[id];
      const isRecent = kind === "read" && found.startsWith("old:") && found.includes(id);
      if (!kind || (found !== "latest" && !isRecent)) fail();
      state.accesses[id] = null;
      const loading = nodes.filter((node) => state.accesses[node] === "read").join("");
      if (kind === "read") rewrites.push([new RegExp(`("old:\\d*)${id}`, "g"), "$1"]);
      else rewrites.push([/"latest"/g, `"old:${loading}"`], [/\["new"\]/g, '["latest"]']);
    };
    for (const access of [
      message.access,
      line.miss,
      ...state.stalled[id].map((each) => each.access),
    ]) {
      if (access) access.done = done;
    }
    const send = (to, type, _, payload) => {
      if (!nodes.includes(to)) fail();
      state.network.push({ to, ...BLANK, type, sender: id, requester: id, ...payload });
    };
    const node = {
      id,
      home: caches,
      machine: { settings: { threads: caches }, fail },
      send,
      remind: (_, type) => send(id, type),
      stall: (each) => state.stalled[id].push({ ...each, to: id }),
    };
    const cell = cellOf(id, line.state, tables.classify?.(line, message) ?? message.type);
    if (!cell) fail();
    for (const action of cell) if (typeof action === "function") action(line, message, node);
    const next = cell.find((step) => typeof step === "string") ?? line.state;
    if (next !== line.state) state.retried.unshift(...state.stalled[id].splice(0));
    line.state = next;
    const channel = (each) =>
      tables.ordered?.includes(each.type) ? `${each.sender} ${each.to}` : JSON.stringify(each);
    const text = rewrites.reduce(
      (text, [from, to]) => text.replace(from, to),
      JSON.stringify(state),
    );
    const after = JSON.parse(text);
    after.network.sort((one, other) =>
      channel(one) < channel(other) ? -1 : +(channel(one) > channel(other)),
    );
    checkState(after);
    return after;
  }

  function checkState({ lines, network, retried, accesses }) {
    const hits = (node, event) => cellOf(node, lines[node].state, event)?.some((step) => step.hits);
    const readers = nodes.filter(
      (node) => node < caches && (hits(node, "Load") || hits(node, "Store")),
    );
    if (readers.length > 1 && readers.some((node) => hits(node, "Store"))) fail();
    if (readers.some((node) => lines[node].words[0] !== "latest")) fail();
    if (network.length + retried.length === 0 && accesses.some(Boolean)) fail();
  }

  /** Each move changes a copy of the state. */
  function movesOf(state) {
    const deliver = (list, at) => ({
      isDelivery: true,
      take: (copy) => meet(copy, copy[list][at].to, copy[list].splice(at, 1)[0]),
    });
    if (state.retried.length > 0) return [deliver("retried", 0)];
    const isBehind = (one, other) =>
      [one, other].every(({ type }) => tables.ordered?.includes(type)) &&
      one.sender === other.sender &&
      one.to === other.to;
    const moves = state.network.flatMap((message, at) =>
      state.network.slice(0, at).some((other) => isBehind(message, other))
        ? []
        : deliver("network", at),
    );
    for (let id = 0; id < caches; id++) {
      const own = (type, access) => ({ ...BLANK, type, sender: id, requester: id, access });
      const { state: name } = state.lines[id];
      if (name !== firstState(id) && cellOf(id, name, "Evict")) {
        moves.push({ take: (copy) => meet(copy, id, own("Evict")) });
      }
      for (const [type, kind] of state.accesses[id]
        ? []
        : [
            ["Load", "read"],
            ["Store", "rmw"],
          ]) {
        const access = { request: { kind, addr: 0, value: "new" } };
        moves.push({
          take: (copy) => ((copy.accesses[id] = kind), meet(copy, id, own(type, access))),
        });
      }
    }
    return moves;
  }

  const depths = new Map([[JSON.stringify(first), 0]]);
  const sources = new Map();
  const finishing = new Set();
  for (const [key, depth] of depths) {
    if (depths.size > mostStates) return "unknown";
    const state = JSON.parse(key);
    if (!state.accesses.some(Boolean)) finishing.add(key);
    for (const { take, isDelivery } of movesOf(state)) {
      let next;
      try {
        next = JSON.stringify(take(JSON.parse(key)));
      } catch (error) {
        if (error instanceof Failure) return depth + 1;
        throw error;
      }
      if (!depths.has(next)) depths.set(next, depth + 1);
      if (isDelivery) sources.set(next, [...(sources.get(next) ?? []), key]);
    }
  }
  for (const key of finishing) for (const source of sources.get(key) ?? []) finishing.add(source);
  return finishing.size === depths.size ? "holds" : "livelock";
}
