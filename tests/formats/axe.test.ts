import { describe, expect, test } from "vitest";
import { AxeReader } from "../../src/formats/axe-reader.js";
import { parseTraces } from "../../src/formats/parse.js";
import { contents, parseRefusal, sample, statements, warnings } from "./support.js";

describe("forms", () => {
  test.each([
    ["0: <M[0] == 0; M[0] := 1>", "0: { M[0] == 0; M[0] := 1 }"],
    ["0:{v1==0;M[0x1]:=1}@3:", "0: { M[1] == 0; M[1] := 1 } @ 3:"],
    ["1: M[1] == 1    @ 100 : 110", "1: M[1] == 1 @ 100:110"],
    ["1: M[1] == 1 @ 115", "1: M[1] == 1 @ 115:"],
    ["1: v1 == 5 @ :6", "1: M[1] == 5 @ :6"],
    ["1: sync @:", "1: sync"],
    ["0: M[1] := 0 @ 4:4", "0: M[1] := 0 @ 4:4"],
    ["0: M[0XFFFFFFFFFFFFFFF8] := 0xff", "0: M[18446744073709551608] := 255"],
    ["0: M[1] := 9007199254740993", "0: M[1] := 9007199254740993"],
    ["0: M[1] := 0x20000000000001", "0: M[1] := 9007199254740993"],
    ["0: M[1] := -1", "0: M[1] := -1"],
    ["007: M[ 010 ] := 08", "7: M[10] := 8"],
    ["0: x := 1", "0: M[x] := 1"],
    ["0: end == 0", "0: M[end] == 0"],
    ["0: m := 1", "0: M[m] := 1"],
    ["0: M[v1] := 1", "0: M[v1] := 1"],
    ['0: M["a # b"] := 1', '0: M["a \\u0023 b"] := 1'],
    ["\t0\t:\tm[1]\t:=\u00a05\t", "0: M[1] := 5"],
    ["0: SYNC", "0: sync"],
    ["0: V2 == 0 # a remark", "0: M[2] == 0"],
    ["0: M[1] == 0 from init @ 1:2", "0: M[1] == 0 from init @ 1:2"],
  ])("%s", (written, meant) => {
    expect(statements(written)).toEqual([meant]);
    expect(statements(`9: sync\n${written}\n`)).toEqual(["9: sync", meant]);
  });

  test("white space is free, as in Axe", () => {
    const text =
      "0: v0 := 1 @ 5: 1: v0 == 1 check 0:\n{ v1 == 0; # why\n\n v1 :=\n2 }\n@ 3:4 1\n: sync";
    expect(statements(text)).toEqual([
      "0: M[0] := 1 @ 5:",
      "1: M[0] == 1",
      "0: { M[1] == 0; M[1] := 2 } @ 3:4",
      "1: sync",
    ]);
  });

  test("the first statement may span lines too, but noise that looks so stays noise", () => {
    expect(statements("0: {\n  v1 == 0;\n  v1 := 2\n}\n")).toEqual(["0: { M[1] == 0; M[1] := 2 }"]);
    const [log] = parseTraces("42\n100:\n#AXE 0: sync\n7:\n");
    expect([log.length, log.line(0)]).toEqual([1, 3]);
  });

  test("a trace keeps its name, place, lines and expectations", () => {
    const [first, second] = parseTraces(sample("forms.axe"), { file: "f" });
    expect(first).toMatchObject({
      name: "loads, stores and atomics",
      file: "f",
      index: 0,
      length: 7,
    });
    expect([first.line(0), first.line(6)]).toEqual([3, 9]);
    expect(contents(first)).toMatchObject({ initial: new Map([[3, 9]]), final: new Map([[1, 5]]) });
    expect(second).toMatchObject({ name: "synchronisation", index: 1 });
    expect(second.expectations).toEqual([{ text: "sc=OK", line: 12 }]);
    expect(
      contents(second)
        .operations.map(({ kind }) => kind)
        .join(" "),
    ).toBe("acquire begin write end release signal barrier wait read barrier");
  });

  test("a reader can start in the middle of a file", () => {
    const reader = new AxeReader({});
    reader.resumeAfter(10, 2);
    const [history] = reader.push(Buffer.from("0: sync\ncheck\n"));
    expect([history.line(0), history.index]).toEqual([11, 2]);
  });

  test("nothing of one trace reaches the next", () => {
    const [, second] = parseTraces(
      "# a\ninit v1 == 1\n5: v1 == 1 from init @ 1:2\ncheck\n6: v2 := 1",
    );
    expect(second.name).toBeUndefined();
    expect(second.columns).toMatchObject({ threadIds: [6], addressNames: [2], initial: new Map() });
    expect(second.operation(0)).toEqual({ kind: "write", addr: 2, value: 1 });
  });

  test("long traces with few times stay apart", () => {
    const trace = (n) =>
      `${`${n}: M[${n}] := ${n}\n`.repeat(70_000)}0: sync @ 1:2\n0: sync\ncheck\n`;
    for (const [n, history] of parseTraces(trace(0) + trace(1) + trace(2)).entries()) {
      expect(history.length).toBe(70_002);
      expect(history.operation(69_999)).toEqual({ kind: "write", addr: n, value: n });
      expect(history.operation(70_000)).toEqual({ kind: "fence", request: 1, response: 2 });
      expect(history.operation(70_001)).toEqual({ kind: "fence" });
    }
  });

  test("a response before its request earns one warning", () => {
    expect(warnings("0: sync @ 5:5\n0: sync @ 9:1\ncheck\n0: sync @ 9:1")).toEqual([
      "line 2: the response time is before the request time",
    ]);
  });

  test("a range of addresses keeps fences and renumbers from", () => {
    const text = "init v9 == 1\n0: v9 := 2\n0: v1 := 1\n0: sync\n1: v1 == 1 from 1\nfinal v1 == 1";
    expect(statements(text, { addresses: [0, 1] })).toEqual([
      "0: M[1] := 1",
      "0: sync",
      "1: M[1] == 1 from 0",
      "final M[1] == 1",
    ]);
    expect(parseRefusal(text, { addresses: [2, 8] })).toMatch("no access has an address from 0x2");
  });
});

