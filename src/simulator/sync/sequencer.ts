// Sequencer, from section 2.3 of the Themis report. Nothing is cached. Each request to a remote
// word carries a number, by which its server restores the order that the network lost. Stores do
// not wait for their answers; loads do.
import type { Machine, Protocol, Request } from "../protocol.js";
import { racingClient, stripedLock } from "./clients/racing.js";
import { link, type Link } from "./parts/link.js";
import { Memory } from "./parts/memory.js";
import { Outstanding } from "./parts/outstanding.js";
import {
  connect,
  forEachThread,
  publishes,
  SYNCHRONISED,
  type Processor,
} from "./parts/processor.js";

export const sequencer: Protocol = {
  ...SYNCHRONISED,
  name: "sequencer",
  summary: "uncached remote accesses, put back in order by sequence numbers",
  model: "titanium",
  unsupported: [...SYNCHRONISED.unsupported, "cacheLines", "lineWords"],
  faults: {
    "unsequenced-read": "a server answers a read that came early, without queueing it",
    "undrained-network": "a barrier or release does not wait for the stores under way",
  },
  client: racingClient(stripedLock, ["barrier"]),
  build(machine) {
    const servers = forEachThread(machine, () => new Server(machine));
    const clients = forEachThread(machine, (id) => new Sequencer(machine, id, servers));
    return connect(machine, clients);
  },
};

interface Packet {
  request: Request;
  number: number;
  /** From the client to the server. */
  route: Link;
  /** Runs at the client when the answer arrives. */
  answered: (value: number) => void;
}

class Sequencer implements Processor {
  /** How many requests went to each server. */
  private readonly outbound = new Map<Server, number>();
  private readonly unanswered = new Outstanding();

  constructor(
    private readonly machine: Machine,
    private readonly id: number,
    private readonly servers: Server[],
  ) {}

  read(load: Request, done: (value: number) => void): void {
    this.send(load, done);
  }

  write(store: Request, done: () => void): void {
    this.unanswered.add();
    this.send(store, this.unanswered.acknowledge);
    done();
  }

  synchronise(request: Request, proceed: () => void): void {
    const drains = publishes(request) && this.machine.settings.fault !== "undrained-network";
    if (drains) this.unanswered.whenIdle(proceed);
    else proceed();
  }

  private send(request: Request, answered: (value: number) => void): void {
    const server = this.servers[request.addr % this.servers.length];
    if (server === this.servers[this.id]) return answered(server.apply(request));
    const number = (this.outbound.get(server) ?? 0) + 1;
    this.outbound.set(server, number);
    const route = link(this.machine, this.id, request.addr, this.servers.indexOf(server));
    const deliver = (): void => server.receive({ request, number, route, answered });
    if (request.kind === "read") route.there(`Read ${number}`, deliver);
    else route.there(`Write ${number}`, deliver, [request.value]);
  }
}

/** What a server knows of one client. */
interface Inbound {
  expected: number;
  /** What to do for each request that came before its turn, by its number. */
  postponed: Map<number, () => void>;
}

class Server {
  private readonly memory: Memory;
  private readonly inbound = new Map<number, Inbound>();

  constructor(private readonly machine: Machine) {
    this.memory = new Memory(machine);
  }

  apply({ kind, addr, value }: Request): number {
    if (kind === "write") this.memory.write(addr, value);
    return this.memory.read(addr);
  }

  receive(packet: Packet): void {
    const { thread } = packet.request;
    const inbound: Inbound = this.inbound.get(thread) ?? { expected: 1, postponed: new Map() };
    this.inbound.set(thread, inbound);
    const { postponed } = inbound;
    if (packet.number !== inbound.expected) {
      postponed.set(packet.number, this.postpone(packet));
      return;
    }
    this.dispatch(packet, packet.answered);
    while (postponed.has(++inbound.expected)) {
      postponed.get(inbound.expected)?.();
      postponed.delete(inbound.expected);
    }
  }

  /** Active Messages wants one reply to each message, so this costs two empty ones. */
  private postpone(packet: Packet): () => void {
    const { network, settings } = this.machine;
    if (packet.request.kind === "read" && settings.fault === "unsequenced-read") {
      this.dispatch(packet, packet.answered);
      return ignore;
    }
    network.send(ignore);
    return () =>
      this.dispatch(packet, (value) => {
        network.send(ignore);
        packet.answered(value);
      });
  }

  private dispatch({ request, route }: Packet, answered: (value: number) => void): void {
    const value = this.apply(request);
    route.back("Answer", () => answered(value), [value]);
  }
}

function ignore(): void {}
