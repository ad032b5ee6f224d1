import type { Machine, MemorySystem, Request } from "../../protocol.js";
import { Synchroniser } from "./synchroniser.js";

/** One thread's side of a protocol. It is given one request at a time. */
export interface Processor {
  read(request: Request, done: (value: number) => void): void;
  write(request: Request, done: () => void): void;
  /**
   * Does what must come before a lock, barrier or signal message leaves. The thread loads nothing
   * until the answer is back, so this is also the place to drop stale copies.
   */
  synchronise(request: Request, proceed: () => void): void;
}

/** What these protocols have in common: a core that waits, and no fences or atomics. */
export const SYNCHRONISED = { cores: ["sc"], unsupported: ["fences", "atomics"] } as const;

export function forEachThread<Node>({ settings }: Machine, make: (id: number) => Node): Node[] {
  return Array.from({ length: settings.threads }, (_, id) => make(id));
}

/** Joins a processor for each thread to a server of locks, barriers and signals. */
export function connect(machine: Machine, processors: Processor[]): MemorySystem {
  const synchroniser = new Synchroniser(machine);
  return {
    perform(request, done) {
      const processor = processors[request.thread];
      if (request.kind === "read") processor.read(request, done);
      else if (request.kind === "write") processor.write(request, done);
      else processor.synchronise(request, () => synchroniser.perform(request, done));
    },
    describe: () => synchroniser.describe(),
  };
}

/** Whether an operation lets other threads go on, and so must publish the stores before it. */
export function publishes({ kind }: Request): boolean {
  return kind === "release" || kind === "barrier" || kind === "signal";
}
