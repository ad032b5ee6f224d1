import { describe, expect, test } from "vitest";
import { litmus } from "../../src/explore/litmus/litmus.js";
import { refutationText } from "../../src/report/litmus.js";
import { storeBuffering, testText } from "./writing.js";

const observe = async (text, options) => (await litmus(text, options)).observation;

describe("RISC-V", () => {
  const initial = "0:s0=x; 0:s1=y; 0:t0=1; 1:s0=x; 1:s1=y; 1:t0=1";

  test.each([
    ["lw a0,0(s1); lw a1,0(s0)", "Sometimes"],
    ["lw a0,0(s1); fence r,r; lw a1,0(s0)", "Never"],
    ["lw a0,0(s1); fence w,rw; fence i,o; fence.i; lw a1,0(s0)", "Sometimes"],
    ["lw.aq a0,0(s1); lw a1,0(s0)", "Never"],
    ["lw a0,0(s1); xor t1,a0,a0; add t1,t1,s0; lw a1,0(t1)", "Never"],
    ["lw a0,0(s1); xor x0,a0,a0; add t1,x0,s0; lw a1,0(t1)", "Sometimes"],
    ["lw a0,0(s1); bnez a0,on; on: lw a1,0(s0)", "Sometimes"],
  ])("message passing to %s", async (reader, expected) => {
    const threads = ["sw t0,0(s0); fence w,w; sw t0,0(s1)", reader];
    const text = testText("RISCV", initial, threads, "exists 1:a0=1 /\\ 1:a1=0");
    expect(await observe(text)).toBe(expected);
  });

  test.each([
    ["sw.rl t0,0(A); lw.aq a0,0(B)", "Sometimes"],
    ["amoswap.w.rl x0,t0,(A); lr.w.aq a0,(B)", "Never"],
    ["sw t0,0(A); fence.tso; lw a0,0(B)", "Sometimes"],
    ["sw t0,0(A); fence; lw a0,0(B)", "Never"],
  ])("store buffering with %s", async (code, expected) => {
    const threads = [
      code.replace("A", "s0").replace("B", "s1"),
      code.replace("A", "s1").replace("B", "s0"),
    ];
    const text = testText("RISCV", initial, threads, "exists 0:a0=0 /\\ 1:a0=0");
    expect(await observe(text)).toBe(expected);
  });
});

