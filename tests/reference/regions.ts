import { endsWith, loaded, loads, reaches, stores } from "./sync-order.js";

// A TSO machine that runs a whole region in one step. Its stores then wait in the store buffer as
// one entry (TSO-atomicity), or the buffer must be empty and they go straight to memory (atomicity).

export const literalAtomicity = (history) => runs(history, ["begin", "fence", "rmw"]);
export const literalTsoAtomicity = (history) => runs(history, ["fence", "rmw"]);

function runs({ threads, final }, unbuffered) {
  const drain = ({ todo, buffer: [oldest, ...buffer] }, memory) =>
    oldest ? [{ core: { todo, buffer }, memory: { ...memory, ...oldest } }] : [];
  const issue = ({ todo, buffer }, memory) => {
    if (todo.length === 0) return [];
    const direct = unbuffered.includes(todo[0].kind);
    if (direct && buffer.length > 0) return [];
    const length = todo[0].kind === "begin" ? todo.findIndex(({ kind }) => kind === "end") + 1 : 1;
    const stored = {};
    for (const operation of todo.slice(0, length)) {
      const seen = Object.assign({}, memory, ...buffer, stored)[operation.addr] ?? 0;
      if (loads(operation) && seen !== loaded(operation)) return [];
      if (stores(operation)) stored[operation.addr] = operation.value;
    }
    const entries = direct || Object.keys(stored).length === 0 ? buffer : [...buffer, stored];
    return [
      {
        core: { todo: todo.slice(length), buffer: entries },
        memory: direct ? { ...memory, ...stored } : memory,
      },
    ];
  };
  const movesFrom = ({ cores, memory }) =>
    cores.flatMap((core, thread) =>
      [...drain(core, memory), ...issue(core, memory)].map((move) => ({
        cores: cores.with(thread, move.core),
        memory: move.memory,
      })),
    );
  const isDone = ({ cores, memory }) =>
    cores.every(({ todo, buffer }) => todo.length + buffer.length === 0) && endsWith(memory, final);
  return reaches(
    { cores: threads.map((todo) => ({ todo, buffer: [] })), memory: {} },
    movesFrom,
    isDone,
  );
}
