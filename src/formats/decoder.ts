import { InputError } from "../history/input-error.js";
import { bytesOf, joined, NO_BYTES, plainBytes } from "./bytes.js";

const HEAD_BYTES = 4;

export const NOT_UTF8 = "the line has bytes that are not UTF-8; save the file as UTF-8";

/** By their first bytes, in hexadecimal. */
const UNREADABLE: Record<string, string> = {
  "28b52ffd": "is compressed with zstd; unpack it first, or use gzip",
  fd377a58: "is compressed with xz; unpack it first, or use gzip",
  "425a6839": "is compressed with bzip2; unpack it first, or use gzip",
  "504b0304": "is a zip archive; unpack it first",
  "1f8b0800": "is compressed twice; unpack it first",
  "1f8b0808": "is compressed twice; unpack it first",
  "7f454c46": "is a program, not a trace",
  fffe0000: "is UTF-32; save it as UTF-8",
  "0000feff": "is UTF-32; save it as UTF-8",
};

/** No text starts with this control character, so there is no need to wait for a second byte. */
export function isGzip(start: Uint8Array): boolean {
  return start[0] === 0x1f;
}

/** Turns chunks of UTF-8 or UTF-16 into UTF-8 with no byte-order mark. */
export class Decoder {
  /** The first bytes, until there are enough to tell the encoding. */
  private head: Uint8Array | undefined = NO_BYTES;
  private utf16: InstanceType<typeof TextDecoder> | undefined;

  constructor(private readonly file: string | undefined) {}

  push(given: Uint8Array): Uint8Array {
    const chunk = plainBytes(given);
    if (this.head === undefined) return this.convert(chunk);
    const bytes = this.head.length === 0 ? chunk : joined([this.head, chunk]);
    this.head = bytes.length < HEAD_BYTES ? bytes.slice() : undefined;
    return this.head ? NO_BYTES : this.start(bytes);
  }

  end(): Uint8Array {
    const rest = this.head ? this.start(this.head) : NO_BYTES;
    return this.utf16 ? joined([rest, bytesOf(this.utf16.decode())]) : rest;
  }

  private start(bytes: Uint8Array): Uint8Array {
    const head = Array.from(bytes.subarray(0, HEAD_BYTES), (byte) =>
      byte.toString(16).padStart(2, "0"),
    ).join("");
    if (UNREADABLE[head])
      throw new InputError(`the input ${UNREADABLE[head]}`, { file: this.file });
    if (head.startsWith("efbbbf")) return bytes.subarray(3);
    // With no byte-order mark, UTF-16 shows by the zero half of each ASCII character.
    if (head.startsWith("fffe") || (bytes[0] && bytes[1] === 0 && bytes[3] === 0)) {
      this.utf16 = new TextDecoder("utf-16le");
    } else if (head.startsWith("feff") || (bytes[1] && bytes[0] === 0 && bytes[2] === 0)) {
      this.utf16 = new TextDecoder("utf-16be");
    }
    return this.convert(bytes);
  }

  private convert(bytes: Uint8Array): Uint8Array {
    return this.utf16 ? bytesOf(this.utf16.decode(bytes, { stream: true })) : bytes;
  }
}
