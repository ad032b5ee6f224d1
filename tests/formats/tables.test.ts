import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseTraces } from "../../src/formats/parse.js";
import { fixture } from "../support/paths.js";
import { outcome, parseRefusal, sample, statements, warnings } from "./support.js";

const HEADER = "thread,op,addr,value";

describe("CSV and TSV", () => {
  test("a spreadsheet's file, with a title, labels, an empty row and an extra column", () => {
    const text = sample("monitor.csv");
    expect(statements(text)).toEqual([
      "0: M[16] := 1 @ 10:",
      "0: M[20] == 0 @ 12:",
      "1: M[20] := 1 @ 11:",
      "1: sync @ 13:",
      "1: M[16] == 0 @ 14:",
    ]);
    const [history] = parseTraces(text);
    expect([history.name, history.line(2), warnings(text)]).toEqual(["Store buffering", 6, []]);
  });

  test.each(["calc-comma.csv", "calc-german.csv", "calc-utf16.tsv"])(
    "%s, as LibreOffice Calc saved it",
    (name) => {
      const bytes = readFileSync(fixture("formats", name));
      expect(statements(bytes)).toEqual([
        "0: M[16] := 4096 @ 1500:",
        "0: M[20] == 0 @ 2000:",
        "1: M[20] := 1 @ 1750:",
        "1: sync @ 3000:",
        "1: M[16] == 0 @ 4000:",
      ]);
      expect(warnings(bytes)).toEqual([]);
    },
  );

  test.each([
    "DATA\tAddress\tKind\tHart\n4096\t16\tStore\t1\n",
    'sep=;\n"cpu_id";"Operation";"ADDR[31:0]";"Val"\r\n"1";"wr";"0x10";"4 096"\r\n',
    "# thread, op, addr, value\n1, W, 16, 4096\n",
    'core,we,addr (hex),rdata,wdata\nT1,1,10,xxxx,"4,096"\n',
    ',tid,type,location,value,note\n0,1.0,ST,="0x10",4096.0,"two\nlines"\n',
    "| thread | op | addr | value |\n|---|---|---|---|\n| 1 | w | 32'h10 | 4_096 |\n",
  ])("%j", (text) => expect(statements(text)).toEqual(["1: M[16] := 4096"]));

  test("times take a unit from their cell or their header, and a decimal comma", () => {
    const text = "thread;op;addr;value;request (ns);response\n0;R;1;0;1,5;2 us\n";
    expect(statements(text)).toEqual(["0: M[1] == 0 @ 1500:2000000"]);
  });

  test("details, memory and several traces", () => {
    const text = `${HEADER},old,size,acq,addr_dep,pair
,init,8,7,,4
0,lw,8,7
0,W,8,?,,4,0,^1,^1
0,"fence r,rw"
0,swap,16,2,0,8,true
,check
3,barrier,,1
3,barrier
`;
    expect(statements(text)).toEqual([
      "init M[8]:4 == 7",
      "0: M[8]:4 == 7",
      "0: M[8]:4 := ? addr ^1 pair ^1",
      "0: sync r,rw",
      "0: { M[16]:8 == 0; M[16]:8 := 2 } acq",
      "3: barrier 1",
      "3: sync",
    ]);
    expect(parseTraces(text).map(({ index, length }) => [index, length])).toEqual([
      [0, 4],
      [1, 2],
    ]);
  });

  test("labels that end alike stay different threads", () => {
    expect(statements(`${HEADER}\ncpu0,F\ndma0,F\nCPU0,F\ncpu0,F\n`)).toEqual([
      "0: sync",
      "1: sync",
      "0: sync",
      "0: sync",
    ]);
  });

  test.each([
    [
      "core,thread,op,addr,value\n0,0,R,1,0",
      'line 1: the header is ambiguous: "core" and "thread"',
    ],
    [`${HEADER},data\n0,R,1,0,0`, '"value" and "data" could both give the value'],
    ["op,addr,value\nR,1,0", 'line 1: the header "op,addr,value" has no column "thread"'],
    [`${HEADER}\n0,R,1,0\n0,prefetch,1,0`, "line 3: expected an operation, such as read"],
    [`${HEADER}\n0,R,1,`, "line 2: the row lacks a value"],
    [`${HEADER}\n0,swap,1,5`, 'in a column "old"'],
    [`${HEADER}\n0,W,1,1,500`, "the row has 5 cells, but the header has 4"],
    [`${HEADER}\n0,W,1,1.84467E+19`, "may have been rounded"],
    [`${HEADER}\n0,W,1,1.000`, "may have decimals or thousands"],
    [`${HEADER}\n0,W,1,1\n0,W,x,1`, "line 3: the address"],
    [`${HEADER}\n0,W,1,1\n#N/A,W,1,2`, "line 3: the thread"],
    [`${HEADER}\n0,W,1,1\n${HEADER}\n0,W,1,1`, "line 3: the header comes again"],
    [`${HEADER}\n0,W,1,"1\n0,W,1,2`, "line 2: the quote that opens here is never closed"],
    [`${HEADER},width\n0,W,1,1,32`, 'name the column "bytes" or "bits"'],
    [`${HEADER},addr_dep\n0,R,1,0,\n0,R,1,0,1`, "takes a distance, such as ^1"],
    [`${HEADER}\n0,W,1,1\n#AXE 0: M[1] := 1`, "--format axe"],
    [HEADER, "the input has no operations"],
  ])("%j is refused", (text, cause) => expect(parseRefusal(`${text}\n`)).toContain(cause));

  test.each([
    [`${HEADER},status\n0,W,1,1,3`, 'line 1: the column "status" is passed over'],
    [`${HEADER},type\n0,W,1,1,hit`, 'in favour of "op"'],
    [`${HEADER},time\n0,W,1,1,9\n0,W,1,2,8`, "line 3: the time goes back"],
    [`0,W,1,1\n${HEADER}\n0,W,1,2`, "line 1: passed over a line above the header"],
  ])("%j earns a warning", (text, cause) => {
    expect(warnings(`${text}\n`)).toEqual([expect.stringContaining(cause)]);
  });

  test("a line like a header does not make a table of Axe text", () => {
    expect(statements("# thread, op, addr, value\n0: M[1] := 1\n")).toEqual(["0: M[1] := 1"]);
    expect(statements("dumping core, op, addr, data\nready\n#AXE 0: sync\n")).toEqual(["0: sync"]);
  });
});

