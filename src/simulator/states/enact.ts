// A path that the search found is run again on the simulator's own controllers, with real values.
// That confirms the failure, and gives the same events and words as a failing seed does.
import { addOperation } from "../../history/add-operation.js";
import { HistoryBuilder } from "../../history/builder.js";
import { read, write } from "../../history/operations.js";
import type { EventLog, ProtocolEvent } from "../events/event.js";
import { markOvertaking } from "../events/log.js";
import { SimulationError, type Machine, type Request } from "../protocol.js";
import { Controller, newMessage, type Fabric } from "../tables/controller.js";
import { Monitor } from "../tables/invariants.js";
import { Recorder } from "../tables/recorder.js";
import type { Access } from "../tables/transitions.js";
import { Choices } from "./choices.js";
import type { Part } from "./parts.js";
import type { Subject } from "./probe.js";
import type { Counterexample } from "./search.js";
import type { Step } from "./system.js";

export interface Enactment {
  message: string;
  /** What the protocol's own code threw, if it did. */
  error?: unknown;
  log: EventLog;
}

const STUCK = {
  deadlock: "deadlock: no message is left, and an access still waits",
  livelock: "livelock: messages go round for ever, and an access can never finish",
};

/** Undefined if the run does not fail as the search said. */
export function enact(subject: Subject, { reason, steps }: Counterexample): Enactment | undefined {
  const stage = new Stage(subject, steps);
  const isStuck = reason === "deadlock" || reason === "livelock";
  try {
    stage.play();
  } catch (error) {
    const log = stage.log();
    if (isStuck) return undefined;
    if (error instanceof SimulationError) return { message: error.problem, log };
    return { message: `the protocol threw ${String(error)}`, error, log };
  }
  const waits = stage.waits();
  if (!isStuck || waits.length === 0) return undefined;
  return { message: [STUCK[reason], ...waits].join("\n"), log: stage.log() };
}

class Stage {
  private readonly clock = {
    now: 0,
    after: (_: number, raise: () => void) => this.arrivals.push(raise),
  };
  private readonly fabric: Fabric;
  private readonly monitor: Monitor;
  /** For each message and reminder under way: what delivers it, and what the search knows it as. */
  private readonly arrivals: (() => void)[] = [];
  private underWay: Part[] = [];
  private accesses: Part[] = [];
  private readonly waiting = new Set<Request>();
  private readonly events: ProtocolEvent[] = [];
  private readonly trace = new HistoryBuilder();
  private stores = 0;

  constructor(
    private readonly subject: Subject,
    private readonly steps: Step[],
  ) {
    const { settings, variant } = subject;
    const { clock, arrivals } = this;
    const network = {
      messages: 0,
      send: (deliver: () => void) => (network.messages++, arrivals.push(deliver)),
      sendInOrder: (_from: number, _to: number, deliver: () => void) => network.send(deliver),
    };
    const fail = (problem: string): never => {
      throw new SimulationError(problem, settings.seed, clock.now);
    };
    const random = new Choices(steps.flatMap(({ reaction }) => reaction.choices));
    const machine = { settings, random, clock, network, fail } as unknown as Machine;
    const recorder = new Recorder(machine, (event) => this.events.push(event));
    this.monitor = new Monitor(machine, variant);
    this.fabric = { machine, tables: variant.tables, nodes: [], recorder, monitor: this.monitor };
    for (let node = 0; node <= settings.threads; node++) {
      const table = node < settings.threads ? variant.cache : variant.home;
      this.fabric.nodes.push(new Controller(node, table, this.fabric));
    }
  }

  play(): void {
    this.monitor.check(this.fabric.nodes.map((node) => node.line(0)));
    for (const step of this.steps) {
      // A controller tries its stalled messages again by itself.
      if (step.message.place !== "retried") this.take(step);
      this.underWay.push(...step.reaction.sent.filter(({ place }) => place !== "stalled"));
      // The accesses go last, so that the messages keep their places.
      const all = [...this.underWay, ...this.accesses, ...(step.access ? [step.access] : [])];
      for (const access of step.reaction.finished) this.subject.parts.complete(access, all);
      this.accesses = all.splice(this.underWay.length);
      this.underWay = all;
    }
  }

  waits(): string[] {
    if (this.waiting.size === 0) return [];
    const accesses = [...this.waiting].map(
      ({ thread, kind }) => `cache ${thread} has a ${kind === "read" ? "load" : "store"} under way`,
    );
    return [...accesses, ...this.fabric.nodes.flatMap((node) => node.describe())];
  }

  log(): EventLog {
    const { events } = this;
    const home = this.subject.settings.threads;
    markOvertaking(
      events.filter((event) => event.kind === "transition"),
      home,
    );
    return { events, history: this.trace.build(), finished: false, home, lineSize: 1, omitted: 0 };
  }

  private take({ message, isDelivery }: Step): void {
    this.clock.now++;
    if (isDelivery) {
      const at = this.underWay.indexOf(message);
      this.underWay.splice(at, 1);
      return this.arrivals.splice(at, 1)[0]?.();
    }
    const { node, data } = message;
    const access = data.access && this.monitor.follow(this.accessLike(data.access.request));
    this.fabric.nodes[node].receive(newMessage(node, data.type, 0, undefined, access));
  }

  private accessLike(model: Request): Access {
    const { trace, clock } = this;
    const { kind, thread } = model;
    const request = { ...model, value: kind === "read" ? 0 : ++this.stores, issued: clock.now };
    this.waiting.add(request);
    const done = (found = 0): void => {
      if (!this.waiting.delete(request))
        this.fabric.machine.fail(`an access of cache ${thread} ended twice`);
      const shown = kind === "read" ? read(0, found) : write(0, request.value);
      const operation = addOperation(trace, trace.threadIndex(thread), shown);
      this.events.push({ kind: "access", cycle: clock.now, node: thread, line: 0, operation });
    };
    return { request, done };
  }
}
