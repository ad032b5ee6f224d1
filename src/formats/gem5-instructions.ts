// What gem5's disassembly says of an instruction's effect on memory, for RISC-V, x86 and Arm.

export interface Access {
  /** The locked kinds are the two halves of an x86 atomic. */
  kind: "load" | "store" | "locked load" | "locked store";
  bytes: number;
  /** The bit of `D=` at which the value starts. */
  shift?: number;
  /** Whether it is an acquire or a release, which a history cannot say. */
  orders?: boolean;
  /** Whether it might be a 4-byte access, which AArch64 disassembly shows in the same way. */
  mayBeNarrower?: boolean;
}

export type Effect =
  | Access
  | { kind: "fence"; optionHidden?: boolean }
  | { kind: "partial fence" | "no access" }
  | { kind: "unreadable"; why: string };

const RISCV_BYTES: Record<string, number> = { b: 1, h: 2, w: 4, d: 8 };

/** `text` is lower case, with single spaces. Undefined for an instruction that is not known. */
export function effectOf(text: string): Effect | undefined {
  const microop = /^(\w+) : (\S+) ?([^,]*)/.exec(text);
  if (microop) return x86Effect(microop[1], microop[2], microop[3]);
  const [mnemonic] = text.split(" ", 1);
  const operands = text.slice(mnemonic.length + 1);
  return (
    fenceEffect(mnemonic, operands) ??
    hintEffect(mnemonic) ??
    riscvEffect(mnemonic, operands) ??
    armEffect(mnemonic, operands)
  );
}

/** Whether this is a RISC-V load, store or fence, none of which has micro-ops. */
export function alwaysHasResult(text: string): boolean {
  return /^(?:(?:c[_.])?f?[ls][bhwd](?:u|sp)? \w+,|fence [iorw])/.test(text);
}

function fenceEffect(mnemonic: string, operands: string): Effect | undefined {
  if (mnemonic === "mfence") return { kind: "fence" };
  if (mnemonic === "fence") {
    return { kind: /^i?o?rw, ?i?o?rw$/.test(operands) ? "fence" : "partial fence" };
  }
  if (/^d[ms]b(?:\.w)?$/.test(mnemonic)) {
    if (operands === "") return { kind: "fence", optionHidden: true };
    return { kind: /^(?:sy|ish|osh)$/.test(operands) ? "fence" : "partial fence" };
  }
  // The aq or rl bit of a RISC-V atomic shows as the instruction's bits and then "fence".
  const isPartial = /^(?:[ls]fence|fence[_.]tso)$/.test(mnemonic) || operands === "fence";
  return isPartial ? { kind: "partial fence" } : undefined;
}

function hintEffect(mnemonic: string): Effect | undefined {
  const isHint = /^(?:prefetch|prfu?m|pld|pli|cbo_(?:clean|flush)|clflush|clwb|cda$)/.test(
    mnemonic,
  );
  return isHint ? { kind: "no access" } : undefined;
}

function riscvEffect(mnemonic: string, operands: string): Effect | undefined {
  if (mnemonic.startsWith("amo")) return hidesStoredValue(mnemonic, "the value read");
  if (/^sc[_.][wd]/.test(mnemonic)) return hidesStoredValue(mnemonic, "whether it succeeded");
  const reserved = /^lr[_.]([wd])/.exec(mnemonic);
  if (reserved) return { kind: "load", bytes: RISCV_BYTES[reserved[1]] };
  const plain = /^(?:c[_.])?f?([ls])([bhwd])(?:u|sp)?$/.exec(mnemonic);
  if (!plain || operands.includes("[")) return undefined;
  return { kind: plain[1] === "l" ? "load" : "store", bytes: RISCV_BYTES[plain[2]] };
}

function armEffect(mnemonic: string, operands: string): Effect | undefined {
  if (/^(?:stl?x[rp]|strex|stlex)/.test(mnemonic)) {
    return hidesStoredValue(mnemonic, "whether it succeeded");
  }
  if (/^(?:swp|cas|(?:ld|st)(?:add|clr|eor|set|[su]m(?:ax|in)))/.test(mnemonic)) {
    return hidesStoredValue(mnemonic, "the value read");
  }
  const [register] = operands.split(",", 1);
  const match =
    /^(ld|st)(?:(a?x|ap?|l)r|[ut]?r(?:ex)?)(s?[bh]|sw)?(?:\.w)?$/.exec(mnemonic) ??
    /^(ld|st)r(?:x[ilr])?_uop(?:\.w)?$/.exec(mnemonic);
  // Floating-point and vector registers show neither their width nor their value in one piece.
  if (!match || !/^(?:[wxr]\d+|[wx]zr|sp|fp|lr|pc)$/.test(register)) return undefined;
  const [, direction, ordering = "", size] = match;
  const isWide = size === undefined && register[0] === "x";
  return {
    kind: direction === "ld" ? "load" : "store",
    bytes: size ? RISCV_BYTES[size.slice(-1)] : isWide ? 8 : 4,
    orders: /[al]/.test(ordering),
    mayBeNarrower: isWide,
  };
}

const X86_KINDS = new Map<string, Access["kind"]>([
  ["ld", "load"],
  ["ldis", "load"],
  ["ldst", "load"],
  ["ldstl", "locked load"],
  ["st", "store"],
  ["stis", "store"],
  ["stul", "locked store"],
]);

/** The name of the register gives the width. */
const X86_REGISTERS: [RegExp, number][] = [
  [/^(?:r[a-d]x|r[sb]p|r[sd]i|[rt]\d+)$/, 8],
  [/^(?:e[a-d]x|e[sb]p|e[sd]i|[rt]\d+d)$/, 4],
  [/^(?:[a-d]x|[sb]p|[sd]i|[rt]\d+w)$/, 2],
  [/^(?:[a-d][lh]|[sb]pl|[sd]il|[rt]\d+b)$/, 1],
];

function x86Effect(macroop: string, microop: string, register: string): Effect | undefined {
  const other = fenceEffect(microop, "") ?? hintEffect(macroop) ?? hintEffect(microop);
  if (other) return other;
  const kind = X86_KINDS.get(microop);
  const bytes = X86_REGISTERS.find(([names]) => names.test(register))?.[1];
  if (kind === undefined || bytes === undefined) return undefined;
  // A load shows its whole register afterwards, of which `ah` is the second byte.
  return { kind, bytes, shift: kind.endsWith("load") && register.endsWith("h") ? 8 : 0 };
}

function hidesStoredValue(mnemonic: string, shown: string): Effect {
  const name = mnemonic.slice(0, 20).replace(/\[.*/, "");
  return {
    kind: "unreadable",
    why: `gem5's line for ${name} shows ${shown} but not the value stored`,
  };
}