describe("bad lines", () => {
  test.each([
    ["0: M[1] = 5", '":=" for a store or "==" for a load, but found "="'],
    ["0: M[1] :=", "expected a value, but the line ends"],
    ["0: M[1] := 5 6", 'expected the end of the line, but found "6"'],
    ["0: M[1] := 1.5", 'expected a value, but found "1.5"'],
    ["0: M[1] := beef", "write a hexadecimal number with 0x"],
    ["0: M[1] == x", "four-state"],
    ["0: M[1] == 0x00zz", "four-state"],
    ["0: M[xxxxxxxx] == 1", "four-state"],
    ["0: M[1x] == 1", "four-state"],
    ["0: M[1 := 5", 'expected "]"'],
    ["M[1] := 5", "expected a thread number"],
    ["0 M[1] := 5", 'expected ":"'],
    ["O: sync", "expected a thread number"],
    ["-1: sync", "a thread number must be from 0"],
    ["0: synk", "expected an operation"],
    ["0: { M[1] == 0; M[2] := 1 }", "one address, not 1 and 2"],
    ["0: { M[1] == 0; M[1] := 1 >", 'expected "}"'],
    ["0: sync @ 9007199254740992:", "a time must be from 0 to 2^53 - 1"],
    ["0: sync @ 1:9007199254740992", "a time must be from 0 to 2^53 - 1"],
    ["0: acquire M[1]", 'expected "grant"'],
    ["0: M[1] == 1 from 4294967296", '"from" names no operation'],
    ["final M[1] := 1", 'expected "=="'],
    [`0: M[1] := 0x1${"0".repeat(1024)}`, "wider than the limit of 4,096 bits"],
  ])("%s", (line, cause) => {
    for (const before of ["# first\n", "0: sync\n", "#AXE 0: sync\n#AXE "]) {
      const message = parseRefusal(`${before}${line}\n${before}0: sync\n`, { file: "t" });
      expect(message).toMatch(/^t:2: /);
      expect(message).toContain(cause);
    }
  });

  test.each([
    ["", "the input has no operations"],
    ["# only a comment\n", "the input has no operations"],
    ["boot ok\nall tests passed\n", "the input has no operations"],
    ["check\n", "line 1: the trace has no operations"],
    ["0: sync\ncheck\ncheck\n", "line 3: the trace has no operations"],
    ["0: sync\ncheck\nfinal v1 == 1\n", "line 3: the trace has no operations"],
    ["init v1 == 1\ninit v1 == 2\n0: sync", "line 2: address 1 already has another initial value"],
    ["0: sync @ 1:\n@ 2:", "line 2: these times belong to no operation"],
    ["0: sync\nchek\n0: sync", 'line 2: expected a thread number, "init", "final" or "check"'],
  ])("%j", (text, message) => expect(parseRefusal(text)).toContain(message));
});

