// Linux's system calls as gem5 emulates them: where their arguments are, and what they may write.
import { generalRegister } from "./aarch64/gem5-registers.js";
import type { Architecture } from "./instruction.js";
import { registerNumber } from "./x86/gem5-text.js";

export interface CallingConvention {
  number: number;
  inputs: number[];
  outputs: number[];
}

const x86 = (names: string): number[] => names.split(" ").map(registerNumber);

export const CONVENTIONS: Partial<Record<Architecture, CallingConvention>> = {
  riscv: { number: 17, inputs: [10, 11, 12, 13, 14, 15], outputs: [10] },
  aarch64: {
    number: generalRegister(8),
    inputs: [0, 1, 2, 3, 4, 5].map(generalRegister),
    outputs: [generalRegister(0)],
  },
  x86: {
    number: registerNumber("rax"),
    inputs: x86("rdi rsi rdx r10 r8 r9"),
    outputs: x86("rax rcx r11"),
  },
};

/** The argument that points to a buffer, and its size or the argument that holds the size. */
export type CallBuffer = readonly [pointer: number, size: number | { argument: number }];

/** The calls whose effect takes more than a list of buffers to describe. */
export type SpecialCall =
  "brk" | "clone" | "clone3" | "exit" | "futex" | "ioctl" | "mmap" | "munmap" | "set_tid_address";

const sizeIn = (argument: number): { argument: number } => ({ argument });
const STAT_BYTES = 144;
const ABSENT = -1;

/** Each call's number on RISC-V and AArch64, its number on x86-64, and what it writes. */
const CALLS: Record<string, [number, number, SpecialCall | CallBuffer[]]> = {
  brk: [214, 12, "brk"],
  clone: [220, 56, "clone"],
  clone3: [435, 435, "clone3"],
  exit: [93, 60, "exit"],
  exit_group: [94, 231, "exit"],
  futex: [98, 202, "futex"],
  ioctl: [29, 16, "ioctl"],
  mmap: [222, 9, "mmap"],
  mremap: [216, 25, "munmap"],
  munmap: [215, 11, "munmap"],
  set_tid_address: [96, 218, "set_tid_address"],

  clock_getres: [114, 229, [[1, 16]]],
  clock_gettime: [113, 228, [[1, 16]]],
  fstat: [80, 5, [[1, STAT_BYTES]]],
  fstatat: [79, 262, [[2, STAT_BYTES]]],
  fstatfs: [44, 138, [[1, 120]]],
  getcpu: [
    168,
    309,
    [
      [0, 4],
      [1, 4],
    ],
  ],
  getcwd: [17, 79, [[0, sizeIn(1)]]],
  getdents64: [61, 217, [[1, sizeIn(2)]]],
  getrandom: [278, 318, [[0, sizeIn(1)]]],
  getrlimit: [163, 97, [[1, 16]]],
  getrusage: [165, 98, [[1, 144]]],
  gettimeofday: [169, 96, [[0, 16]]],
  lstat: [ABSENT, 6, [[1, STAT_BYTES]]],
  pipe: [ABSENT, 22, [[0, 8]]],
  pipe2: [59, 293, [[0, 8]]],
  pread64: [67, 17, [[1, sizeIn(2)]]],
  prlimit64: [261, 302, [[3, 16]]],
  read: [63, 0, [[1, sizeIn(2)]]],
  readlink: [ABSENT, 89, [[1, sizeIn(2)]]],
  readlinkat: [78, 267, [[2, sizeIn(3)]]],
  sched_getaffinity: [123, 204, [[2, sizeIn(1)]]],
  stat: [ABSENT, 4, [[1, STAT_BYTES]]],
  statfs: [43, 137, [[1, 120]]],
  statx: [291, 332, [[4, 256]]],
  sysinfo: [179, 99, [[0, 112]]],
  time: [ABSENT, 201, [[0, 8]]],
  times: [153, 100, [[0, 32]]],
  uname: [160, 63, [[0, 390]]],
};

/** The calls that write no memory, among them all that gem5 ignores, such as those for signals. */
const WRITE_NOTHING = {
  generic:
    "23-25 33-38 45-49 52-57 62 64 66 68 82-83 88 99-101 115 122 124 129-140 146 154 164 166-167 172-178 198 200-201 203 206 208 210-211 223 226-236 293",
  x86: "1-3 8 10 13-14 18 20-21 24 28 32-33 35 39 41-42 44 46 48-50 54 72 74-77 80 82-84 86-88 90-93 95 102 104 107-111 117 131 133 141 151 154 157-158 160 186 203 221 230 234-235 237 239 257-261 263-264 268-269 273 284-285 290 334",
};

/** Undefined for a call that may write anywhere. */
export function effectOfCall(
  architecture: Architecture,
  number: number,
): SpecialCall | CallBuffer[] | undefined {
  const isX86 = architecture === "x86";
  const call = Object.values(CALLS).find((row) => row[isX86 ? 1 : 0] === number);
  if (call) return call[2];
  const writesNothing = WRITE_NOTHING[isX86 ? "x86" : "generic"].split(" ").some((span) => {
    const [first, last = first] = span.split("-").map(Number);
    return number >= first && number <= last;
  });
  return writesNothing ? [] : undefined;
}
