import type { HistoryBuilder } from "../history/builder.js";
import { READ, WRITE } from "../history/kinds.js";
import type { Lines } from "./lines.js";

const LF = 10;
const SPACE = 32;
const ZERO = 48;
const COLON = 58;
const EQUALS = 61;
const UPPER_M = 77;
const OPEN_BRACKET = 91;
const CLOSE_BRACKET = 93;
/** So many digits fit an integer of 31 bits. */
const MOST_DIGITS = 9;
/** Past this length a new thread or address is rare, and is left to the caller. */
const SHORT_TRACE = 64;

/** Loads and stores come in no pattern, so a branch on their signs would often be mispredicted. */
const KIND_OF_SIGN = new Uint8Array(256);
KIND_OF_SIGN[EQUALS] = READ;
KIND_OF_SIGN[COLON] = WRITE;

/**
 * Reads lines spelled just as `0: M[1] := 2` or `0: M[1]:4 == 2`. Reading some ten thousand lines
 * is mostly waiting for V8's compiler, so this loop is small, and has no rare branch that would
 * have it compiled again.
 */
export function readBareLines(lines: Lines, builder: HistoryBuilder): void {
  const bytes = lines.block;
  for (let at = lines.position; at < bytes.length; lines.position = ++at) {
    let start = at;
    let digit;
    let thread = 0;
    for (; (digit = bytes[at] ^ ZERO) < 10; at++) thread = (thread * 10 + digit) | 0;
    if (at === start || at - start > MOST_DIGITS || bytes[at] !== COLON) return;
    if (bytes[++at] !== SPACE || bytes[++at] !== UPPER_M || bytes[++at] !== OPEN_BRACKET) return;

    let address = 0;
    for (start = ++at; (digit = bytes[at] ^ ZERO) < 10; at++) address = (address * 10 + digit) | 0;
    if (at === start || at - start > (bytes[start] === ZERO ? 1 : MOST_DIGITS)) return;
    if (bytes[at] !== CLOSE_BRACKET) return;
    let width = 0;
    if (bytes[++at] === COLON) {
      width = bytes[++at] ^ ZERO;
      if (width === 0 || width > 9) return;
      at++;
    }
    if (bytes[at] !== SPACE) return;
    const kind = KIND_OF_SIGN[bytes[++at]];
    if (kind === 0 || bytes[++at] !== EQUALS || bytes[++at] !== SPACE) return;

    let value = 0;
    for (start = ++at; (digit = bytes[at] ^ ZERO) < 10; at++) value = (value * 10 + digit) | 0;
    if (at === start || at - start > MOST_DIGITS || bytes[at] !== LF) return;

    const takesNames = builder.length < SHORT_TRACE;
    thread = takesNames ? builder.threadIndex(thread) : builder.guessThread(thread);
    address = takesNames ? builder.addressIndex(address) : builder.guessAddress(address);
    if (thread < 0 || address < 0) return;
    const loaded = value & -(kind & READ);
    const id = builder.add(kind, thread, address, loaded, value - loaded, ++lines.number);
    if (width !== 0) builder.setWidth(id, width);
  }
}
