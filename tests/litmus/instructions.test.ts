import { describe, expect, test } from "vitest";
import { litmus } from "../../src/explore/litmus/litmus.js";
import { testText } from "./writing.js";

/** The states of one thread, as far as the places in `expected` show them. */
async function statesOf(architecture, initial, code, expected) {
  const places = [...expected.matchAll(/(\S+)=/g)].map(([, place]) => place);
  const ending = `locations [${places.join("; ")}]`;
  return (await litmus(testText(architecture, initial, [code], ending))).states;
}

describe("RISC-V", () => {
  test.each([
    ["li a1,7; addi a1,a1,-9", "0:x11=-2;"],
    ["li a1,1; slli a1,a1,31; addiw a1,a1,0", "0:x11=-2147483648;"],
    ["li a1,-8; srai a2,a1,1; srliw a1,a1,28", "0:x11=15; 0:x12=-4;"],
    ["li a1,-1; sltu a2,x0,a1; slt a1,x0,a1", "0:x11=0; 0:x12=1;"],
    ["lui a1,0x80000; li x0,5; mv a2,zero", "0:x11=-2147483648; 0:x12=0;"],
    ["li a1,0x180; sh a1,2(a0); lb a1,2(a0); lbu a2,2(a0)", "0:x11=-128; 0:x12=128; [x]=25165829;"],
    ["li a1,-1; amomax.w a2,a1,(a0)", "0:x12=5; [x]=5;"],
    ["li a1,-1; amomaxu.w.aqrl a2,a1,(a0); lw a1,0(a0)", "0:x11=-1; [x]=4294967295;"],
    ["sc.w a1,a0,(a0)", "0:x11=1; [x]=5;"],
    ["lr.w a1,(a0); la a2,y; sc.w a1,a1,(a2)", "0:x11=1; [y]=0;"],
    ["li a1,-1; bltu a1,x0,end; bgez a1,end; li a2,3; j end; li a2,4; end:", "0:x12=3;"],
  ])("%s", async (code, expected) => {
    expect(await statesOf("RISCV", "uint64_t x=5; 0:a0=x", code, expected)).toEqual([expected]);
  });
});

