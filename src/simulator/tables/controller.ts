import type { Machine } from "../protocol.js";
import type { Recorder } from "./recorder.js";
import type {
  Access,
  Line,
  Message,
  Payload,
  ProtocolTables,
  TableNode,
  Transitions,
} from "./transitions.js";

export const NOBODY = -1;

/** What the controllers of one run share. */
export interface Fabric {
  machine: Machine;
  tables: ProtocolTables;
  nodes: Controller[];
  recorder?: Recorder;
  /** Checks the invariants of a line. */
  monitor?: { check(copies: Line[]): void };
}

export interface HeldLine extends Line {
  stalled: Message[] | undefined;
  /** Its place in a cache, if it takes up room. */
  slot: number | undefined;
}

/** Runs a transition table. By itself it is the home, which has room for every line. */
export class Controller implements TableNode {
  readonly home: number;
  readonly machine: Machine;
  protected readonly lines = new Map<number, HeldLine>();
  protected readonly firstState: string;
  private readonly zeros: readonly number[];

  constructor(
    readonly id: number,
    protected readonly transitions: Transitions,
    protected readonly fabric: Fabric,
  ) {
    this.machine = fabric.machine;
    this.home = this.machine.settings.threads;
    [this.firstState] = transitions.keys();
    this.zeros = new Array<number>(this.machine.settings.lineWords).fill(0);
  }

  send(to: number, type: string, line: Line, payload?: Payload): void {
    const message = newMessage(this.id, type, line.index, payload);
    const receiver = this.fabric.nodes[to];
    if (!receiver) this.machine.fail(`${this.where(line)} sent ${type} to ${to}, which is no node`);
    this.fabric.recorder?.causes(message, true);
    const deliver = (): void => receiver.receive(message);
    const { network } = this.machine;
    if (this.fabric.tables.ordered?.includes(type)) network.sendInOrder(this.id, to, deliver);
    else network.send(deliver);
  }

  stall(message: Message): void {
    this.fabric.recorder?.stalls(message);
    (this.line(message.line).stalled ??= []).push(message);
  }

  remind(cycles: number, type: string, line: Line, payload?: Payload): void {
    const reminder = newMessage(this.id, type, line.index, payload);
    this.fabric.recorder?.causes(reminder, false);
    this.machine.clock.after(cycles, () => this.receive(reminder));
  }

  receive(message: Message): void {
    const line = this.line(message.line);
    const before = line.state;
    const event = this.fabric.tables.classify?.(line, message) ?? message.type;
    const transition = this.transitions.get(before)?.get(event);
    this.fabric.recorder?.meets(this.id, line, message, event, transition?.next);
    if (!transition) return this.lacksCell(line, event);
    this.machine.reached?.add(transition.name);
    for (const action of transition.actions) {
      // Such as `reply` in place of `reply("Ack")`, which would only show as a deadlock.
      if (typeof (action(line, message, this) as unknown) !== "function") continue;
      const hint = `needs an argument, as in ${action.name}("Type")`;
      this.machine.fail(`${this.where(line)} met ${event}, whose action ${action.name} ${hint}`);
    }
    line.state = transition.next;
    this.fabric.monitor?.check(this.fabric.nodes.map((node) => node.line(line.index)));
    if (line.state !== before) this.changed(line);
  }

  /** The lines that have stalled a message or wait for one. */
  describe(): string[] {
    return [...this.lines.values()]
      .filter(({ stalled, miss }) => stalled ?? miss)
      .map((line) => {
        const types = line.stalled?.map(({ type }) => type).join(", ");
        return `${this.where(line)} ${types ? `stalls ${types}` : "waits for an answer"}`;
      });
  }

  protected lacksCell(line: Line, event: string): void {
    this.machine.fail(`${this.where(line)} has no transition for ${event}`);
  }

  protected changed(line: HeldLine): void {
    const { stalled } = line;
    line.stalled = undefined;
    if (stalled) for (const message of stalled) this.receive(message);
  }

  line(index: number): HeldLine {
    let line = this.lines.get(index);
    if (!line) {
      line = newLine(index, this.firstState, this.zeros);
      const { lineFields } = this.fabric.tables;
      if (lineFields) Object.assign(line, structuredClone(lineFields));
      this.lines.set(index, line);
    }
    return line;
  }

  private where({ index, state }: Line): string {
    const node = this.id === this.home ? "the home" : `cache ${this.id}`;
    return `${node}, with line ${index} in state ${state},`;
  }
}

export function newLine(index: number, state: string, words: readonly number[]): HeldLine {
  return {
    index,
    state,
    words,
    dirty: false,
    awaited: 0,
    miss: undefined,
    owner: NOBODY,
    sharers: [],
    stalled: undefined,
    slot: undefined,
  };
}

export function newMessage(
  sender: number,
  type: string,
  line: number,
  payload?: Payload,
  access?: Access,
): Message {
  const message = {
    type,
    line,
    sender,
    requester: payload?.requester ?? sender,
    words: payload?.words,
    dirty: payload?.dirty ?? false,
    acks: payload?.acks ?? 0,
    access,
  };
  for (const field in payload) {
    if (!(field in message)) Object.assign(message, { [field]: payload[field as keyof Payload] });
  }
  return message;
}
