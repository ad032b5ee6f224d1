// The part of the fast path for free text: prefixes, comments, and a simulator's own lines. It lets
// pass only what plainly has nothing that axe-noise.ts and axe-log.ts look for.
import { cursor, MISS } from "./cursor.js";

const LF = 10;
const CR = 13;
const ESCAPE = 27;
const SPACE = 32;
const HASH = 35;
const COLON = 58;
const LOWER_A = 97;
const LOWER_Z = 122;
const LOWER_CASE = 32;

/** What `passNoise` found. */
export const TAGGED = 1;
export const NOISE = 2;

// Text is searched by its last four characters, in lower case and without what may be white space.
const BLANK = 0;
const STOP = 1;
const FOLDED = new Uint8Array(256);
for (let byte = SPACE + 1; byte < 128; byte++)
  FOLDED[byte] = String.fromCharCode(byte).toLowerCase().charCodeAt(0);
FOLDED[LF] = FOLDED[CR] = FOLDED[ESCAPE] = STOP;

const packed = (text: string): number =>
  [...text].reduce((recent, character) => (recent << 8) | character.charCodeAt(0), 0);
const [TAG, EXPECT, CHECK, INIT, FINAL] = ["#axe", "#exp", "heck", "init", "inal"].map(packed);
/** The end of "mem 0x", as in a commit log, and an address in a gem5 log. */
const [COMMIT, EXECUTED] = ["em0x", "a=0x"].map(packed);
const [LOADS, STORES, MEMORY, SYNC, ISB] = ["==", ":=", "m[", "sync", "isb"].map(packed);

/** From the start of a line to just after its tag, or to the end of a line of noise. Else MISS. */
export function passNoise(bytes: Uint8Array): number {
  let mayBeOurs = false;
  for (let at = cursor.at, recent = 0; ; at++) {
    const character = FOLDED[bytes[at]];
    if (character === BLANK) continue;
    if (character === STOP) {
      cursor.at = at;
      return mayBeOurs || bytes[at] === ESCAPE ? MISS : NOISE;
    }
    recent = (recent << 8) | character;
    if (recent === TAG) return passTag(bytes, at + 1);
    if (mayBeAccess(recent)) return MISS;
    mayBeOurs ||=
      recent === HASH ||
      recent === CHECK ||
      recent === INIT ||
      recent === FINAL ||
      recent === COMMIT ||
      recent === EXECUTED;
  }
}

function mayBeAccess(recent: number): boolean {
  const pair = recent & 0xffff;
  const before = (recent >> 16) & 0xff;
  // After a letter it is a name such as "mem[3]".
  if (pair === MEMORY) return before < LOWER_A || before > LOWER_Z;
  return pair === LOADS || pair === STORES || recent === SYNC || (recent & 0xffffff) === ISB;
}

function passTag(bytes: Uint8Array, end: number): number {
  let before = end - 4;
  while (bytes[before] === SPACE) before--;
  cursor.at = bytes[end] === COLON ? end + 1 : end;
  const isWord = bytes[end] === SPACE || bytes[end] === COLON;
  return isWord && bytes[before] === HASH && (bytes[end - 3] | LOWER_CASE) === LOWER_A
    ? TAGGED
    : MISS;
}

/** Whether no simulator's prefix stands before the tag that ends at `end`. */
export function isBareTag(bytes: Uint8Array, start: number, end: number): boolean {
  while (bytes[start] === HASH) start++;
  if (bytes[start] === SPACE) start++;
  return end - start === (bytes[end - 1] === COLON ? 4 : 3);
}

/** From its `#` to the end of the line. It stops short where the general parser must have a look. */
export function endOfComment(bytes: Uint8Array, start: number): number {
  for (let at = start, recent = 0; ; at++) {
    const character = FOLDED[bytes[at]];
    if (character === BLANK) continue;
    recent = (recent << 8) | character;
    if (character === STOP || recent === TAG || recent === EXPECT) return at;
  }
}
