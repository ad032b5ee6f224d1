import { lineOf, type Request } from "../protocol.js";
import { hits } from "./compile.js";
import { Controller, newMessage, type HeldLine } from "./controller.js";
import type { Access, Message } from "./transitions.js";

/**
 * The chance that an access is soon followed by an eviction on behalf of the thread's private data,
 * which is not simulated. Without it, a test whose words all fit would never write back.
 */
const DISPLACEMENT = 0.15;
const LATEST_DISPLACEMENT = 60;

/** A private, fully associative cache with random replacement. */
export class Cache extends Controller {
  private readonly resident: HeldLine[] = [];
  private waitingForRoom: Message[] = [];
  /** The line on its way out to make that room. */
  private victim: HeldLine | undefined;

  access(access: Access): void {
    const { clock, random } = this.machine;
    const { request } = access;
    const line = lineOf(this.machine, request.addr);
    this.receive(newMessage(this.id, eventOf(request), line, undefined, access));
    if (random.chance(DISPLACEMENT)) {
      clock.after(random.between(1, LATEST_DISPLACEMENT), this.displace);
    }
  }

  misses(request: Request): boolean {
    const { state } = this.line(lineOf(this.machine, request.addr));
    return !hits(this.transitions.get(state)?.get(eventOf(request)));
  }

  override receive(message: Message): void {
    const isFull = this.resident.length >= this.machine.settings.cacheLines;
    if (!isFull || !message.access || this.line(message.line).slot !== undefined) {
      super.receive(message);
      return;
    }
    this.waitingForRoom.push(message);
    if (!this.victim) {
      this.victim = this.pickVictim();
      if (this.victim) this.evict(this.victim);
    }
    if (this.victim) this.fabric.recorder?.waitsForRoom(this.id, this.victim, message);
  }

  protected override changed(line: HeldLine): void {
    if (line.state === this.firstState) this.release(line);
    else line.slot ??= this.resident.push(line) - 1;
    super.changed(line);
    if (this.victim || this.waitingForRoom.length === 0) return;
    const waiting = this.waitingForRoom;
    this.waitingForRoom = [];
    for (const message of waiting) this.receive(message);
  }

  private release(line: HeldLine): void {
    const last = this.resident.pop() as HeldLine;
    if (last !== line) this.resident[(last.slot = line.slot as number)] = last;
    line.slot = undefined;
    if (line === this.victim) this.victim = undefined;
  }

  private readonly displace = (): void => {
    const line = this.pickVictim();
    if (line) this.evict(line);
  };

  private pickVictim(): HeldLine | undefined {
    const { resident } = this;
    const start = this.machine.random.below(resident.length);
    for (let offset = 0; offset < resident.length; offset++) {
      const line = resident[(start + offset) % resident.length];
      if (this.transitions.get(line.state)?.has("Evict")) return line;
    }
    return undefined;
  }

  private evict(line: HeldLine): void {
    super.receive(newMessage(this.id, "Evict", line.index));
  }
}

function eventOf({ kind }: Request): string {
  return kind === "read" ? "Load" : "Store";
}
