// The codes of the `kinds` column. Bit 0 says "loads" and bit 1 "stores", so tests are one AND.
export const READ = 1;
export const WRITE = 2;
export const RMW = READ | WRITE;
export const FENCE = 4;
export const ACQUIRE = 8;
export const RELEASE = 12;
export const BARRIER = 16;
export const SIGNAL = 20;
export const WAIT = 24;
export const BEGIN = 28;
export const END = 32;

export const KIND_CODES = {
  read: READ,
  write: WRITE,
  rmw: RMW,
  fence: FENCE,
  acquire: ACQUIRE,
  release: RELEASE,
  barrier: BARRIER,
  signal: SIGNAL,
  wait: WAIT,
  begin: BEGIN,
  end: END,
} as const;

export type KindName = keyof typeof KIND_CODES;

const KIND_NAMES: KindName[] = [];
for (const [name, code] of Object.entries(KIND_CODES)) KIND_NAMES[code] = name as KindName;

export function kindName(code: number): KindName {
  return KIND_NAMES[code];
}
