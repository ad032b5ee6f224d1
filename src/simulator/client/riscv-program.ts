// The frame of the bare-metal test: where its words lie, and how its harts start and end.
import { Random } from "../../base/random.js";
import { InputError } from "../../history/input-error.js";
import { HartWriter } from "./hart-writer.js";
import {
  clientCommand,
  toBareMetalTest,
  type BareMetalTest,
  type ClientOptions,
} from "./options.js";

/** What 32-bit offsets reach, with room for the program. */
const MOST_SHARED_BYTES = 2 ** 30;

export function riscvProgram(options: ClientOptions, target: BareMetalTest["target"]): string {
  const test = toBareMetalTest(options, target);
  const { threads, base, lineBytes, wordBytes } = test;
  const random = new Random(test.seed);
  const words = placeWords(test, random);
  const size = words.reduce((end, word) => Math.max(end, word + wordBytes), 0);
  if (size > MOST_SHARED_BYTES || (base ?? 0n) + BigInt(size) > 2n ** BigInt(8 * wordBytes)) {
    throw new InputError(`the shared words span ${size} bytes, which do not fit in memory`);
  }
  const harts = Array.from({ length: threads }, (_, hart) => hart);
  const march = wordBytes === 4 ? "-march=rv32ia -mabi=ilp32" : "-march=rv64ia -mabi=lp64";
  const drawn = options.swarm ? `\n# The swarm drew: ${clientCommand(test)}` : "";
  return `# ${clientCommand(options.swarm ? { ...options, seed: test.seed } : test)}${drawn}
#
# A random test of a memory system. It records nothing: a monitor or a commit log shows what it did.
#   riscv64-unknown-elf-gcc -nostdlib ${march} -Wl,-n,-Ttext=0x80000000 test.S -o test.elf
# The shared words lie in ${size} bytes from ${base === undefined ? "the symbol shared" : `0x${base.toString(16)}`}.

  .option norelax
  .text
  .globl _start
_start:
  .insn i 0x73, 2, a0, zero, -236 # csrr a0, mhartid, whether or not -march names Zicsr
  ${base === undefined ? "lla s0, shared" : `li s0, 0x${base.toString(16)}`}
${harts.map((hart) => `  li t0, ${hart}\n  bne a0, t0, 1f\n  jump hart${hart}, t0\n1:`).join("\n")}
park:
  wfi
  j park

# Each hart sets its flag. Hart 0 waits for all of them, with pauses that keep the log short.
finish:
  lla a1, finished
  slli t0, a0, 2
  add t0, t0, a1
  li a2, 1
  sw a2, 0(t0)
  bnez a0, park
  li a3, ${threads}
1:
  li t0, 32
2:
  addi t0, t0, -1
  bnez t0, 2b
  lw t0, 0(a1)
  beqz t0, 1b
  addi a1, a1, 4
  addi a3, a3, -1
  bnez a3, 1b
  sw a2, tohost, t0
  j park

${harts.map((hart) => new HartWriter(test, words, hart, random).write()).join("\n\n")}

  .data
  .globl tohost, fromhost
  .balign 64
tohost:
  .zero 8
  .size tohost, 8
  .balign 64
fromhost:
  .zero 8
  .size fromhost, 8
  .balign 64
finished:
  .zero ${4 * threads}
${base === undefined ? `\n  .bss\n  .balign ${lineBytes}\nshared:\n  .zero ${size}\n` : ""}`;
}

/** The offset of each shared word from the base: one of each line, then another of each, and so on. */
function placeWords(test: BareMetalTest, random: Random): number[] {
  const { locations, lineWords, lineBytes, setStride, wordBytes, without } = test;
  const slots = lineBytes / wordBytes;
  const conflicts = setStride > lineBytes && !without.includes("evictions");
  const lines = Math.ceil(locations / lineWords);
  const words = Array<number>(locations);
  for (let line = 0; line < lines; line++) {
    // Even lines crowd one set. Odd ones have a set each, where a stale copy can last until it is seen.
    const start = conflicts && line % 2 === 0 ? (line / 2) * setStride : line * lineBytes;
    // Neighbours share a beat of the bus, and distant words arrive at different times of a fill.
    const step = random.chance(0.5) ? 1 : 2 * random.below(slots) + 1;
    for (let word = line, slot = random.below(slots); word < locations; word += lines) {
      words[word] = start + (slot % slots) * wordBytes;
      slot += step;
    }
  }
  return words;
}
