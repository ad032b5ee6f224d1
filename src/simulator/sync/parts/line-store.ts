import type { Machine } from "../../protocol.js";

/**
 * The chance that a line is displaced soon after an access, by data that is not simulated. Without
 * it, a test whose words all fit would never write back on its own.
 */
const DISPLACEMENT = 0.25;
const LATEST_DISPLACEMENT = 12;

export function maybeDisplace({ clock, random }: Machine, evict: () => void): void {
  if (random.chance(DISPLACEMENT)) clock.after(random.between(1, LATEST_DISPLACEMENT), evict);
}

/** The lines of a fully associative cache that replaces the oldest first. */
export class LineStore<Line> {
  private readonly lines = new Map<number, Line>();

  /** Pinned lines stay, even if the cache then holds more than its capacity. */
  constructor(
    private readonly machine: Machine,
    private readonly capacity: number,
    private readonly onEvict: (index: number, line: Line) => void,
    private readonly isPinned: (index: number) => boolean = () => false,
  ) {}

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
    maybeDisplace(this.machine, () => this.evict(index));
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
