import type { Machine, Request } from "../../protocol.js";

type Done = (grant?: number) => void;

interface Lock {
  grants: number;
  /** The holder, then those who wait. */
  queue: { thread: number; done: Done }[];
}

/** The signals from one thread to another that have arrived and were not yet waited for. */
interface Mailbox {
  signals: number;
  waiter?: Done;
}

/** Serves locks, barriers and signals by messages. It moves no data and orders no accesses. */
export class Synchroniser {
  private readonly locks = new Map<number, Lock>();
  private readonly arrivals = new Map<number, Done[]>();
  private readonly mailboxes = new Map<number, Mailbox>();

  constructor(private readonly machine: Machine) {}

  perform({ kind, thread, addr, value }: Request, done: Done): void {
    const { network } = this.machine;
    switch (kind) {
      case "acquire":
        return network.send(() => this.enqueue(addr, thread, done));
      case "release":
        network.send(() => this.unlock(addr, thread));
        return done();
      case "barrier":
        return network.send(() => this.arrive(value, done));
      case "signal":
        network.send(() => this.deliver(this.mailbox(thread, value)));
        return done();
      case "wait":
        return this.collect(this.mailbox(value, thread), done);
      default:
        this.machine.fail(`${this.machine.settings.protocol.name} has no operation "${kind}"`);
    }
  }

  describe(): string[] {
    const { threads } = this.machine.settings;
    const locks = [...this.locks]
      .filter(([, { queue }]) => queue.length > 0)
      .map(([addr, { queue }]) => `thread ${queue[0].thread} holds M[${addr}]`);
    const barriers = [...this.arrivals].map(
      ([barrier, { length }]) => `${length} of ${threads} threads are at barrier ${barrier}`,
    );
    return locks.concat(barriers);
  }

  private enqueue(addr: number, thread: number, done: Done): void {
    const lock = this.locks.get(addr) ?? { grants: 0, queue: [] };
    this.locks.set(addr, lock);
    if (lock.queue.push({ thread, done }) === 1) this.grant(lock);
  }

  private unlock(addr: number, thread: number): void {
    const lock = this.locks.get(addr);
    if (lock?.queue.shift()?.thread !== thread) {
      this.machine.fail(`thread ${thread} releases M[${addr}], which it does not hold`);
    }
    if (lock.queue.length > 0) this.grant(lock);
  }

  private grant(lock: Lock): void {
    const grant = ++lock.grants;
    const { done } = lock.queue[0];
    this.machine.network.send(() => done(grant));
  }

  /** Every thread takes part in every barrier. */
  private arrive(barrier: number, done: Done): void {
    const arrived = this.arrivals.get(barrier) ?? [];
    this.arrivals.set(barrier, arrived);
    if (arrived.push(done) < this.machine.settings.threads) return;
    this.arrivals.delete(barrier);
    for (const resume of arrived) this.machine.network.send(resume);
  }

  private mailbox(from: number, to: number): Mailbox {
    const key = from * this.machine.settings.threads + to;
    const mailbox = this.mailboxes.get(key) ?? { signals: 0 };
    this.mailboxes.set(key, mailbox);
    return mailbox;
  }

  private deliver(mailbox: Mailbox): void {
    const { waiter } = mailbox;
    mailbox.waiter = undefined;
    if (waiter) waiter();
    else mailbox.signals++;
  }

  private collect(mailbox: Mailbox, done: Done): void {
    if (mailbox.signals === 0) {
      mailbox.waiter = done;
      return;
    }
    mailbox.signals--;
    done();
  }
}
