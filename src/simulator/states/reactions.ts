import { InputError } from "../../history/input-error.js";
import { sortState, type LinePart, type MessagePart, type Part, type Renaming } from "./parts.js";
import { probe, reactionKey, type Reaction, type Subject } from "./probe.js";

/** What each message does to each line, as far as it has been needed. */
export class Reactions {
  /** By the ids of the line and of the message. */
  private readonly table: Map<number, Reaction[]>[] = [];

  constructor(
    private readonly subject: Subject,
    private readonly renamings: Renaming[] = [],
  ) {}

  known(line: Part, message: Part): Reaction[] | undefined {
    return this.table[line.id]?.get(message.id);
  }

  /** Runs the cell, and again in every form that is assumed to make no difference. */
  workOut(line: Part, message: Part): Reaction[] {
    const { subject } = this;
    const { assumptions, parts } = subject;
    const [held, met] = [line as LinePart, message as MessagePart];
    const reactions = this.learn(line, message);
    if (!isAlike(reactions, probe(subject, held, met, assumptions.storesAlike))) {
      if (!assumptions.storesAlike && !assumptions.isOutdated) {
        const advice = "Actions must draw from machine.random, and keep their state on lines";
        throw new InputError(
          `${met.data.type} in state ${held.data.state} did not do the same twice. ${advice}`,
        );
      }
      assumptions.drop("storesAlike");
    }
    // A search that must start again anyway goes on only to learn which fields are live.
    for (const renaming of assumptions.isOutdated ? [] : this.renamings) {
      const renamed = (part: Part): Part => parts.renamed(part, renaming);
      const image = [renamed(line), renamed(message)] as const;
      const expected = reactions.map((reaction) => ({
        ...reaction,
        line: renamed(reaction.line),
        sent: reaction.sent.map(renamed),
        finished: reaction.finished.map(renamed),
      }));
      const actual = this.known(...image) ?? this.learn(...image);
      if (!isAlike(expected, actual)) assumptions.drop("symmetric");
    }
    return reactions;
  }

  private learn(line: Part, message: Part): Reaction[] {
    const reactions = probe(this.subject, line as LinePart, message as MessagePart);
    (this.table[line.id] ??= new Map()).set(message.id, reactions);
    this.subject.parts.bytes += 500 * reactions.length;
    return reactions;
  }
}

/** The order of messages matters only within a queue. */
function isAlike(some: Reaction[], others: Reaction[]): boolean {
  const [one, other] = [some, others].map((reactions) => {
    const keys = reactions.map((each) => reactionKey({ ...each, sent: sortState([...each.sent]) }));
    return [...new Set(keys)].sort().join();
  });
  return one === other;
}
