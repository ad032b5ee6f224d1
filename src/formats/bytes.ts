// Between bytes and text, with only what browsers have too.

export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** Node's Buffer, where there is one: it starts sooner and decodes short pieces faster. */
const NodeBuffer = globalThis.Buffer as typeof Buffer | undefined;
type Decodes = (this: Uint8Array, start: number, end: number) => string;
const utf8Slice = (NodeBuffer?.prototype as { utf8Slice?: Decodes } | undefined)?.utf8Slice;
let decoder: InstanceType<typeof TextDecoder> | undefined;

/** Bytes that are not UTF-8 become U+FFFD. */
export function textOf(bytes: Uint8Array, start = 0, end = bytes.length): string {
  if (utf8Slice) return utf8Slice.call(bytes, start, Math.min(end, bytes.length));
  decoder ??= new TextDecoder("utf-8", { ignoreBOM: true });
  return decoder.decode(bytes.subarray(start, end));
}

export function bytesOf(text: string): Uint8Array {
  return plainBytes(NodeBuffer ? NodeBuffer.from(text) : new TextEncoder().encode(text));
}

/** The same memory as a plain Uint8Array: `slice` copies it, and hot loops meet one type only. */
export function plainBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function joined(pieces: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const piece of pieces) {
    whole.set(piece, offset);
    offset += piece.length;
  }
  return whole;
}

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
