// Software coherence on the Intel SCC, after section III of Rotta, Prescher, Traue and Nolte. The
// caches are not coherent. An object fills one line. A thread opens a proxy for an object when it
// first uses it, and closes all its proxies when it next synchronises.
import {
  lineOf,
  type Machine,
  type MemorySystem,
  type Protocol,
  type Request,
} from "../../protocol.js";
import { oneWriterClient } from "../clients/one-writer.js";
import { LineStore } from "./line-store.js";
import { link } from "./link.js";
import { Memory, offsetOf } from "./memory.js";
import { Outstanding } from "./outstanding.js";
import { connect, SYNCHRONISED, type Processor } from "./processor.js";

/** One core's consistency controller. It adds what it sends to `notices`, which a writer awaits. */
export interface Controller {
  /** Says whether another core may have changed the object since this one last opened it. */
  open(object: number, answer: (isStale: boolean) => void): void;
  openForWriting?(object: number, notices: Outstanding): void;
  closeAfterWriting?(object: number, notices: Outstanding): void;
}

export const SOFTWARE_COHERENT = {
  ...SYNCHRONISED,
  model: "sc",
  client: oneWriterClient,
  faults: { "missed-flush": "a writer gives an object up without writing it back" },
} satisfies Partial<Protocol>;

export function withControllers(machine: Machine, controllers: Controller[]): MemorySystem {
  const memory = new Memory(machine);
  const cores = controllers.map((controller, id) => new SccCore(machine, id, memory, controller));
  return connect(machine, cores);
}

interface Line {
  words: number[];
  dirty: boolean;
}

class SccCore implements Processor {
  private readonly cache: LineStore<Line>;
  private readonly proxies = new Map<number, "reader" | "writer">();
  private readonly writebacks = new Outstanding();
  private readonly notices = new Outstanding();

  constructor(
    private readonly machine: Machine,
    private readonly id: number,
    private readonly memory: Memory,
    private readonly controller: Controller,
  ) {
    this.cache = new LineStore(machine, machine.settings.cacheLines, (object, line) =>
      this.clean(object, line),
    );
  }

  read({ addr }: Request, done: (value: number) => void): void {
    const object = lineOf(this.machine, addr);
    this.open(object, () =>
      this.withLine(object, ({ words }) => done(words[offsetOf(this.machine, addr)])),
    );
  }

  write({ addr, value }: Request, done: () => void): void {
    const object = lineOf(this.machine, addr);
    this.open(object, () => {
      if (this.proxies.get(object) !== "writer") {
        this.proxies.set(object, "writer");
        this.controller.openForWriting?.(object, this.notices);
      }
      this.withLine(object, (line) => {
        line.words[offsetOf(this.machine, addr)] = value;
        line.dirty = true;
        done();
      });
    });
  }

  synchronise(_: Request, proceed: () => void): void {
    const { fault } = this.machine.settings;
    for (const [object, proxy] of this.proxies) {
      if (proxy === "reader") continue;
      const line = this.cache.get(object);
      if (line && fault !== "missed-flush") this.clean(object, line);
      this.controller.closeAfterWriting?.(object, this.notices);
    }
    this.proxies.clear();
    this.writebacks.whenIdle(
      fault === "late-notice" ? proceed : () => this.notices.whenIdle(proceed),
    );
  }

  private open(object: number, proceed: () => void): void {
    if (this.proxies.has(object)) return proceed();
    this.proxies.set(object, "reader");
    this.controller.open(object, (isStale) => {
      if (isStale) this.cache.drop(object);
      proceed();
    });
  }

  private withLine(object: number, use: (line: Line) => void): void {
    const finish = (line: Line): void => {
      this.cache.touch(object);
      use(line);
    };
    const line = this.cache.get(object);
    if (line) return finish(line);
    // In order, so that a miss cannot overtake the write-back of its line.
    const { thereInOrder, back } = link(this.machine, this.id, object);
    thereInOrder("Read", () => {
      const words = this.memory.readLine(object);
      back("Data", () => finish(this.cache.put(object, { words, dirty: false })), words);
    });
  }

  private clean(object: number, line: Line): void {
    if (!line.dirty) return;
    line.dirty = false;
    const words = line.words.slice();
    this.writebacks.add();
    const { thereInOrder, back } = link(this.machine, this.id, object);
    const arrive = (): void => {
      this.memory.writeLine(object, words);
      back("Ack", this.writebacks.acknowledge);
    };
    thereInOrder("WriteBack", arrive, words);
  }
}