describe("AArch64", () => {
  const initial = "0:X8=x; 0:X9=y; 0:X7=1; 1:X8=x; 1:X9=y; 1:X6=z; 1:X7=1";
  const pick = "LDR W0,[X9]; CMP W0,#1; CSEL W2,WZR,WZR,EQ";

  test("a load that saw one byte of a store keeps a wider load from missing the other", async () => {
    const threads = ["MOV W0,#257; STRH W0,[X8]", "LDRB W0,[X8]; STRB W7,[X8]; LDRH W1,[X8]"];
    const outcome = (first) => `exists 1:X0=${first} /\\ 1:X1=1`;
    expect(await observe(testText("AArch64", initial, threads, outcome(1)))).toBe("Never");
    expect(await observe(testText("AArch64", initial, threads, outcome(0)))).toBe("Sometimes");
  });

  test.each([
    ["LDAPR W0,[X9]; LDR W1,[X8]", "Never"],
    ["LDR W0,[X9]; DMB ISHST; LDR W1,[X8]", "Sometimes"],
    ["LDR W0,[X9]; CBZ W0,on; on: LDR W1,[X8]", "Sometimes"],
    ["LDR W0,[X9]; CBZ W0,on; on: ISB; LDR W1,[X8]", "Never"],
    ["LDR W0,[X9]; EOR W2,W0,W0; LDR W1,[X8,W2,SXTW]", "Never"],
    [`${pick}; LDR W1,[X8,W2,SXTW]`, "Sometimes"],
    [`${pick}; LDR W3,[X6,W2,SXTW]; ISB; LDR W1,[X8]`, "Never"],
  ])("message passing to %s", async (reader, expected) => {
    const threads = ["STR W7,[X8]; STLR W7,[X9]", reader];
    const text = testText("AArch64", initial, threads, "exists 1:X0=1 /\\ 1:X1=0");
    expect(await observe(text)).toBe(expected);
  });

  test.each([
    ["LDR W0,[X9]; STR W7,[X8]", "Sometimes"],
    [`${pick}; STR W7,[X8,W2,SXTW]`, "Never"],
    [`${pick}; STR W2,[X6]; LDR W3,[X6]; STR W7,[X8,W3,SXTW]`, "Never"],
    [`${pick}; STR W2,[X6]; STR WZR,[X6]; LDR W3,[X6]; STR W7,[X8,W3,SXTW]`, "Sometimes"],
    ["LDADD W7,W0,[X9]; LDR W3,[X9]; EOR W3,W3,W3; STR W7,[X8,W3,SXTW]", "Never"],
  ])("load buffering with %s", async (code, expected) => {
    const threads = ["LDAR W0,[X8]; STR W7,[X9]", code];
    const text = testText("AArch64", initial, threads, "exists 0:X0=1 /\\ 1:X0=1");
    expect(await observe(text)).toBe(expected);
  });

  test.each([
    ["DSB ST", "Never"],
    ["DMB ST", "Sometimes"],
    ["SWPAL W7,W2,[X6]", "Never"],
    ["SWPAL W7,WZR,[X6]", "Sometimes"],
    ["SWPL W7,W2,[X6]; DMB LD", "Sometimes"],
  ])("store buffering across %s", async (between, expected) => {
    const threads = ["STR W7,[X8]; DMB SY; LDR W0,[X9]", `STR W7,[X9]; ${between}; LDR W0,[X8]`];
    const text = testText("AArch64", initial, threads, "exists 0:X0=0 /\\ 1:X0=0");
    expect(await observe(text)).toBe(expected);
  });

  test.each([
    ["WZR", "STR", "Sometimes"],
    ["WZR", "STRB", "Sometimes"],
    ["W4", "STRB", "Never"],
  ])("DMB LD between a CAS into %s that fails and a %s", async (result, store, expected) => {
    const threads = [
      "LDR W0,[X9]; DMB SY; MOV W1,#1; SWP W1,W3,[X8]",
      `MOV W2,#2; CAS ${result},W2,[X8]; DMB LD; DMB ST; ${store} W2,[X9]`,
    ];
    const places = "0:X8=y; 0:X9=z; 1:X8=y; 1:X9=z";
    const text = testText("AArch64", places, threads, "exists 0:X0=2 /\\ 0:X3=0 /\\ y=1");
    expect(await observe(text)).toBe(expected);
  });

  test.each(["DMB LD; DMB SY", "DMB SY; DMB LD"])(
    "a proof orders a CAS into WZR that fails by the full barrier of %s",
    async (barriers) => {
      const threads = [
        "LDAR W0,[X9]; MOV W1,#1; SWP W1,W3,[X8]",
        `MOV W2,#2; CAS WZR,W2,[X8]; ${barriers}; STR W2,[X9]`,
      ];
      const places = "0:X8=y; 0:X9=z; 1:X8=y; 1:X9=z";
      const text = testText("AArch64", places, threads, "exists 0:X0=2 /\\ 0:X3=0 /\\ y=1");
      const proof = refutationText((await litmus(text, { why: true })).why, {});
      expect(proof).toContain("DMB SY");
      expect(proof).not.toContain("DMB LD");
    },
  );

  test.each([
    ["LDP W0,W1,[X8]", "Sometimes"],
    ["LDXP W0,W1,[X8]", "Never"],
  ])("%s tears a store", async (reader, expected) => {
    const threads = ["MOV X0,#0x100000001; STR X0,[X8]", reader];
    const text = testText("AArch64", initial, threads, "exists 1:X0=1 /\\ 1:X1=0");
    expect(await observe(text)).toBe(expected);
  });
});

describe("x86", () => {
  test.each([
    ["", "Sometimes"],
    ["MFENCE", "Never"],
    ["SFENCE", "Sometimes"],
    ["INC [z]", "Sometimes"],
    ["LOCK INC [z]", "Never"],
    ["XCHG EBX,[z]", "Never"],
  ])("store buffering across '%s'", async (between, expected) => {
    expect(await observe(storeBuffering(between))).toBe(expected);
  });

  test("another model replaces the architecture's", async () => {
    expect(await observe(storeBuffering(), { model: "sc" })).toBe("Never");
  });
});