describe("AArch64", () => {
  test.each([
    ["MOV W1,#-1; ADD X2,X1,#1", "0:X1=4294967295; 0:X2=4294967296;"],
    ["MOV W1,#-2; ADD X2,XZR,W1,SXTW #1; EOR X1,X1,X1,LSR #4", "0:X1=4026531841; 0:X2=-4;"],
    ["MOVZ X1,#1,LSL #32; MOVK X1,#2; MVN X2,X1", "0:X1=4294967298; 0:X2=-4294967299;"],
    ["MOV W3,#-1; CMP W3,#1; CSET X1,LT; CSET X2,LO", "0:X1=1; 0:X2=0;"],
    [
      "MOV W3,#0x7fffffff; ADDS W3,W3,#1; CSINC X1,X3,XZR,VC; CSEL X2,X3,XZR,MI",
      "0:X1=1; 0:X2=2147483648;",
    ],
    ["MOV W3,#0xabcd; UBFM X1,X3,#4,#11; SBFM X2,X3,#60,#7", "0:X1=188; 0:X2=-816;"],
    ["MOV W3,#0xabcd; SBFX W1,W3,#8,#8; UBFIZ X2,X3,#8,#4", "0:X1=4294967211; 0:X2=3328;"],
    ["MOV W3,#0xa5; MOV W1,#0xfff; BFI W1,W3,#4,#4; BFC W1,#0,#2", "0:X1=3932;"],
    ["MOV W3,#0xa5; MOV W1,#0xfff; BFXIL W1,W3,#4,#4; EXTR W2,W3,W1,#24", "0:X1=4090; 0:X2=42240;"],
    ["MOV W3,#0x0102; REV W1,W3; REV16 X2,X3", "0:X1=33619968; 0:X2=513;"],
    ["MOV X3,#0x100000000; REV32 X1,X3; RBIT X2,X3", "0:X1=72057594037927936; 0:X2=2147483648;"],
    ["MOV W3,#-4; CLS W1,W3; CLZ X2,X3", "0:X1=29; 0:X2=32;"],
    ["MOV W3,#3; MOV W4,#5; MADD X1,X3,X4,X4; MSUB X2,X3,X4,X3", "0:X1=20; 0:X2=-12;"],
    ["MOV W3,#-1; MOV W4,#2; SMULL X1,W3,W4; UMADDL X2,W3,W4,X4", "0:X1=-2; 0:X2=8589934592;"],
    ["MOV X3,#-1; MOV W4,#4; SMULH X1,X3,X4; UMULH X2,X3,X4", "0:X1=-1; 0:X2=3;"],
    ["MOV X3,#-7; MOV W4,#2; SDIV X1,X3,X4; UDIV X2,X3,XZR", "0:X1=-3; 0:X2=0;"],
    ["LDRSB X1,[X0,#4]; LDRB W2,[X0,#4]", "0:X1=-1; 0:X2=255;"],
    ["LDP W1,W2,[X0]; STR W1,[X0,#4]!; STR W2,[X0],#-4", "0:X0=t; t={5,255};"],
    ["MOV W1,#-3; LDSMIN W1,W2,[X0]; LDUMINB W2,W1,[X0]", "0:X1=253; 0:X2=5; t[0]=-251;"],
    ["MOV W1,#5; MOV W2,#6; CASAL W1,W2,[X0]; CAS W1,WZR,[X0]", "0:X1=6; t={6,255};"],
    ["LDP W2,W3,[X0]; MOV W4,#1; MOV W5,#2; CASP W2,W3,W4,W5,[X0]", "0:X2=5; t={1,2};"],
    ["LDXR W2,[X0]; CLREX; STXR W1,WZR,[X0]", "0:X1=1; t[0]=5;"],
    ["MOV W2,#4; TBZ W2,#2,end; CMP W2,#4; B.HI end; MOV W1,#1; end:", "0:X1=1;"],
    ["MOV W2,#9; again: ADD W1,W1,#2; SUBS W2,W2,#1; B.NE again", "0:X1=18;"],
  ])("%s", async (code, expected) => {
    const initial = "int t[2]={5,255}; 0:X0=t; int64_t 0:X1; int64_t 0:X2";
    expect(await statesOf("AArch64", initial, code, expected)).toEqual([expected]);
  });
});

describe("x86", () => {
  test.each([
    ["MOV EAX,$3; XCHG [x],EAX", "0:EAX=5; [x]=3;"],
    ["mov ebx, 2; LOCK XADD [ESI],EBX; DEC [x]", "0:EBX=5; [x]=6;"],
    ["CMP [x],$6; JGE end; JAE end; MOV [y],1; end:", "[y]=1;"],
  ])("Intel: %s", async (code, expected) => {
    expect(await statesOf("X86", "x=5; 0:ESI=x", code, expected)).toEqual([expected]);
  });

  test.each([
    ["movq $-1,%rax; movb $0,%ah", "0:rax=-65281;"],
    ["movq $-1,%rax; movl (x),%eax", "0:rax=5;"],
    ["movl $1,%r8d; movw $1,(%rsi,%r8,2); movl x(%rip),%eax", "0:rax=65541;"],
    ["movl $5,%eax; movl $7,%ebx; lock cmpxchgl %ebx,(x); jne end; incl (x); end:", "[x]=8;"],
    ["movl $7,%ebx; lock cmpxchgl %ebx,(%rsi)", "0:rax=5; [x]=5;"],
  ])("AT&T: %s", async (code, expected) => {
    const initial = "x=5; 0:rsi=x; int64_t 0:rax";
    expect(await statesOf("X86_64", initial, code, expected)).toEqual([expected]);
  });
});
