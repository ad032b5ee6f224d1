// Accesses with a mask, which stay whole, and those that are split, whose parts have no order.
import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toHistory } from "../../src/history/from-input.js";
import { explain, formatTrace, parseTraces, verify } from "../../src/index.js";
import { detailedHistories } from "../support/detailed-histories.js";
import { root } from "../support/paths.js";
import { contents, parseRefusal, statements, warnings } from "./support.js";

const MODELS = ["sc", "tso", "ztso", "rvwmo", "armv8"];

/** Under each model, with a witness or a proof that verifies. */
async function expectVerdict(text, expected, models = MODELS) {
  const [history] = parseTraces(text, { initial: "zero" });
  for (const model of models) {
    const result = await explain(history, { model });
    expect([model, result.verdict, result.warnings]).toEqual([model, expected, undefined]);
    expect(verify(history, result)).toBe(true);
  }
}

describe("byte enables", () => {
  const HEADER = "thread,op,addr,value,be\n";
  const hex = (number) => `0x${number.toString(16)}`;

  test.each([0b0101n, 0b1001n, 0b0110n, 0b0111n, 0x18n, 0xa1n, 0x8001n, (1n << 63n) | 2n])(
    "a store or a load with %s cannot be torn",
    async (enables) => {
      const lanes = (bits) => `0x${bits.toString(2).replace(/./g, (bit) => bit + bit)}`;
      const [all, lowest] = [lanes(enables), lanes(enables & -enables)];
      const table = (loaded) =>
        `${HEADER}0,W,64,0x${"11".repeat(64)},${hex(enables)}\n1,R,64,${loaded},${hex(enables)}\n`;
      expect(warnings(table(all))).toEqual([]);
      await expectVerdict(table(all), "consistent");
      await expectVerdict(table(0), "consistent");
      await expectVerdict(table(lowest), "inconsistent");
    },
  );

  test("an atomic leaves the bytes in its holes alone", async () => {
    const table = (last) =>
      `thread,op,addr,old,value,be\n0,W,0,,0x2200,2\n0,rmw,0,0x7700,0x330011,5\n0,R,0,,${last},15\n`;
    await expectVerdict(table("0x332211"), "consistent");
    await expectVerdict(table("0x330011"), "inconsistent");
  });

  test("x and z digits count only in the bytes that are enabled", () => {
    for (const [data, radix] of [["0xxxzz12xx"], ["32'hxxxx_12xx"], ["XXXX12XX", 16]])
      expect(statements(`${HEADER}0,W,0,${data},2\n`, { radix })).toEqual(["0: M[1]:1 := 18"]);
    for (const row of ["W,0,0xxxxx1xxx,2", "R,0,0xxxxx12xx,0", "W,0,18x,2"])
      expect(parseRefusal(`${HEADER}0,${row}\n`)).toContain("x or z digit");
  });

  test("binary ones that have lost their leading zeros earn a warning", () => {
    expect(warnings(`${HEADER}0,W,0,1,1100\n0,W,0,1,11\n0,W,0,1,110\n`)).toEqual([
      expect.stringMatching(/^line 3: "be" is read as decimal/),
    ]);
    expect(warnings(`${HEADER}0,W,0,1,0011\n0,W,0,1,0b11\n0,W,0,1,12\n`)).toEqual([]);
  });

  test.each(["sel", "wb_sel_o", "be_n", "wr_be", "ben", "strb_i", "tkeep"])(
    "a column %s is not passed over in silence",
    (title) => {
      expect(warnings(`thread,op,addr,value,${title},label,self\n0,W,0,1,5,a,b\n`)).toEqual([
        expect.stringContaining(`"${title}" is passed over`),
      ]);
    },
  );

  test("a row is the narrowest aligned access with its bytes, and one operation to count", () => {
    const rows = "0,R,0x15,0xffffffffffffffff,0x60,\n0,W,0x10,0xffffffff,0xc,^1\n";
    expect(statements(`thread,op,addr,value,be,data_dep\n${rows}`)).toEqual([
      "0: M[20]:4 == 16776960 mask 0x6",
      "0: M[18]:2 := 65535 data ^1",
    ]);
  });
});

