// Linux's system calls as gem5 emulates them: where their arguments are, and what they may write.
import { generalRegister } from "./aarch64/gem5-registers.js";
import { registerNumber as arm32Register } from "./arm32/gem5-text.js";
import type { Architecture } from "./instruction.js";
import { registerNumber } from "./x86/gem5-text.js";

export interface CallingConvention {
  number: number;
  inputs: number[];
  outputs: number[];
}

const x86 = (names: string): number[] => names.split(" ").map(registerNumber);
const arm32 = (names: string): number[] => names.split(" ").map(arm32Register);

export const CONVENTIONS: Record<Architecture, CallingConvention> = {
  riscv: { number: 17, inputs: [10, 11, 12, 13, 14, 15], outputs: [10] },
  aarch64: {
    number: generalRegister(8),
    inputs: [0, 1, 2, 3, 4, 5].map(generalRegister),
    outputs: [generalRegister(0)],
  },
  arm32: {
    number: arm32Register("r7"),
    inputs: arm32("r0 r1 r2 r3 r4 r5"),
    outputs: arm32("r0 r1"),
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
  | "brk"
  | "clone"
  | "clone3"
  | "exit"
  | "futex"
  | "ioctl"
  | "mmap"
  | "mremap"
  | "munmap"
  | "set_tid_address"
  | "set_tls";

const sizeIn = (argument: number): { argument: number } => ({ argument });
const STAT_BYTES = 144;
const ABSENT = -1;

/** Each call's number on RISC-V and AArch64, on x86-64 and on 32-bit Arm, and what it writes. */
const CALLS: Record<string, [number, number, number, SpecialCall | CallBuffer[]]> = {
  brk: [214, 12, 45, "brk"],
  clone: [220, 56, 120, "clone"],
  clone3: [435, 435, 435, "clone3"],
  exit: [93, 60, 1, "exit"],
  exit_group: [94, 231, 248, "exit"],
  futex: [98, 202, 240, "futex"],
  ioctl: [29, 16, 54, "ioctl"],
  mmap: [222, 9, 192, "mmap"],
  mremap: [216, 25, 163, "mremap"],
  munmap: [215, 11, 91, "munmap"],
  set_tid_address: [96, 218, 256, "set_tid_address"],
  set_tls: [ABSENT, ABSENT, 0xf0005, "set_tls"],

  clock_getres: [114, 229, 264, [[1, 16]]],
  clock_gettime: [113, 228, 263, [[1, 16]]],
  fstat: [80, 5, 197, [[1, STAT_BYTES]]],
  fstatat: [79, 262, ABSENT, [[2, STAT_BYTES]]],
  fstatfs: [44, 138, ABSENT, [[1, 120]]],
  getcpu: [
    168,
    309,
    345,
    [
      [0, 4],
      [1, 4],
    ],
  ],
  getcwd: [17, 79, 183, [[0, sizeIn(1)]]],
  getdents64: [61, 217, 217, [[1, sizeIn(2)]]],
  getrandom: [278, 318, 384, [[0, sizeIn(1)]]],
  getrlimit: [163, 97, 191, [[1, 16]]],
  getrusage: [165, 98, 77, [[1, 144]]],
  gettimeofday: [169, 96, 78, [[0, 16]]],
  llseek: [ABSENT, ABSENT, 140, [[3, 8]]],
  lstat: [ABSENT, 6, 196, [[1, STAT_BYTES]]],
  pipe: [ABSENT, 22, ABSENT, [[0, 8]]],
  pipe2: [59, 293, ABSENT, [[0, 8]]],
  pread64: [67, 17, ABSENT, [[1, sizeIn(2)]]],
  prlimit64: [261, 302, ABSENT, [[3, 16]]],
  read: [63, 0, 3, [[1, sizeIn(2)]]],
  readlink: [ABSENT, 89, 85, [[1, sizeIn(2)]]],
  readlinkat: [78, 267, 332, [[2, sizeIn(3)]]],
  sched_getaffinity: [123, 204, ABSENT, [[2, sizeIn(1)]]],
  stat: [ABSENT, 4, 195, [[1, STAT_BYTES]]],
  statfs: [43, 137, ABSENT, [[1, 120]]],
  statx: [291, 332, ABSENT, [[4, 256]]],
  sysinfo: [179, 99, 116, [[0, 112]]],
  time: [ABSENT, 201, 13, [[0, 8]]],
  times: [153, 100, 43, [[0, 32]]],
  uname: [160, 63, 122, [[0, 390]]],
};

/** In the same order, the calls that write no memory, among them all that gem5 ignores, such as those for signals. */
const WRITE_NOTHING = [
  "23-25 33-38 45-49 52-57 62 64 66 68 82-83 88 99-101 115 122 124 129-140 146 154 164 166-167 172-178 198 200-201 203 206 208 210-211 223 226-236 293",
  "1-3 8 10 13-14 18 20-21 24 28 32-33 35 39 41-42 44 46 48-50 54 72 74-77 80 82-84 86-88 90-93 95 102 104 107-111 117 131 133 141 151 154 157-158 160 186 203 221 230 234-235 237 239 257-261 263-264 268-269 273 284-285 290 334",
  "4-6 10 12 14-16 19-20 23-24 33 37-39 41 47 49-50 60 64 74-75 92-93 95 125-126 146 154-162 174-175 178 194 199-202 207 220 224 241-242 268-269 290 322-326 328-329 333-334 338",
];
const COLUMNS: Record<Architecture, number> = { riscv: 0, aarch64: 0, x86: 1, arm32: 2 };

/** Undefined for a call that may write anywhere. */
export function effectOfCall(
  architecture: Architecture,
  number: number,
): SpecialCall | CallBuffer[] | undefined {
  const column = COLUMNS[architecture];
  const call = Object.values(CALLS).find((row) => row[column] === number);
  if (call) return call[3];
  const writesNothing = WRITE_NOTHING[column].split(" ").some((span) => {
    const [first, last = first] = span.split("-").map(Number);
    return number >= first && number <= last;
  });
  return writesNothing ? [] : undefined;
}

/** What the calls write that Spike's host takes through `tohost`. Its paths have a length too. */
export const HTIF_BUFFERS: Record<number, CallBuffer | undefined> = {
  17: [0, sizeIn(1)],
  63: [1, sizeIn(2)],
  67: [1, sizeIn(2)],
  78: [3, sizeIn(4)],
  79: [3, 128],
  80: [1, 128],
  291: [5, 256],
  1039: [2, 128],
  2011: [0, sizeIn(1)],
};
