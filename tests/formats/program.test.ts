// The initial memory that a program's file gives a trace which is no instruction log.
import { expect, test } from "vitest";
import { checkLive } from "../../src/api/live/check-live.js";
import { parseTraces } from "../../src/formats/parse.js";
import { elfFile, MACHINES, verdict } from "../instruction-logs/support.js";
import { contents, warnings } from "./support.js";

const program = elfFile(MACHINES.riscv, [0x13], { data: [7, 0, 0, 0, 1, 2, 3, 0xff] });
const WORD = 0xff03020100000007n;

test.each([
  [(value) => `0: M[0x2000]:4 == ${value}\n`, 7],
  [(value) => `#AXE 0: M[0x2005]:2 == ${value}\n`, 0x302],
  [(value) => `0: M[0x2000]:16 == ${value}\n`, WORD],
  [(value) => `0: M[0x2000] == ${value}\n`, WORD],
  [(value) => `0: M[0x2000] == ${value}\n`, 7],
  [(value) => `0: M[0x2004] == ${value}\n0: M[0x2005] == 2\n`, 1],
  [(value) => `init M[0x2001]:1 == 1\n0: M[0x2000]:2 == ${value}\n`, 0x107],
  [(value) => `init M[0x2000]:1 == 9\n0: M[0x2000]:8 == ${value}\n`, WORD + 2n],
  [(value) => `thread,op,addr,value,size\n0,R,0x2000,${value},8\n`, WORD],
  [(value) => `[[{ "kind": "read", "addr": 8196, "value": ${value}, "width": 1 }]]`, 1],
  [(value) => `0: load-req 0x2000 #0 @1\n0: resp ${value} #0 @2\n`, WORD],
])("%s loads %s, and not 0", async (trace, value) => {
  expect(await verdict(trace(value), "sc", { program })).toBe("consistent");
  expect(await verdict(trace(0), "sc", { program })).toBe("inconsistent");
});

test("each trace of a file starts from it", () => {
  const text = "init M[0x2000]:1 == 9\n0: M[0x2000]:1 == 9\ncheck\n0: M[0x2000]:1 == 7\n";
  const starts = parseTraces(text, { program }).map((each) => contents(each).initial.get(0x2000));
  expect(starts).toEqual([
    [9, 1],
    [7, 1],
  ]);
});

test("a program that has none of the addresses earns a warning", () => {
  expect(warnings("0: M[8] == 0\n", { program })).toEqual([
    expect.stringContaining("--program has no effect"),
  ]);
});

test.each([undefined, 4])("a live check with the window %s uses it", async (window) => {
  async function* lines() {
    for (const load of ["M[0x2000]:1 == 7", "M[0x2000]:4 == 7", `M[0x2000]:8 == ${WORD}`]) {
      yield `0: ${load}\n`.repeat(window ? 40_000 : 1);
      await new Promise((resolve) => setTimeout(resolve, 30));
    }
  }
  const verdicts = [];
  for await (const { result } of checkLive(lines(), { program, window }))
    verdicts.push(result.verdict);
  expect(verdicts).toEqual(["consistent"]);
});
