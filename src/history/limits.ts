/** The most that one input may hold. docs/limits.md explains each. */
export const LIMITS = {
  lineBytes: 2 ** 20,
  numberBits: 4096,
  nameLength: 4096,
  /** Of one access. */
  widthBytes: 64,
  operations: 50_000_000,
  threads: 1_000_000,
  // A Map holds at most 2^24 entries.
  addresses: 16_000_000,
  largeValues: 16_000_000,
  /** Of the different comments on operations. Further ones are not kept. */
  commentBytes: 2 ** 29,
  decompressedBytes: 2 ** 34,
  /** parseTraces holds all of the decompressed text in memory. */
  decompressedBytesInMemory: 2 ** 30,
  /** Holds past `decompressedBytesInMemory`. Traces pack about 10 to 1, and repeated text 1,000 to 1. */
  compressionRatio: 200,
  /** Requests of a Rocket Chip log that wait behind an unanswered one. */
  waitingRequests: 1_000_000,
};
