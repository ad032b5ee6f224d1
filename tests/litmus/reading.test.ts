import { describe, expect, test } from "vitest";
import { judgeLitmusLog } from "../../src/explore/litmus/judge.js";
import { litmus } from "../../src/explore/litmus/litmus.js";
import { InputError } from "../../src/history/input-error.js";
import { storeBuffering, testText } from "./writing.js";

const alone = (code, ending = "", initial = "0:a0=x") => testText("RISCV", initial, [code], ending);

describe("a litmus test", () => {
  test("may have comments, a description, and lines for other tools", async () => {
    const text = `RISCV Odd+name
"a (* in { quotes"
Cycle=Rfe {Fre
(* nested (* comments *) { *)
{ int *p=&x; P0:a0=p; [y]=0x10; uint8_t 0:t1 };
 P0 ;
 ld a1,0(a0) ; (* | ; *)
 li t1,-1 // | ;
 ;
locations [y; p;]
exists 0:a1=x /\\ ~(0:t1=1 \\/ false)
`.replaceAll("\n", "\r\n");
    expect(await litmus(text)).toMatchObject({
      name: "Odd+name",
      states: ["0:x6=255; 0:x11=x; [p]=x; [y]=16;"],
      condition: "exists (0:x11=x /\\ not (0:x6=1 \\/ false))",
      observation: "Always",
    });
  });

  test("keeps only the states that pass its filter, and does not show the filter's places", async () => {
    const text = storeBuffering().replace(/exists.*/, "filter 0:EAX=1 forall 1:EAX=0 => x=1");
    const { states, observation } = await litmus(text);
    expect(states).toEqual(["1:EAX=0; [x]=1;", "1:EAX=1; [x]=1;"]);
    expect(observation).toBe("Always");
  });

  test("has its states in the order of their numbers", async () => {
    const text = testText("X86", "", ["MOV [x],$10", "MOV [x],$9", "MOV [x],$-1"], "exists x=9");
    expect((await litmus(text)).states).toEqual(["[x]=-1;", "[x]=9;", "[x]=10;"]);
  });

  test.each([
    ["", 1, "a litmus test starts with one of RISCV, AArch64, X86, X86_64"],
    ["PPC MP\n{}", 1, "a litmus test starts with one of"],
    ["RISCV T\nVariant=vmsa\n{}", 2, 'the variant "vmsa" is not supported'],
    ["RISCV T\n{}\n", 2, "the test has no threads"],
    ["RISCV T\n{}\nP1;", 3, 'expected the heading P0, but found "P1"'],
    ["RISCV T\n{}\nP0|P1;\nnop;", 4, "the row has 1 column for 2 threads"],
    [alone("nop; wfi"), 5, 'unknown instruction "wfi"'],
    [alone("constructor"), 4, 'unknown instruction "constructor"'],
    [alone("lw a1,0(x32)"), 4, '"0(x32)" is not an address'],
    [alone("add a1,a1"), 4, "a register is missing"],
    [alone("li a1,1,2"), 4, '"2" is one operand too many'],
    [alone("j away"), 4, 'P0 has no label "away"'],
    [alone("here:; here:"), 5, 'the label "here" stands twice'],
    [alone("nop; lw a1,0(a2)"), 5, "can use an address that is in no location"],
    [alone("nop", "exists 0:q=1"), 5, 'expected a register, but found "q"'],
    [alone("nop", "exists x=1 y=1"), 5, 'expected the end of the test, but found "y"'],
    [alone("nop", "exists x[1]=1"), 5, "x has no element 1"],
    [alone("nop", "(* exists x=1"), 5, "a comment is not closed"],
    [alone("nop", "", "x=1; x=2"), 2, "x already has another initial value"],
    [alone("nop", "", "float x"), 2, "the type float is not supported"],
    [alone("nop", "", "1:a0=x"), 3, "1:x10 belongs to no thread"],
    [testText("X86", "", ["LOCK MOV [x],$1"], ""), 4, "only a change to memory can be locked"],
  ])("is refused with its line: %#", async (text, line, cause) => {
    const error = await litmus(text, { file: "t.litmus" }).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error).toMatchObject({ file: "t.litmus", line, cause: expect.stringContaining(cause) });
  });
});

describe("a loop", () => {
  const counting = testText(
    "RISCV",
    "0:a0=x; 0:t0=1; 1:a0=x",
    ["sw t0,0(a0)", "again: addi a2,a2,1; lw a1,0(a0); beqz a1,again"],
    "exists 1:a2=4",
  );

  test("is cut off after two jumps back, and that is reported", async () => {
    expect(await litmus(counting)).toMatchObject({
      states: ["1:x12=1;", "1:x12=2;", "1:x12=3;"],
      cutOff: { line: 6, instruction: "beqz a1,again" },
    });
    expect((await litmus(counting, { unroll: 3 })).observation).toBe("Sometimes");
  });

  test.each([
    alone("again: beq x0,x0,again"),
    testText("AArch64", "0:X0=x", ["again: LDXR W1,[X0]; STXR W2,W1,[X0]; CBNZ W2,again"], ""),
  ])("that may never end is cut off: %#", async (text) => {
    expect((await litmus(text)).cutOff).toBeDefined();
  });
});

