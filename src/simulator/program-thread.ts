import { addOperation } from "../history/add-operation.js";
import type { HistoryBuilder } from "../history/builder.js";
import { NONE } from "../history/history.js";
import { KIND_CODES, READ, WRITE, ACQUIRE } from "../history/kinds.js";
import type { Operation } from "../history/operations.js";
import type { Instruction, Machine, Request, Thread } from "./protocol.js";

/** Feeds one program to its core, and records what the core retires. */
export class ProgramThread implements Thread {
  finished = false;
  /** The last instruction fetched, until it retires. */
  unretired: Request | undefined;
  private stores = 0;
  private readonly instructions: Iterator<Instruction>;

  constructor(
    readonly id: number,
    program: Iterable<Instruction>,
    private readonly machine: Machine,
    private readonly trace: HistoryBuilder,
    private readonly onFinish: () => void,
    private readonly onRetire?: (request: Request, id: number) => void,
  ) {
    this.instructions = program[Symbol.iterator]();
  }

  fetch(): Request | undefined {
    const next = this.instructions.next();
    if (next.done) return undefined;
    const instruction = next.value;
    return (this.unretired = {
      kind: instruction.kind,
      thread: this.id,
      addr: "addr" in instruction ? instruction.addr : NONE,
      value: this.operand(instruction),
      issued: this.machine.clock.now,
    });
  }

  retire(request: Request, result?: number): void {
    const { trace, machine } = this;
    const { addr, value } = request;
    const kind = KIND_CODES[request.kind];
    let readValue = kind === WRITE ? 0 : value;
    if (kind & READ || kind === ACQUIRE) {
      if (!Number.isSafeInteger(result)) {
        machine.fail(`thread ${this.id}'s ${request.kind} of M[${addr}] returned ${result}`);
      }
      readValue = trace.valueCode(result as number);
    }
    const thread = trace.threadIndex(this.id);
    const address = addr === NONE ? NONE : trace.addressIndex(addr);
    const id = trace.add(kind, thread, address, readValue, kind & WRITE ? value : 0, 0);
    this.noteRetired(id, request);
    if (request === this.unretired) this.unretired = undefined;
  }

  /** For a core that adds details of its own to a request. Returns the operation's id. */
  retireAs(request: Request, operation: Operation): number {
    const id = addOperation(this.trace, this.trace.threadIndex(this.id), operation);
    this.noteRetired(id, request);
    return id;
  }

  finish(): void {
    if (!this.finished) this.onFinish();
    this.finished = true;
  }

  private noteRetired(id: number, request: Request): void {
    const { settings, clock } = this.machine;
    const { kind, issued } = request;
    this.onRetire?.(request, id);
    if (!settings.timestamps) return;
    // A store retires before it is performed, and a response must come after its request.
    this.trace.setTimes(id, issued, kind === "write" ? NONE : Math.max(clock.now, issued + 1));
  }

  private operand(instruction: Instruction): number {
    switch (instruction.kind) {
      case "write":
      case "rmw":
        return this.stores++ * this.machine.settings.threads + this.id + 1;
      case "barrier":
        return instruction.barrier;
      case "signal":
      case "wait":
        return instruction.peer;
      default:
        return 0;
    }
  }
}
