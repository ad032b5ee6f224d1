import type { Label } from "../../network.js";
import type { Machine } from "../../protocol.js";
import { LineStore } from "./line-store.js";
import { Memory } from "./memory.js";
import { Outstanding } from "./outstanding.js";

/** What a cache asks of the core that speculates on its lines. */
export interface Snooper {
  /** Another core wants a line, to store to it if `exclusive`. */
  snoop(line: number, exclusive: boolean): void;
  /** Whether a line has a speculative bit, and so must not be replaced. */
  speculatesOn(line: number): boolean;
}

type Note = Omit<Label, "from" | "to">;

interface Line {
  words: number[];
  exclusive: boolean;
}

/**
 * An MSI cache that shows its core each request of the others. Its messages to and from the
 * directory stay in order, which spares it all transient states.
 */
export class SnoopingCache {
  private readonly lines: LineStore<Line>;
  /** What to try again when a missing line arrives. */
  private readonly misses = new Map<number, (() => void)[]>();

  constructor(
    private readonly machine: Machine,
    private readonly id: number,
    private readonly directory: Directory,
    private readonly core: Snooper,
  ) {
    this.lines = new LineStore<Line>(
      machine,
      machine.settings.cacheLines,
      (index, { words, exclusive }) => {
        if (exclusive)
          this.send({ event: "WriteBack", line: index, words }, () =>
            directory.writeBack(index, words),
          );
      },
      (index) => core.speculatesOn(index),
    );
  }

  /** The words of a line. On a miss there are none, and `retry` runs when the line has arrived. */
  access(index: number, exclusive: boolean, retry: () => void): number[] | undefined {
    const line = this.lines.get(index);
    if (line && (line.exclusive || !exclusive)) {
      this.lines.touch(index);
      return line.words;
    }
    const retries = this.misses.get(index) ?? [];
    this.misses.set(index, retries);
    if (retries.push(retry) > 1) return undefined;
    this.send({ event: exclusive ? "GetM" : "GetS", line: index }, () =>
      this.directory.request(index, this, exclusive),
    );
    return undefined;
  }

  fill(index: number, line: Line): void {
    this.lines.put(index, line);
    const retries = this.misses.get(index) ?? [];
    this.misses.delete(index);
    for (const retry of retries) retry();
  }

  /** Gives a line up, or only the right to store to it. */
  probe(index: number, exclusive: boolean, acknowledge: () => void): void {
    this.core.snoop(index, exclusive);
    const line = this.lines.get(index);
    const modified = line?.exclusive ? line.words.slice() : undefined;
    if (exclusive) this.lines.drop(index);
    else if (line) line.exclusive = false;
    this.send({ event: "ProbeAck", line: index, words: modified }, () => {
      if (modified) this.directory.writeBack(index, modified);
      acknowledge();
    });
  }

  /** Carries a message from the directory to this cache. */
  receive(note: Note, deliver: () => void): void {
    this.machine.network.sendInOrder(this.machine.settings.threads, this.id, deliver, note);
  }

  private send(note: Note, deliver: () => void): void {
    this.machine.network.sendInOrder(this.id, this.machine.settings.threads, deliver, note);
  }
}

interface Entry {
  /** The caches that may have the line: shared lines are replaced silently. */
  holders: Set<SnoopingCache>;
  exclusive: boolean;
  /** The request being served. */
  serving: Outstanding;
}

/** Serves the requests for each line one after another. All data passes through its memory. */
export class Directory {
  private readonly memory: Memory;
  private readonly entries = new Map<number, Entry>();

  constructor(machine: Machine) {
    this.memory = new Memory(machine);
  }

  request(index: number, requester: SnoopingCache, exclusive: boolean): void {
    const entry = this.entryOf(index);
    const { holders, serving } = entry;
    serving.whenIdle(() => {
      holders.delete(requester);
      const rivals = exclusive || entry.exclusive ? [...holders] : [];
      if (exclusive) holders.clear();
      holders.add(requester);
      entry.exclusive = exclusive;

      const answers = new Outstanding();
      for (const rival of rivals) {
        answers.add();
        rival.receive({ event: exclusive ? "ProbeM" : "ProbeS", line: index }, () =>
          rival.probe(index, exclusive, answers.acknowledge),
        );
      }
      serving.add();
      answers.whenIdle(() => {
        const words = this.memory.readLine(index);
        requester.receive({ event: "Data", line: index, words }, () =>
          requester.fill(index, { words, exclusive }),
        );
        serving.acknowledge();
      });
    });
  }

  writeBack(index: number, words: number[]): void {
    this.memory.writeLine(index, words);
  }

  private entryOf(index: number): Entry {
    let entry = this.entries.get(index);
    if (!entry) {
      entry = { holders: new Set(), exclusive: false, serving: new Outstanding() };
      this.entries.set(index, entry);
    }
    return entry;
  }
}
