// What a reader passes over or cuts up may weaken a check, but not in silence, and makes no violation.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { parseTraces } from "../../src/formats/parse.js";
import { elfFile, MACHINES, spike, verdict } from "../instruction-logs/support.js";
import { parseRefusal, statements, warnings } from "./support.js";

describe("commits that start after the format has been settled", () => {
  const tags = "#AXE 4: M[0x80002000]:4 := 2\n".repeat(10_000);
  const store = "3 0x80000100 (0x00b52023) mem 0x80002000 0x00000001";

  test.each([
    ["Spike's", `core   0: ${store}\n`],
    ["CVA6's", `${store}\n`],
    ["with a prefix", `# 15 ns: CORE 0:  ${store}\n`],
  ])("earn one warning: %s", (_, commit) => {
    expect(warnings(tags + commit + commit)).toEqual([
      expect.stringMatching(/^line 10001: .*--format spike/),
    ]);
  });

  test("earn one after the last trace too", () => {
    expect(warnings(`${tags}check\ncore   0: ${store}\n`)).toEqual([
      expect.stringMatching(/^line 10002: .*--format spike/),
    ]);
  });
});

test("gem5's accesses after an #AXE line earn one warning", () => {
  const exec = "  500: system.cpu0: T0 : 0x10144 : sw a5, 0(a4) : MemWrite :  D=0x1 A=0x10000\n";
  expect(warnings(`#AXE 0: M[0] := 1\n${exec}${exec}`)).toEqual([
    expect.stringContaining("passed over the accesses of a gem5 log"),
  ]);
});

test("another agent among commits cannot use a lock", () => {
  const log = `${spike(0, "0x00b52023 mem 0x2000 0x00000001")}#AXE 4: acquire M[8] grant 1\n`;
  expect(parseRefusal(log, { addresses: [0, 0xffff] })).toMatch(/^line 2: a lock/);
});

test("an Axe operation in a Rocket Chip log earns a warning", () => {
  const log = "0: store-req 5 0x10 #1 @20\n0: resp 0 #1 @31\n#AXE 4: M[16] := 7\n";
  expect(warnings(log)).toEqual([expect.stringMatching(/^line 3: passed over an Axe operation/)]);
});

test.each([
  ["Axe text", "0: M[0x21]:1 := 1\n0: M[0x21]:1 := 1\n0: M[0x20]:4 == 256\n"],
  ["a commit log", spike(0, "0x00b500a3 mem 0x21 0x01", "0x00052583 x11 0x100 mem 0x20")],
])("a range that parts the accesses to a word of %s earns a warning", (_, text) => {
  const cut = (addresses) => warnings(text, { addresses });
  expect(cut([0x10, 0x20])).toEqual([expect.stringContaining("only some accesses to 0x21")]);
  expect(cut([0x22, 0x30])).toHaveLength(1);
  expect(cut([0x10, 0x21])).toEqual([]);
});

describe("byte enables", () => {
  const HEADER = "thread,op,addr,value,be\n";

  test("a first or last value is a whole word, or the bytes that it enables", async () => {
    const table = `${HEADER},init,16,0x11223344,\n0,R,16,0x00220000,4\n,final,16,0x11000044,9\n`;
    expect(statements(table)).toEqual([
      "init M[16]:4 == 287454020",
      "0: M[18]:1 == 34",
      "final M[16]:1 == 68",
      "final M[19]:1 == 17",
    ]);
    expect(await verdict(table, "sc")).toBe("consistent");
  });

  test("in JSON Lines, the rows before the first of them are whole words too", () => {
    const rows = [
      { op: "init", addr: 16, data: 0x11223344 },
      { thread: 0, op: "R", addr: 16, data: 0x11223344 },
      { thread: 1, op: "W", addr: 16, data: 0x550000, wstrb: 4 },
    ];
    expect(statements(rows.map((row) => JSON.stringify(row)).join("\n"))).toEqual([
      "init M[16]:4 == 287454020",
      "0: M[16]:4 == 287454020",
      "1: M[18]:1 := 85",
    ]);
  });

  test("those with holes make no violation of a run in which each access is one moment", async () => {
    const access = fc.tuple(fc.nat(2), fc.boolean(), fc.nat(1), fc.integer({ min: 1, max: 15 }));
    const property = fc.asyncProperty(fc.array(access, { minLength: 1 }), async (accesses) => {
      const memory = Buffer.alloc(8);
      const rows = accesses.map(([thread, stores, word, enables], index) => {
        for (let byte = 0; stores && byte < 4; byte++)
          if (enables & (1 << byte)) memory[4 * word + byte] = index + 1;
        return [thread, stores ? "W" : "R", 4 * word, memory.readUInt32LE(4 * word), enables];
      });
      const table = `${HEADER}${rows.join("\n")}\n`;
      for (const model of ["sc", "tso", "rvwmo", "armv8"])
        expect(await verdict(table, model)).toBe("consistent");
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

test('"from init" may name what the program puts in memory', () => {
  const program = elfFile(MACHINES.riscv, [0x13], { data: [5] });
  expect(statements("0: M[0x2000]:4 == 5 from init\n", { program })).toContain(
    "0: M[8192]:4 == 5 from init",
  );
  expect(parseRefusal("0: M[0x2000]:4 == 6 from init\n", { program })).toContain(
    "which is 5, not 6",
  );
});

test('in a JSON history too, "from init" may name a program\'s or an unknown value', () => {
  const program = elfFile(MACHINES.riscv, [0x13], { data: [5] });
  const text = (value) =>
    JSON.stringify([[{ kind: "read", addr: 0x2000, width: 4, value, from: "init" }]]);
  for (const options of [{ program }, { initial: "unknown" }])
    expect(statements(text(5), options)).toContain("0: M[8192]:4 == 5 from init");
  expect(parseRefusal(text(6), { program })).toContain("which is 5, not 6");
  expect(parseRefusal(text(5))).toContain("which is 0, not 5");
});

test("a model that keeps the elements of a strided store in order earns a warning", async () => {
  const [history] = parseTraces(spike(0, "0x0ab56027 mem 0x10 0x00000001 mem 0x20 0x00000002"));
  expect((await check(history, { model: "tso" })).warnings).toEqual([
    expect.stringContaining("several accesses"),
  ]);
  expect((await check(history, { model: "rvwmo" })).warnings).toBeUndefined();
});
