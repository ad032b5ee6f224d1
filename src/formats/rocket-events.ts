// The lines of Rocket Chip's trace generator.
import { InputError } from "../history/input-error.js";
import type { Value } from "../history/operations.js";
import { parseNumber, quoted, whyNotNumber } from "../history/words.js";
import { cursor, MISS, scanNumber, wideNumber, Words } from "./cursor.js";

const LF = 10;
const CR = 13;
const SPACE = 32;
const HASH = 35;
const ZERO = 48;
const NINE = 57;
const COLON = 58;
const AT = 64;
const LOWER_X = 120;

/** Any one of the marks of an event, so that no single fault can make it pass for noise. */
export const EVENT_MARK =
  /(?:load|store|swap|fence|cond|reserve)-?re(?:q|sp)|\d ?: ?(?:resp\b|fence\S{0,9} ?@)|# ?\d+ ?@|^\d+ ?: ?[^ @]+ ?@ ?\d+$/i;
const EVENT = /(?:^| )(\d+) ?: ?([a-z-]+)((?: [^ #@:]+){0,3}) ?(?:# ?(\w+) ?)?(?:@ ?(\w+))?$/i;

/** What stands between each command and its time. */
const OPERANDS = {
  "load-req": "0xADDR #TAG",
  "load-reserve-req": "0xADDR #TAG",
  "store-req": "VALUE 0xADDR #TAG",
  "store-cond-req": "VALUE 0xADDR #TAG",
  "swap-req": "VALUE 0xADDR #TAG",
  resp: "VALUE #TAG",
  "fence-req": "",
  "fence-resp": "",
};

export type Command = keyof typeof OPERANDS;

const SHAPES = (Object.entries(OPERANDS) as [Command, string][]).map(([command, operands]) => ({
  command,
  hasValue: operands.includes("VALUE"),
  hasAddress: operands.includes("ADDR"),
  hasTag: operands !== "",
}));

/** In place of the tag of a fence, which has none. */
export const FENCE_TAG = -1;

export class Event {
  /** Of a request. */
  response: Event | undefined = undefined;
  /** Of a load-reserve: its store-conditional, or null once it is known that none will come. */
  conditional: Event | null | undefined = undefined;
  /** Of a store-conditional: whether a load has returned its value. */
  seen = false;

  constructor(
    readonly thread: number,
    readonly command: Command,
    readonly address: Value,
    readonly addressDigits: number,
    readonly value: Value,
    readonly tag: number,
    readonly time: number,
    readonly line: number,
  ) {}
}

/** Of a line with single spaces. Its errors have no place. */
export function parseEvent(text: string, line: number): Event {
  const match = EVENT.exec(text);
  const shape = SHAPES.find(({ command }) => command === match?.[2].toLowerCase());
  if (!match || !shape || /[#@]\s*\d|-req|resp/i.test(match.input.slice(0, match.index))) {
    throw new InputError(`this line of a Rocket Chip log is damaged: ${quoted(text)}`);
  }
  const { command, hasAddress, hasValue, hasTag } = shape;
  const [, thread, , operands, tag, time] = match;
  const words = operands.match(/\S+/g) ?? [];
  const address = hasAddress ? (words.at(-1) ?? "") : "0x0";
  const fits = words.length === Number(hasAddress) + Number(hasValue) && /^0x/i.test(address);
  if (!fits || time === undefined || (tag !== undefined) !== hasTag) {
    const expected = `T: ${command} ${OPERANDS[command]} @CYCLE`.replace("  ", " ");
    throw new InputError(`expected "${expected}", but found ${quoted(match[0])}`);
  }
  return new Event(
    count(thread, "a thread number"),
    command,
    number(address, "an address"),
    address.length - 2,
    hasValue ? number(words[0] ?? "", "a value") : 0,
    hasTag ? count(tag, "a tag") : FENCE_TAG,
    count(time, "a time"),
    line,
  );
}

function number(word: string, what: string): Value {
  const value = word[0] === "-" ? undefined : parseNumber(word);
  if (value !== undefined) return value;
  throw new InputError(word[0] === "-" ? `${what} cannot be negative` : whyNotNumber(word, what));
}

function count(word: string, what: string): number {
  const value = number(word, what);
  if (typeof value === "number") return value;
  throw new InputError(`${what} must be from 0 to 2^53 - 1, not ${quoted(word)}`);
}

const COMMANDS = new Words<(typeof SHAPES)[number]>();
for (const shape of SHAPES) COMMANDS.add(`${shape.command} `, shape);

/** The fast path: the line at the cursor, if it is an event just as the generator prints it. */
export function scanEvent(bytes: Uint8Array, line: number): Event | undefined {
  const thread = paddedCount(bytes);
  if (thread === MISS || nextByte(bytes) !== COLON) return undefined;
  passSpaces(bytes);
  const shape = COMMANDS.scan(bytes);
  if (shape === undefined) return undefined;
  let value: Value = 0;
  let address: Value = 0;
  let addressDigits = 0;
  let tag = FENCE_TAG;
  if (shape.hasValue) {
    passSpaces(bytes);
    if ((value = scanValue(bytes)) === MISS || bytes[cursor.at] !== SPACE) return undefined;
  }
  if (shape.hasAddress) {
    passSpaces(bytes);
    const start = cursor.at;
    if ((address = scanValue(bytes)) === MISS || bytes[start + 1] !== LOWER_X) return undefined;
    addressDigits = cursor.at - start - 2;
  }
  if (shape.hasTag && (nextByte(bytes) !== HASH || (tag = paddedCount(bytes)) === MISS))
    return undefined;
  if (nextByte(bytes) !== AT) return undefined;
  const time = paddedCount(bytes);
  const end = nextByte(bytes);
  if (time === MISS || (end !== LF && end !== CR)) return undefined;
  if (end === CR && cursor.at < bytes.length && bytes[cursor.at] === LF) cursor.at++;
  return new Event(thread, shape.command, address, addressDigits, value, tag, time, line);
}

function scanValue(bytes: Uint8Array): Value {
  const value = scanNumber(bytes);
  return value >= MISS ? value : wideNumber();
}

function paddedCount(bytes: Uint8Array): number {
  let { at } = cursor;
  while (bytes[at] === SPACE) at++;
  const start = at;
  let value = 0;
  for (let byte; (byte = bytes[at]) >= ZERO && byte <= NINE; at++)
    value = value * 10 + (byte - ZERO);
  cursor.at = at;
  return at > start && value <= Number.MAX_SAFE_INTEGER ? value : MISS;
}

function nextByte(bytes: Uint8Array): number {
  passSpaces(bytes);
  return bytes[cursor.at++];
}

function passSpaces(bytes: Uint8Array): void {
  let { at } = cursor;
  while (bytes[at] === SPACE) at++;
  cursor.at = at;
}
