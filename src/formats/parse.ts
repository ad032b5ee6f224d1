import type { History } from "../history/history.js";
import { AxeReader } from "./axe-reader.js";
import { checkReadOptions, type ReadOptions } from "./reader.js";

/** The traces in a text, or in the bytes of a file. */
export function parseTraces(input: string | Uint8Array, options: ReadOptions = {}): History[] {
  const bytes = Buffer.from(input);
  const reader = new AxeReader({ ...checkReadOptions(options), size: bytes.length });
  return [...reader.push(bytes), ...reader.end()];
}
