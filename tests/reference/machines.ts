// The operational definitions, explored by brute force. They look only at values, so they also
// take histories in which values repeat. A history is `{ threads, initial?, final? }`.

const loaded = (operation) => (operation.kind === "rmw" ? operation.old : operation.value);
const without = (list, index) => list.filter((_, other) => other !== index);

/** An operation with no request time was requested no earlier than the last that has one. */
export const withInheritedRequests = (thread) =>
  thread.map((operation, index) => ({
    ...operation,
    request: thread.slice(0, index + 1).findLast(({ request }) => request >= 0)?.request,
  }));

/** Whether some run from the start consumes every operation and ends with the final values. */
function accepts({ threads, initial = {}, final = {} }, movesOfThread) {
  const seen = new Set();
  const explore = (cores, memory) => {
    const key = JSON.stringify([cores, Object.entries(memory).sort()]);
    if (seen.has(key)) return false;
    seen.add(key);
    if (cores.every(({ todo, buffer }) => todo.length + buffer.length === 0)) {
      return Object.entries(final).every(([addr, value]) => (memory[addr] ?? 0) === value);
    }
    return cores.some((core, thread) =>
      movesOfThread(core, memory).some((move) =>
        explore(cores.with(thread, move.core), { ...memory, ...move.stores }),
      ),
    );
  };
  return explore(
    threads.map((thread) => ({ todo: withInheritedRequests(thread), buffer: [] })),
    initial,
  );
}

/** Sequential consistency: some interleaving of the threads gives every load its value. */
export function interleaves(history) {
  return accepts(history, ({ todo: [next, ...todo] }, memory) => {
    if (!next) return [];
    const loads = next.kind === "read" || next.kind === "rmw";
    if (loads && (memory[next.addr] ?? 0) !== loaded(next)) return [];
    const stores = next.kind === "write" || next.kind === "rmw" ? { [next.addr]: next.value } : {};
    return [{ core: { todo, buffer: [] }, stores }];
  });
}

function storeBufferMachine({ mayIssue, mayDrain, atomicWaitsFor }) {
  const issue = ({ todo, buffer }, index, memory) => {
    const operation = todo[index];
    const core = { todo: without(todo, index), buffer };
    const inMemory = memory[operation.addr] ?? 0;
    switch (operation.kind) {
      case "write":
        return [{ core: { ...core, buffer: [...buffer, operation] } }];
      case "read": {
        const buffered = buffer.findLast((store) => store.addr === operation.addr);
        return (buffered?.value ?? inMemory) === operation.value ? [{ core }] : [];
      }
      case "rmw":
        if (buffer.some((store) => atomicWaitsFor(store, operation))) return [];
        if (inMemory !== operation.old) return [];
        return [{ core, stores: { [operation.addr]: operation.value } }];
      default:
        return buffer.length === 0 ? [{ core }] : [];
    }
  };
  const drain = ({ todo, buffer }, index) => ({
    core: { todo, buffer: without(buffer, index) },
    stores: { [buffer[index].addr]: buffer[index].value },
  });
  const passesAll = (list, index, mayPass) =>
    list.slice(0, index).every((earlier) => mayPass(earlier, list[index]));
  return (history) =>
    accepts(history, (core, memory) => [
      ...core.todo.flatMap((_, index) =>
        passesAll(core.todo, index, mayIssue) ? issue(core, index, memory) : [],
      ),
      ...core.buffer.flatMap((_, index) =>
        passesAll(core.buffer, index, mayDrain) ? [drain(core, index)] : [],
      ),
    ]);
}

const never = () => false;
const sameAddress = (earlier, later) => earlier.addr === later.addr;
const otherAddress = (earlier, later) => earlier.addr !== later.addr;
const independent = (earlier, later) =>
  earlier.kind !== "fence" &&
  later.kind !== "fence" &&
  earlier.addr !== later.addr &&
  !(earlier.kind !== "write" && earlier.response < later.request);

export const machines = {
  sc: interleaves,
  tso: storeBufferMachine({ mayIssue: never, mayDrain: never, atomicWaitsFor: () => true }),
  pso: storeBufferMachine({ mayIssue: never, mayDrain: otherAddress, atomicWaitsFor: sameAddress }),
  wmo: storeBufferMachine({
    mayIssue: independent,
    mayDrain: otherAddress,
    atomicWaitsFor: sameAddress,
  }),
};