describe("JSON Lines", () => {
  const expected = [
    "0: M[16] := 1",
    "1: { M[16] == 1; M[16] := 18446744073709551615 } @ 7:",
    "0: M[16] == 18446744073709551615",
  ];

  test("one operation a line, or an array of them", () => {
    const text = sample("operations.jsonl");
    expect(statements(text)).toEqual(expected);
    expect(statements(`[${text.trim().split("\n")}]`)).toEqual(expected);
  });

  test("fields have the names that columns have", () => {
    expect(
      statements(
        '{"name": "a", "Hart": "hart2", "op": "LD", "address": "ff", "data": 10, "cycle": null}',
        { radix: 16 },
      ),
    ).toEqual(["2: M[255] == 10"]);
  });

  test.each([
    ['# run 3\n{"thread": 0, "kind": "fence"}', "line 2: JSON must start on the first line"],
    ['{"kind": "write", "addr": 1, "value": 1}', "line 1: the row lacks a thread"],
    [
      '{"thread": 0, "kind": "fence"}\n{"thread": 0, "kind": "write", "addr": 1, "value": 1',
      "line 2: the JSON ends",
    ],
    [
      '{"thread": 0, "kind": "fence"}\n{"thread": 0, "kind": "read", "addr": [1], "value": 1}',
      'line 2: "addr" must be',
    ],
  ])("%j is refused", (text, cause) => expect(parseRefusal(text)).toContain(cause));
});

