/**
 * Axe text, grouped by thread, from a machine without multi-copy atomicity. Each thread has a view
 * of every address that lags behind the newest store, and a fence brings all threads up to the
 * view of its own. Times come from one clock, and enclose the moment at which an operation acts.
 *
 * `random` is the simulator's Random. `fences` and `atomics` are shares of the operations.
 * `latency` is the most cycles between that moment and the request or the response. `times` is
 * "all", "fences" or "none". With `brokenFenceAt`, from 0 to 1, the fences of a short period at that
 * point of the run do nothing.
 */
export function powTrace(random, shape) {
  const { operations, threads, addresses, fences = 0.05, atomics = 0.02 } = shape;
  const { latency = 20, times = "all", brokenFenceAt = Infinity } = shape;
  // A store's value is its place in the order of its address.
  const newest = new Int32Array(addresses);
  const seenByAll = new Int32Array(addresses);
  const cores = Array.from({ length: threads }, () => ({ view: new Map(), lines: [], request: 0 }));

  const access = ({ view }, draw) => {
    const address = random.below(addresses);
    const oldest = Math.max(view.get(address) ?? 0, seenByAll[address]);
    const stores = draw < fences + atomics || random.chance(0.5);
    const lag = random.between(0, Math.min(3, newest[address] - oldest));
    const value = stores ? ++newest[address] : newest[address] - lag;
    view.set(address, value);
    const place = `M[${address}]`;
    if (draw < fences + atomics) return `{ ${place} == ${value - 1}; ${place} := ${value} }`;
    return `${place} ${stores ? ":=" : "=="} ${value}`;
  };

  const fence = ({ view }, step) => {
    const sinceFault = step - brokenFenceAt * operations;
    if (sinceFault >= 0 && sinceFault < 500) return "sync";
    for (const [address, value] of view) seenByAll[address] = Math.max(seenByAll[address], value);
    view.clear();
    return "sync";
  };

  for (let step = 0; step < operations; step++) {
    const thread = random.below(threads);
    const core = cores[thread];
    const draw = random.fraction();
    const text = draw < fences ? fence(core, step) : access(core, draw);
    const clock = step + 1;
    core.request = Math.max(core.request + 1, clock - random.below(latency));
    const response = /^M.*:=/.test(text) ? "" : clock + 1 + random.below(latency);
    const timed = times === "all" || (times === "fences" && draw < fences);
    core.lines.push(`${thread}: ${text}${timed ? ` @ ${core.request}:${response}` : ""}\n`);
  }
  return `${cores.map(({ lines }) => lines.join("")).join("")}check\n`;
}