test("a test that runs out of time has no observation", async () => {
  const result = await litmus(storeBuffering(), { timeoutMs: 0 });
  expect(result).toMatchObject({ observation: "Unknown", states: [] });
});

describe("other forms that herd takes", () => {
  const statesOf = async (...parts) => (await litmus(testText(...parts))).states;

  test.each([
    ["X86_64", "0:rbx=x", "movl $1,[x]"],
    ["X86_64", "0:rbx=x", "movl 1,0[%rbx]"],
    ["X86", "0:EBX=x", "MOV (EBX),$1"],
    ["AArch64", "0:X1=x; 0:X2=1", "STNP W2,WZR,[X1]"],
    ["RISCV", "atomic_t x = ATOMIC_INIT(1)", "nop"],
    ["RISCV", "_Atomic int x = 1", "nop"],
  ])("%s with %s and %s", async (architecture, initial, code) => {
    expect(await statesOf(architecture, initial, [code], "exists (x=1)")).toEqual(["[x]=1;"]);
  });

  test("LDNP loads a pair", async () => {
    const initial = "uint64_t x=0x200000001; 0:X1=x";
    expect(
      await statesOf("AArch64", initial, ["LDNP W2,W3,[X1]"], "exists (0:X2=1 /\\ 0:X3=2)"),
    ).toEqual(["0:X2=1; 0:X3=2;"]);
  });

  test("Observed lists states", async () => {
    const text = storeBuffering("MFENCE").replace(
      /exists.*/,
      "Observed\n 0:EAX=0; 1:EAX=0;\nand 0:EAX=2;",
    );
    expect(await litmus(text)).toMatchObject({
      condition: "exists (0:EAX=0 /\\ 1:EAX=0 \\/ 0:EAX=2)",
      observation: "Never",
    });
  });

  test("of two amocas on one value, one succeeds", async () => {
    const initial = "0:a0=x; 0:a2=1; 1:a0=x; 1:a2=2";
    const threads = Array(2).fill("amocas.w.aqrl a1,a2,(a0)");
    expect(await statesOf("RISCV", initial, threads, "locations [0:a1; 1:a1; x]")).toEqual([
      "0:x11=0; 1:x11=1; [x]=1;",
      "0:x11=2; 1:x11=0; [x]=2;",
    ]);
  });

  test("amocas.q takes pairs of registers", async () => {
    const code = "amocas.q a2,a4,(a0);amocas.q a2,zero,(a0)";
    const initial = "uint64_t x[2]; 0:a0=x; 0:a4=4; 0:a5=5";
    expect(await statesOf("RISCV", initial, [code], "locations [0:a2; 0:a3; x[1]]")).toEqual([
      "0:x12=4; 0:x13=5; x[1]=5;",
    ]);
  });

  test.each([
    ["sc.w.aq", "Sometimes"],
    ["sc.w.aqrl", "Never"],
  ])("a store after %s passes it: %s", async (sc, expected) => {
    const threads = [
      `lr.w x8,0(x6);${sc} x9,x5,0(x6);sw x5,0(x7)`,
      "lw x8,0(x7);fence r,r;lw x9,0(x6)",
    ];
    const initial = "0:x5=1; 0:x6=x; 0:x7=y; 1:x6=x; 1:x7=y";
    const text = testText("RISCV", initial, threads, "exists (0:x9=0 /\\ 1:x8=1 /\\ 1:x9=0)");
    expect((await litmus(text)).observation).toBe(expected);
  });

  test("a log may leave out the number of its states", async () => {
    const log =
      "Test SB Allowed\nHistogram\n9:> 0:EAX=1; 1:EAX=0;\n3*> 0:EAX=0; 1:EAX=0; \nOk\nTime\n";
    const { judgements } = await judgeLitmusLog(log, [{ text: storeBuffering("MFENCE") }]);
    expect(judgements).toMatchObject([
      { verdict: "forbidden", forbidden: [{ count: 3, line: 4 }] },
    ]);
  });

  test.each(["", "(* a comment *)\n"])("a test in C is refused for that reason", async (start) => {
    await expect(litmus(`${start}C one\n{}\nP0(int *a) { WRITE_ONCE(*a, 1); }`)).rejects.toThrow(
      "the architecture C is not supported",
    );
  });
});
