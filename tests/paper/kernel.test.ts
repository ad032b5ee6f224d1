import fc from "fast-check";
import { expect, test } from "vitest";
import { check, InputError, kernel, read, saturate, write } from "../../src/index.js";
import { literalKernel } from "../reference/kernel.js";
import { sortPairs } from "../reference/relations.js";
import { jsonLines, seqcheck } from "../support/cli.js";
import { flatten, smallHistories, tangles } from "../support/histories.js";
import { fixture } from "../support/paths.js";
import { runs } from "../support/runs.js";
import { fixtureTraces, replicatedRuns, toThreads } from "./histories.js";

const [missed] = fixtureTraces("kernel");
const missedFile = fixture("kernel", "tests.axe");
const pairsOf = (order) => ({ consistent: order.consistent, pairs: sortPairs(order.pairs()) });

test("the fixture has a kernel pair that wSC misses", async () => {
  const found = await kernel(missed);
  expect(pairsOf(found)).toEqual({ consistent: true, pairs: [[3, 2]] });
  expect(pairsOf(found)).toEqual(literalKernel(toThreads(missed)));
  expect([...saturate(missed).pairs()]).toEqual([]);
  expect(found.counts).toEqual({ writePairs: 3, kernel: 1, wsc: 0, ccm: 0 });
  expect(found.shares).toEqual({
    ofKernel: { wsc: 0, ccm: 0 },
    ofWritePairs: { kernel: 1 / 3, wsc: 0, ccm: 0 },
  });
});

test("finds each missed pair among many that it tries together", async () => {
  const copies = Array.from({ length: 12 }, (_, copy) =>
    toThreads(missed).threads.map((thread) =>
      thread.map((operation) => ({ ...operation, addr: `${copy}.${operation.addr}` })),
    ),
  );
  const pairs = copies.map((_, copy) => [3, 2].map((id) => id + copy * missed.length));
  expect(pairsOf(await kernel(copies.flat())).pairs).toEqual(pairs);
});

test.each([
  ["random histories", smallHistories({ operations: 10 })],
  ["SC runs", replicatedRuns({ threads: 4, operations: 10, addresses: 3, lag: 0 })],
  ["tangles", tangles({ readers: 10 })],
])("equals the intersection of all store orders on %s", async (_, histories) => {
  await fc.assert(
    fc.asyncProperty(histories, async (history) => {
      expect(pairsOf(await kernel(history))).toEqual(literalKernel(history));
    }),
    runs(60),
  );
});

test("holds the pairs whose reverse no reader could observe, on longer runs", async () => {
  const histories = replicatedRuns({ threads: 6, operations: 50, addresses: 3, lag: 0 });
  await fc.assert(
    fc.asyncProperty(histories, async (history) => {
      const writes = flatten(history).filter(({ kind }) => kind === "write");
      const expected = [];
      for (const earlier of writes) {
        for (const later of writes.filter((one) => one !== earlier && one.addr === earlier.addr)) {
          const observer = [later, earlier].map(({ addr, value }) => read(addr, value));
          const { verdict } = await check([...history.threads, observer], { strategy: "dbcop" });
          if (verdict === "inconsistent") expected.push([earlier.id, later.id]);
        }
      }
      expect(pairsOf(await kernel(history)).pairs).toEqual(expected);
    }),
    runs(10),
  );
});

test("pww is within st, which is within the kernel, and the counts are theirs", async () => {
  const histories = fc.oneof(smallHistories(), replicatedRuns({ operations: 40, lag: 0 }));
  await fc.assert(
    fc.asyncProperty(histories, async (history) => {
      const found = await kernel(history);
      if (!found.consistent) return;
      const orders = [saturate(history, { rules: "ccm" }), saturate(history), found];
      const [pww, st, all] = orders.map((order) => new Set([...order.pairs()].map(String)));
      expect([...pww].filter((pair) => !st.has(pair))).toEqual([]);
      expect([...st].filter((pair) => !all.has(pair))).toEqual([]);
      expect(found.counts).toMatchObject({ ccm: pww.size, wsc: st.size, kernel: all.size });
    }),
  );
});