describe("the parts of one instruction", () => {
  const commits = (hart, ...lines) =>
    lines.map((line, at) => `core   ${hart}: 3 0x8000000${4 * at} ${line}\n`).join("");
  const highThenLow = commits(
    1,
    "(0x00452583) x11 0x22222222 mem 0x00002004",
    "(0x0330000f)",
    "(0x00052583) x11 0x00000000 mem 0x00002000",
  );

  test.each([
    ["fsd on RV32", "(0x00153027) mem 0x00002000 0x2222222211111111"],
    ["Zilsd's sd", "(0x00c53023) mem 0x00002000 0x2222222211111111"],
    ["a vector store", "(0x02056027) mem 0x00002000 0x11111111 mem 0x00002004 0x22222222"],
    ["a push", "(0xb852) x2 0x00001ff8 mem 0x00002004 0x22222222 mem 0x00002000 0x11111111"],
  ])("take effect in any order: %s", (_, store) =>
    expectVerdict(commits(0, store) + highThenLow, "consistent"),
  );

  test("keep the order of the log where they overlap", () => {
    const store = "(0x0e056027) mem 0x00000024 0x00000001 mem 0x00000022 0x00000002";
    expect(statements(commits(0, store)).slice(-2)).toEqual(["0: M[36]:4 := 1", "0: M[34]:4 := 2"]);
  });

  test("are loaded in any order", async () => {
    const stores = commits(
      0,
      "(0x00b52223) mem 0x00002004 0x22222222",
      "(0x0330000f)",
      "(0x00b52023) mem 0x00002000 0x11111111",
    );
    await expectVerdict(
      stores + commits(1, "(0x00053087) f1 0x0000000011111111 mem 0x00002000"),
      "consistent",
    );
    await expectVerdict(
      stores + commits(1, "(0x00053603) x12 0x11111111 x13 0x00000000 mem 0x00002000"),
      "consistent",
    );
  });

  test("keep a word of Zilsd whole, but not one of a float", async () => {
    const torn = commits(1, "(0x00052583) x11 0x00001111 mem 0x00002000");
    const stored = (bits) => commits(0, `(${bits}) mem 0x00002000 0x2222222211111111`) + torn;
    await expectVerdict(stored("0x00c53023"), "inconsistent");
    await expectVerdict(stored("0x00153027"), "consistent");
  });

  test("all keep their order with the accesses around them", async () => {
    const text =
      "0: M[0]:8 := 0x200000001 split 4\n0: M[8]:4 := 1\n1: M[8]:4 == 1\n1: M[4]:4 == 0\n";
    await expectVerdict(text, "inconsistent", ["sc", "tso", "ztso"]);
  });
});

test("masks and splits survive Axe text and JSON, which is then of version 3", () => {
  const schema = JSON.parse(readFileSync(`${root}/docs/history.schema.json`, "utf8"));
  const fitsSchema = new Ajv().compile(schema);
  const wide = { kind: "write", addr: 64, width: 64, value: 1n << 504n, mask: (1n << 63n) | 1n };
  const histories = fc.oneof(
    ...["masked", "split"].map((widths) => detailedHistories({ widths, unknowns: true })),
  );
  const property = fc.property(histories, ({ threads }) => {
    const history = toHistory([...threads, [wide]]);
    for (const text of [formatTrace(history), formatTrace(history, "json")])
      expect(contents(parseTraces(text)[0])).toEqual(contents(history));
    expect(history.toJSON().version).toBe(3);
    expect(fitsSchema(history.toJSON())).toBe(true);
  });
  fc.assert(property);
});

test("a mask of every byte is none", () => {
  expect(parseTraces("0: M[0]:2 := 1 mask 3\n")[0].toJSON()).toEqual({
    version: 2,
    threads: [[{ kind: "write", addr: 0, value: 1, width: 2 }]],
  });
});

test('"from init" compares only the bytes of a mask', () => {
  const text = "init M[0]:4 == 0x44332211\n0: M[0]:4 == 0x330011 mask 5 from init\n";
  expect(statements(text)).toHaveLength(2);
});

test.each([
  ["0: M[0] := 1 mask 1", "need a width"],
  ["0: sync split 4", "need a width"],
  ["0: M[2]:4 := 1 mask 5", "an address that is a multiple of it"],
  ["0: M[0]:4 := 1 mask 0", "a bit for some of the 4 bytes"],
  ["0: M[0]:4 := 1 mask 16", "and no other"],
  ["0: M[0]:8 := 1 split 3", "a power of two"],
  ["0: { M[0]:8 == 0; M[0]:8 := 1 } split 4", "an atomic cannot"],
  ["0: M[0]:8 == 0 split 4 0: M[0]:8 := 1 pair ^1", "pair cannot"],
  ["0: M[0]:4 := 1 mask 5 1: M[0]:4 == 1 mask 9 from 0", "another mask"],
  ['[[{ "kind": "write", "addr": 0, "value": 1, "width": 4, "mask": -1 }]]', "a bit for some"],
  ['[[{ "kind": "fence", "mask": 1 }]]', 'has no field "mask"'],
])("%j is refused", (text, cause) => {
  expect(parseRefusal(`${text}\n`)).toMatch(new RegExp(`^line 1: .*${cause}`));
});
