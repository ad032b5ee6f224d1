// A simulator's host runs system calls itself, and the log shows nothing of what they write.
import type { Value } from "../../history/operations.js";
import { plus } from "../../history/values.js";
import type { CallBuffer } from "../../isa/system-calls.js";
import { WORD_BYTES } from "./memory.js";
import type { Place, Recorder } from "./recorder.js";
import type { Thread } from "./thread.js";

/** Of a longer region, only what has been touched gets stores. The rest has one value anyway. */
const MOST_STORED_BYTES = 4096;
const ALL_MEMORY = 2n ** 64n;
/** Enough to hold the structure that a thread fills in just before a system call. */
const RECENT_STORES = 128;

/** A region that a call may write. It is unknown if its start or its length is. */
export interface Region {
  start: Value | undefined;
  length: Value | undefined;
  /** It is unmapped, so what was never touched is as fresh as before. */
  isUnmapped?: boolean;
}

export const ANYWHERE: Region[] = [{ start: undefined, length: undefined }];

export function regionOf([pointer, size]: CallBuffer, inputs: (Value | undefined)[]): Region {
  return {
    start: inputs[pointer],
    length: typeof size === "number" ? size : inputs[size.argument],
  };
}

/** Has the calling thread store unknown values to the regions, and counts the gap. */
export function writeRegions(
  recorder: Recorder,
  thread: Thread,
  { site, line }: Pick<Place, "site" | "line">,
  regions: Region[],
): void {
  const weakening = regions.filter(({ start, length, isUnmapped }) => {
    if (start === 0 || length === 0) return false;
    if (start !== undefined && length !== undefined && length <= MOST_STORED_BYTES && !isUnmapped) {
      return thread.mayStore({ site, line, address: start, width: Number(length) });
    }
    const end =
      start === undefined || length === undefined ? ALL_MEMORY : BigInt(start) + BigInt(length);
    const reachesKept = recorder.keeps(start ?? 0, Number(end - BigInt(start ?? 0)));
    if (reachesKept && !isUnmapped) recorder.builder.startsUnknown = true;
    const words = recorder.memory.replace(start ?? 0, end);
    for (const address of words) thread.mayStore({ site, line, address, width: WORD_BYTES });
    return reachesKept;
  });
  if (weakening.length > 0) recorder.gaps.add("call", line);
}

/** The last stores of a thread, from which the arguments of a call can be taken. */
export class RecentStores {
  private readonly places: Place[] = [];
  private readonly values: (Value | undefined)[] = [];
  private count = 0;

  add(place: Place, value: Value | undefined): void {
    const slot = this.count++ % RECENT_STORES;
    this.places[slot] = place;
    this.values[slot] = value;
  }

  /** What the last store to these bytes put there, if it had at least `bytes` from the address on. */
  wordAt(address: Value, bytes: number): Value | undefined {
    for (let age = 1; age <= Math.min(this.count, RECENT_STORES); age++) {
      const slot = (this.count - age) % RECENT_STORES;
      const { address: start, width } = this.places[slot];
      if (start === address && width >= bytes) return this.values[slot];
      if (start < plus(address, bytes) && plus(start, width) > address) break;
    }
    return undefined;
  }
}
