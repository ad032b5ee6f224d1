// What the references of the lock, barrier and region models share. A history is
// `{ threads, final }` with unique values, well-formed, and every address starts at 0.

export const loads = ({ kind }) => kind === "read" || kind === "rmw";
export const stores = ({ kind }) => kind === "write" || kind === "rmw";
export const accesses = (operation) => loads(operation) || stores(operation);
export const loaded = (operation) => (operation.kind === "rmw" ? operation.old : operation.value);

export const inProgramOrder = (a, b) => a.thread === b.thread && a.id < b.id;

/** How many operations like this one its thread ran before it. */
const useOf = (all, operation) =>
  all.filter(
    (other) =>
      inProgramOrder(other, operation) &&
      ["kind", "peer", "barrier"].every((field) => other[field] === operation[field]),
  ).length;

export const acquireOf = (all, release) =>
  all.findLast(
    (a) => a.kind === "acquire" && a.addr === release.addr && inProgramOrder(a, release),
  );

export const handsOver = (all, a, b) =>
  a.kind === "release" &&
  b.kind === "acquire" &&
  a.addr === b.addr &&
  acquireOf(all, a).grant + 1 === b.grant;

export const signals = (all, a, b) =>
  a.kind === "signal" &&
  b.kind === "wait" &&
  a.peer === b.thread &&
  b.peer === a.thread &&
  useOf(all, a) === useOf(all, b);

export const meet = (all, a, b) =>
  a.kind === "barrier" &&
  b.kind === "barrier" &&
  a.barrier === b.barrier &&
  useOf(all, a) === useOf(all, b);

/** Whether `a` is an arrival at a meeting that `b` follows in its own thread. */
export const arrivesBefore = (all, a, b) =>
  a.kind === "barrier" && all.some((own) => inProgramOrder(own, b) && meet(all, a, own));

/** The transitive closure of a relation on some nodes, as a function of two of them. */
export function closureOf(nodes, related) {
  const after = new Map(nodes.map((a) => [a, new Set(nodes.filter((b) => related(a, b)))]));
  for (const reached of after.values()) {
    for (const middle of reached) for (const last of after.get(middle)) reached.add(last);
  }
  return (a, b) => after.get(a).has(b);
}

export const addressesOf = (all) => [...new Set(all.flatMap(({ addr }) => addr ?? []))];

/** Whether some sequence of moves leads from a state to one that `isDone` accepts. */
export function reaches(state, movesFrom, isDone, seen = new Set()) {
  const key = JSON.stringify(state);
  if (seen.has(key)) return false;
  seen.add(key);
  return isDone(state) || movesFrom(state).some((next) => reaches(next, movesFrom, isDone, seen));
}

export const endsWith = (memory, final) =>
  Object.entries(final).every(([addr, value]) => (memory[addr] ?? 0) === value);
