import type { Machine } from "../../protocol.js";

/**
 * The chance that a line is displaced soon after an access, by data that is not simulated. Caches
 * differ in it: one that keeps its lines shows stale values, one that loses them races with itself.
 */
const DISPLACEMENTS = [0.05, 0.3, 0.9];
const LATEST_DISPLACEMENT = 5;

/** Makes one cache's function to call after each access, with the way to evict the line. */
export function displacer({ clock, random }: Machine): (evict: () => void) => void {
  const chance = random.pick(DISPLACEMENTS);
  return (evict) => {
    if (random.chance(chance)) clock.after(random.between(1, LATEST_DISPLACEMENT), evict);
  };
}

/** The lines of a fully associative cache that replaces the oldest first. */
export class LineStore<Line> {
  private readonly lines = new Map<number, Line>();
  private readonly maybeDisplace: (evict: () => void) => void;

  /** Pinned lines stay, even if the cache then holds more than its capacity. */
  constructor(
    machine: Machine,
    private readonly capacity: number,
    private readonly onEvict: (index: number, line: Line) => void,
    private readonly isPinned: (index: number) => boolean = () => false,
  ) {
    this.maybeDisplace = displacer(machine);
  }

  get(index: number): Line | undefined {
    return this.lines.get(index);
  }

  put(index: number, line: Line): Line {
    this.lines.delete(index);
    for (const oldest of this.lines.keys()) {
      if (this.lines.size < this.capacity) break;
      this.evict(oldest);
    }
    this.lines.set(index, line);
    return line;
  }

  /** Notes an access, after which the line may be displaced. */
  touch(index: number): void {
    this.maybeDisplace(() => this.evict(index));
  }

  /** Forgets a line without writing it back. */
  drop(index: number): void {
    this.lines.delete(index);
  }

  evictAll(): void {
    for (const index of this.lines.keys()) this.evict(index);
  }

  private evict(index: number): void {
    const line = this.lines.get(index);
    if (line === undefined || this.isPinned(index)) return;
    this.lines.delete(index);
    this.onEvict(index, line);
  }
}