describe("other text", () => {
  test("another code page is harmless in a comment, and refused in an address", () => {
    const latin1 = (text) => Buffer.from(text, "latin1");
    expect(warnings(latin1("# caf\xe9\n0: sync"))).toEqual([expect.stringContaining("not UTF-8")]);
    for (const text of ['0: M["\xe9"] := 1', '[[{"kind": "write", "addr": "\xe9", "value": 1}]]']) {
      expect(parseRefusal(latin1(text))).toMatch(/^line 1: .*not UTF-8/);
    }
  });

  test("a title line names the trace, with a warning", () => {
    const text = "Store buffering test (run 3)\n\n0: x := 1\n";
    expect(parseTraces(text)[0].name).toBe("Store buffering test (run 3)");
    expect(warnings(text)).toEqual([expect.stringMatching(/^line 1: took .* for a title/)]);
    expect(parseRefusal(`Another title\n${text}`)).toMatch(/^line 2: /);
  });

  test("tagged lines are read among other output", () => {
    expect(statements(sample("tagged.log"))).toEqual([
      "0: M[4] := 9",
      "0: M[5] := 18446744073709551615",
      "1: M[5] == 18446744073709551615",
      "1: M[4] == 0",
    ]);
    expect(warnings(sample("tagged.log"))).toEqual([]);
  });

  test.each([
    "#AXE ",
    "### AXE ",
    "#axe\t",
    "# #AXE ",
    "[ 12.5 ns] #AXE ",
    "1500: tb.lce: ### AXE: ",
  ])("the tag %j", (tag) => {
    const text = `noise\n${tag}0: M[1] := 1\nnoise\n${tag}1: sync\ncheck\n${tag}0: x == 0\n`;
    expect(parseTraces(text).map(({ length }) => length)).toEqual([2, 1]);
  });

  test.each([
    "# Axe trace of run 3",
    "# AXE 2: the second test",
    "#AXE",
    "# 1: M[1] := 2",
    "# axe check",
    "# AXE manual: M[0] := 1",
  ])("%j is a comment in plain text", (comment) =>
    expect(statements(`${comment}\n0: sync\n${comment}\n`)).toEqual(["0: sync"]),
  );

  test.each([
    "#AX 0: M[1] := 1",
    "AXE 0: M[1] := 1",
    "0: M[1] := 1",
    "#AXE 0",
    "#AXE",
    "] M[1] == 4",
  ])("%j is not noise in a log", (line) => {
    expect(parseRefusal(`#AXE 0: sync\n${line}\n`)).toMatch(/^line 2: /);
    expect(parseRefusal(`${line}\n#AXE 0: sync\n`)).toMatch(/line 1\b/);
  });
});
