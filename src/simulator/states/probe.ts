// Runs one cell of a table on one line, and notes all that it does.
import { LimitReached } from "../../base/task.js";
import { InputError } from "../../history/input-error.js";
import type { Machine, Settings } from "../protocol.js";
import { Controller, newMessage, type HeldLine } from "../tables/controller.js";
import type { Line, Message, Payload, Variant } from "../tables/transitions.js";
import type { Assumptions } from "./assumptions.js";
import { Choices } from "./choices.js";
import {
  DONE,
  isOld,
  isRecent,
  isSameList,
  TICKETS,
  type LinePart,
  type MessagePart,
  type Part,
  type Parts,
  type Place,
} from "./parts.js";
import { copied, keyOf } from "./plain-data.js";

const MOST_RANDOM_OUTCOMES = 10_000;

export type Breach = "invariant" | "missing-cell" | "throw";

/** One thing that can happen when a message meets a line. */
export interface Reaction {
  /** The random numbers that lead to it. */
  choices: number[];
  breach: Breach | undefined;
  line: Part;
  /** The messages that it sends or stalls, in that order. */
  sent: Part[];
  /** The accesses that it completes. */
  finished: Part[];
  changesState: boolean;
  /** It does nothing, or no more than to serve the load that it is about. */
  isIdle: boolean;
}

/** What is explored, and what is known of it so far. */
export interface Subject {
  settings: Settings;
  variant: Variant;
  assumptions: Assumptions;
  parts: Parts;
  reached: Set<string>;
}

export const reactionKey = ({ breach, line, sent, finished }: Reaction): string =>
  breach ?? keyOf([line.id, sent.map(({ id }) => id), finished.map(({ id }) => id)]);

/** Every distinct reaction. With `asPlainStores`, the protocol sees each atomic as a store. */
export function probe(
  subject: Subject,
  line: LinePart,
  message: MessagePart,
  asPlainStores = false,
): Reaction[] {
  const distinct = new Map<string, Reaction>();
  for (let script: number[] | undefined = [], count = 0; script; count++) {
    if (count > MOST_RANDOM_OUTCOMES) {
      throw new LimitReached("size", `too many random choices when ${message.data.type} arrives`);
    }
    const choices: Choices = new Choices(script);
    const reaction = new Probe(subject, line, choices, asPlainStores).react(message.data);
    const key = reactionKey(reaction);
    if (!distinct.has(key)) distinct.set(key, reaction);
    script = choices.next;
  }
  return [...distinct.values()];
}

/** A machine whose clock and network are out of reach, since a state holds nothing of them. */
function timelessMachine(settings: Settings, random: Choices, reached: Set<string>): Machine {
  const refuse = (name: string): never => {
    throw new InputError(
      `an action uses the ${name}, and only node.send and node.remind can be explored`,
    );
  };
  return {
    settings,
    random,
    reached,
    get clock() {
      return refuse("clock");
    },
    get network() {
      return refuse("network");
    },
    fail(problem) {
      throw new Error(problem);
    },
  };
}

class Probe extends Controller {
  private readonly sent: Part[] = [];
  private readonly finished: Part[] = [];
  private readonly written = new Set<string>();
  private readonly held: HeldLine;
  private readonly view: HeldLine;
  private breach: Breach | undefined = undefined;

  constructor(
    private readonly subject: Subject,
    private readonly before: LinePart,
    private readonly choices: Choices,
    private readonly asPlainStores: boolean,
  ) {
    const { settings, variant, assumptions, reached } = subject;
    const machine = timelessMachine(settings, choices, reached);
    const table = before.node === settings.threads ? variant.home : variant.cache;
    super(before.node, table, { machine, tables: variant.tables, nodes: [] });
    this.held = this.thawed(before.data) as HeldLine;
    this.view = assumptions.watched(this.id, this.held, this.written);
  }

  react(message: Message): Reaction {
    const { subject, before, held, sent, finished } = this;
    const fields = Object.keys(this).length;
    try {
      this.receive(this.thawed(message));
    } catch (error) {
      if (error instanceof InputError) throw error;
      this.breach ??= "throw";
    }
    const stranger = Object.keys(this)[fields];
    if (stranger)
      throw new InputError(
        `an action keeps ${stranger} on the node, and only fields of lines and messages can be explored`,
      );
    const { breach } = this;
    if (!breach) subject.assumptions.follow(this.id, before.data.state, held.state, this.written);
    const line = breach ? before : subject.parts.of("line", this.id, this.frozen(held));
    const changesState = held.state !== before.data.state;
    const load = message.type === "Load" ? [subject.parts.access(TICKETS * this.id)] : [];
    const isIdle =
      !breach &&
      line === before &&
      sent.length === 0 &&
      message.type !== "Store" &&
      isSameList(finished, load);
    return { choices: this.choices.made, breach, line, sent, finished, changesState, isIdle };
  }

  override line(): HeldLine {
    return this.view;
  }

  override send(to: number, type: string, line: Line, payload?: Payload): void {
    if (!(Number.isInteger(to) && to >= 0 && to <= this.home)) this.machine.fail("no such node");
    const place = this.fabric.tables.ordered?.includes(type) ? "ordered" : "unordered";
    this.put(place, to, newMessage(this.id, type, line.index, payload));
  }

  override stall(message: Message): void {
    this.put("stalled", this.id, message);
  }

  /** Like a message, a reminder may take any time. */
  override remind(_cycles: number, type: string, line: Line, payload?: Payload): void {
    this.put("unordered", this.id, newMessage(this.id, type, line.index, payload));
  }

  protected override lacksCell(): void {
    this.breach = "missing-cell";
  }

  protected override changed(): void {}

  private put(place: Place, node: number, message: Message): void {
    if (message.line !== 0) {
      throw new InputError(`${message.type} is sent for another line, and only one is explored`);
    }
    this.sent.push(this.subject.parts.of(place, node, this.frozen(message)));
  }

  /** A copy for the protocol's code, in which `done` can be called. */
  private thawed<Data>(data: Data): Data {
    return copied(data, (value, field) => {
      if (this.asPlainStores && field === "kind" && value === "rmw") return "write";
      const ticket = typeof value === "number" ? value - DONE : -1;
      if (ticket < 0 || ticket >= TICKETS * this.home) return value;
      return Object.assign((found?: number) => this.finish(ticket, found), { token: value });
    });
  }

  private frozen<Data>(data: Data): Data {
    return copied(data, (value, field) => {
      if (this.asPlainStores && field === "kind" && value === "write") return "rmw";
      return typeof value === "function" && "token" in value ? value.token : value;
    });
  }

  private finish(ticket: number, found: number | undefined): void {
    const { variant, parts, assumptions } = this.subject;
    this.finished.push(parts.access(ticket));
    if (!variant.invariants.latestValue || found === undefined || !isOld(found)) return;
    if (ticket % TICKETS === 0) {
      if (isRecent(found, ticket / TICKETS)) return;
      if (assumptions.loadsFindLatest) assumptions.drop("loadsFindLatest");
    }
    this.breach ??= "invariant";
  }
}