describe("a bus monitor's table", () => {
  test.each([
    ["be", "W,0x40,0x89898989,0x4", ["M[66]:1 := 137"]],
    ["strb", "W,0x42,0x12345678,4'b1100", ["M[66]:2 := 4660"]],
    ["mask", "R,0x40,0x12345678,0010", ["M[65]:1 == 86"]],
    ["wstrb", "W,0x44,0x0000000700000001,0xf0", ["M[68]:4 := 7"]],
    ["byte_en[3:0]", "W,0x42,0x1234,0b11", ["M[66]:2 := 4660"]],
    ["be", "W,0x40,0x04030201,0x9", ["M[64]:4 := 67108865 mask 0x9"]],
    ["be", "W,0x40,?,0x2", ["M[65]:1 := ?"]],
    ["be", "W,0x40,7,0", []],
    ["wstrb", "R,0x40,7,0x2", ["M[64]:4 == 7"]],
    ["be", "R,0x40,0x100000000,", ["M[64]:8 == 4294967296"]],
  ])("%s in %s", (title, row, expected) => {
    const [, ...accesses] = statements(`${HEADER},${title}\n0,F,,,0\n0,${row}\n`);
    expect(accesses).toEqual(expected.map((access) => `0: ${access}`));
  });

  test("the fast path agrees with the general parser", () => {
    const row = fc.tuple(
      fc.constantFrom("R", "W"),
      fc.constantFrom("0x40", "0x44", "0x48", "72"),
      fc.constantFrom("0", "0x12345678", "0x1122334455", "0xf1e2d3c4b5a69788"),
      fc.constantFrom("", "0", "1", "12", "0x4", "0xf", "0x5", "0x30", "0xff", "0011", "0x100"),
    );
    const titles = fc.constantFrom("be", "wstrb", "rmask");
    const read = (text) => [outcome(text)].flat().map((each) => each[0].operations ?? each);
    fc.assert(
      fc.property(titles, fc.array(row, { maxLength: 4 }), (title, rows) => {
        // The fast path takes no space after a cell.
        const text = (comma) =>
          `${HEADER},${title}\n0,R,0,0,1\n0,W,0,0,1\n${rows.map((cells) => `0${comma}${cells}\n`).join("")}`;
        expect(read(text(","))).toEqual(read(text(" ,")));
      }),
    );
  });

  test("an atomic is cut on both sides, and JSON Lines have byte enables too", () => {
    const row = { thread: 0, op: "rmw", addr: 8, old: 0x1100, new: 0x2200, be: 2 };
    expect(statements(JSON.stringify(row))).toEqual(["0: { M[9]:1 == 17; M[9]:1 := 34 }"]);
  });

  test.each([
    [`${HEADER},be\n0,R,0x42,1,0xf`, "that of byte 2 in a word of the bus, but byte 0 is enabled"],
    [`${HEADER},wstrb\n0,R,0x42,1,0`, "needs byte enables, or a width"],
    [`${HEADER},be\n0,W,flag,1,1`, "an address that is a number"],
    [`${HEADER},be,data_dep\n0,W,0,1,0,`, '"data_dep" cannot count rows'],
  ])("%j is refused", (text, cause) => {
    expect(parseRefusal(text)).toMatch(/^line 2: /);
    expect(parseRefusal(text)).toContain(cause);
  });

  test.each([
    "- tb.sv:65: Verilog $finish",
    "- tb.sv:65: Verilog $finish\n- S i m u l a t i o n   R e p o r t: Verilator 5.030\n- Verilator: $finish at 1us; walltime 0.002 s",
    "tb.v:9: $finish called at 100 (1s)",
  ])("%j may end it", (last) => {
    const object = JSON.stringify({ thread: 0, op: "W", addr: 1, value: 2 });
    for (const rows of [`${HEADER}\n0,W,1,2`, object]) {
      expect(statements(`${rows}\n${last}\n`)).toEqual(["0: M[1] := 2"]);
      expect(parseRefusal(`${rows}\n- tb.sv:65: failed\n`)).toMatch(/^line \d: /);
    }
  });

  test.each([
    `${HEADER},"time\n(ns)"\n0,W,1,2,3`,
    `"time\r\n\r\n(ns)","thread\nid",op,addr,value\n3,0,W,1,2`,
  ])("a quoted title may hold a line break: %j", (text) => {
    expect(statements(text)).toEqual(["0: M[1] := 2 @ 3000:"]);
  });
});