test("a history that is not SC has no kernel, even if it is wSC", async () => {
  for (const history of [...fixtureTraces("paper").slice(1), [[read("x", 7)]]]) {
    expect(pairsOf(await kernel(history))).toEqual({ consistent: false, pairs: [] });
  }
});

test("a timeout or an abort rejects", async () => {
  await expect(kernel(missed, { timeoutMs: 0 })).rejects.toMatchObject({ limit: "timeout" });
  await expect(kernel(missed, { signal: AbortSignal.abort("stop") })).rejects.toBe("stop");
});

test("repeated values, exclusive pairs and foreign options are input errors", async () => {
  const paired = [[read("x", 0), write("x", 1, { pairedWith: 0 })]];
  await expect(kernel(paired)).rejects.toThrow(/exclusive pairs/);
  const repeated = [[write("x", 1)], [write("x", 1), read("x", 1)]];
  await expect(kernel(repeated)).rejects.toThrow(/the kernel needs unique values/);
  await expect(kernel(missed, { model: "tso" })).rejects.toThrow(InputError);
  await expect(kernel(missed, null)).rejects.toThrow(InputError);
});

test("the command prints shares, pairs and means", () => {
  const { status, stdout } = seqcheck(["kernel", missedFile, missedFile, "--pairs"]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/kernel +1 +100\.00% +33\.33%\n +wSC +0 +0\.00% +0\.00%/);
  expect(stdout).toContain("line 5 before line 4");
  expect(stdout).toContain("Means over 2 consistent traces");
});

test("the command prints JSON, and exits by the verdicts", () => {
  const files = [missedFile, fixture("paper", "tests.axe")];
  const { status, stdout } = seqcheck(["kernel", ...files, "--json", "--pairs"]);
  expect(status).toBe(1);
  expect(jsonLines(stdout)).toMatchObject([
    { index: 0, verdict: "consistent", counts: { kernel: 1, wsc: 0 }, pairs: [[3, 2]] },
    { index: 0, verdict: "consistent", pairs: [] },
    { index: 1, verdict: "inconsistent" },
    { index: 2, verdict: "inconsistent" },
  ]);
  const late = seqcheck(["kernel", missedFile, "--json", "--timeout", "0"]);
  expect(late.status).toBe(3);
  expect(jsonLines(late.stdout)).toMatchObject([{ verdict: "unknown", reason: "timeout" }]);
});

test("--csv has a line for each trace, with the figures of --json", () => {
  const files = [fixture("kernel", "tests.axe"), fixture("paper", "tests.axe")];
  const rowsOf = (...options) => {
    const [header, ...lines] = seqcheck(["kernel", ...files, "--csv", ...options])
      .stdout.trimEnd()
      .split("\n")
      .map((line) => line.split(","));
    for (const cells of lines) expect(cells).toHaveLength(header.length);
    return lines.map((cells) => Object.fromEntries(header.map((name, at) => [name, cells[at]])));
  };
  const shown = (figure) => String(figure ?? "");
  expect(rowsOf()).toMatchObject(
    jsonLines(seqcheck(["kernel", ...files, "--json"]).stdout).map(
      ({ verdict, counts, shares }) => ({
        verdict,
        write_pairs: shown(counts?.writePairs),
        kernel_pairs: shown(counts?.kernel),
        wsc_of_kernel: shown(shares?.ofKernel.wsc),
        kernel_of_write_pairs: shown(shares?.ofWritePairs.kernel),
      }),
    ),
  );
  expect(rowsOf("--timeout=0")[0]).toMatchObject({ reason: "timeout", kernel_pairs: "" });
  expect(seqcheck(["kernel", ...files, "--csv", "--pairs"]).status).toBe(2);
});
