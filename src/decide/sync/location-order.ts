import type { History } from "../../history/history.js";
import { ACQUIRE, READ, RELEASE, WRITE } from "../../history/kinds.js";
import type { Edge } from "../../engine/result.js";
import type { Task } from "../../base/task.js";
import type { SyncClocks } from "./clocks.js";
import { Tracks, overPairs } from "./tracks.js";
import { pairingOf } from "./pairing.js";
import type { AccessOrder } from "./stale-loads.js";
import { SyncGraph } from "./sync-graph.js";

const NEVER = 2 ** 31 - 1;

/**
 * Program order, signals and barriers, and for each location the lock at its own address. A lock's
 * grants form one chain, so two numbers for each access stand in for clocks for each location.
 */
export class LocationOrder implements AccessOrder {
  /** The highest grant whose acquire precedes an operation without the help of the lock. */
  private readonly lastAcquired: Int32Array;
  /** The lowest grant whose release it precedes in that way. */
  private readonly firstReleased: Int32Array;

  constructor(
    private readonly history: History,
    private readonly clocks: SyncClocks,
  ) {
    this.lastAcquired = new Int32Array(history.length);
    this.firstReleased = new Int32Array(history.length).fill(NEVER);
  }

  precedes(earlier: number, later: number): boolean {
    return (
      this.firstReleased[earlier] < this.lastAcquired[later] || this.clocks.precedes(earlier, later)
    );
  }

  path(from: number, to: number): Edge[] {
    const address = this.history.columns.addresses[from];
    return new SyncGraph(this.history, (lock) => lock === address).path(from, to);
  }

  /** Returns a cycle if an acquire precedes the release of an earlier grant. */
  *placeAmongGrants(): Task<Edge[] | undefined> {
    const { history } = this;
    const acquires = new Tracks(history, (kind) => kind === ACQUIRE);
    const releases = new Tracks(history, (kind) => kind === RELEASE);
    const accesses = new Tracks(history, (kind) => kind === READ || kind === WRITE);
    for (let address = 0; address < history.columns.addressNames.length; address++) {
      const acquireTracks = acquires.of(address);
      if (acquireTracks.length === 0) continue;
      const [releaseTracks, accessTracks] = [releases.of(address), accesses.of(address)];
      yield* overPairs(acquireTracks, [...releaseTracks, ...accessTracks], this.noteAcquires);
      for (const track of releaseTracks) {
        const late = track.find((id) => this.lastAcquired[id] > this.grantOf(id));
        if (late !== undefined) return this.path(late, late);
      }
      yield* overPairs(releaseTracks, accessTracks, this.noteReleases);
    }
    return undefined;
  }

  private readonly noteAcquires = (acquires: Int32Array, ids: Int32Array): void => {
    const { clocks, lastAcquired } = this;
    const grants = this.history.columns.readValues;
    for (let index = 0, next = 0, grant = 0; index < ids.length; index++) {
      for (; next < acquires.length && clocks.precedes(acquires[next], ids[index]); next++) {
        grant = Math.max(grant, grants[acquires[next]]);
      }
      lastAcquired[ids[index]] = Math.max(lastAcquired[ids[index]], grant);
    }
  };

  private readonly noteReleases = (releases: Int32Array, ids: Int32Array): void => {
    const { clocks, firstReleased } = this;
    let next = releases.length - 1;
    for (let index = ids.length - 1, grant = NEVER; index >= 0; index--) {
      for (; next >= 0 && clocks.precedes(ids[index], releases[next]); next--) {
        grant = this.grantOf(releases[next]);
      }
      firstReleased[ids[index]] = Math.min(firstReleased[ids[index]], grant);
    }
  };

  private grantOf(release: number): number {
    return this.history.columns.readValues[pairingOf(this.history).partner[release]];
  }
}
