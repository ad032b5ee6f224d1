// AArch64's loads, stores and barriers.
import { ACQUIRE_MARK, RELEASE_MARK } from "../../history/marks.js";
import { tableOf, type Instruction, type Operands } from "../assembly.js";
import { derived, type Access, type Datum } from "../core.js";
import { read, takeAddress, takeRegisters, WIDTHS } from "./operands.js";
import { ACQUIRE_PC_MARKS, barrierMarks, ISB_MARKS, type BarrierTypes } from "./ordering.js";

interface Transfer {
  marks: number;
  pair?: boolean;
}

/** By mnemonic, without the letters for sign and size. */
const TRANSFERS = tableOf<Transfer>({
  ldr: { marks: 0 },
  ldur: { marks: 0 },
  ldar: { marks: ACQUIRE_MARK },
  ldapr: { marks: ACQUIRE_PC_MARKS },
  ldapur: { marks: ACQUIRE_PC_MARKS },
  ldp: { marks: 0, pair: true },
  ldnp: { marks: 0, pair: true },
  ldiapp: { marks: ACQUIRE_PC_MARKS, pair: true },
  str: { marks: 0 },
  stur: { marks: 0 },
  stlr: { marks: RELEASE_MARK },
  stlur: { marks: RELEASE_MARK },
  stp: { marks: 0, pair: true },
  stnp: { marks: 0, pair: true },
  stilp: { marks: RELEASE_MARK, pair: true },
});

export function accessOrBarrier(mnemonic: string, operands: Operands): Instruction | undefined {
  const [, stem, signedSize, size] = /^(\w+?)(?:s([bhw])|([bh]))?$/.exec(mnemonic) ?? [];
  const transfer = TRANSFERS.get(stem);
  if (!transfer) return barrier(mnemonic, operands);
  const loads = stem.startsWith("ld");
  if (signedSize && !loads) return undefined;
  const { marks, pair = false } = transfer;
  const registers = takeRegisters(operands, pair);
  const width = WIDTHS[signedSize ?? size] ?? registers[0].bits / 8;
  const { resolve, preIndexed } = takeAddress(operands);
  // Each register of a pair is an access of its own.
  const accessOf = (start: Datum, index: number): Access => {
    const address = index === 0 ? start : derived(64, start.value + BigInt(width), start);
    return { address, width, marks };
  };
  if (loads) {
    return (core) => {
      const start = resolve(core);
      registers.forEach(({ number, bits }, index) => {
        const datum = core.load(accessOf(start, index));
        core.set(
          number,
          signedSize ? derived(bits, BigInt.asIntN(8 * width, datum.value), datum) : datum,
        );
      });
    };
  }
  // A STILP that pushes releases the higher address first.
  const order = !pair ? [0] : preIndexed ? [1, 0] : [0, 1];
  return (core) => {
    const data = registers.map((register) => read(core, register));
    const start = resolve(core);
    for (const index of order) core.store(accessOf(start, index), data[index]);
  };
}

function barrier(mnemonic: string, operands: Operands): Instruction | undefined {
  if (mnemonic !== "isb" && mnemonic !== "dmb" && mnemonic !== "dsb") return undefined;
  const types = operands.left > 0 ? operands.take("a barrier's option", barrierTypesOf) : "all";
  const marks = mnemonic === "isb" ? ISB_MARKS : barrierMarks(mnemonic, types);
  return (core) => core.fence(marks);
}

function barrierTypesOf(option: string): BarrierTypes | undefined {
  const match = /^(?:sy|[ion]sh|(?:[ion]sh)?(?:(ld)|(st)))$/i.exec(option);
  return match ? (match[1] ? "loads" : match[2] ? "stores" : "all") : undefined;
}
