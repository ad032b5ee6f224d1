import type { AccessFilter } from "../../formats/address-range.js";
import { Intake } from "../../formats/intake.js";
import type { Source } from "../../formats/reader.js";
import { addOperation } from "../../history/add-operation.js";
import { HistoryBuilder } from "../../history/builder.js";
import type { History, InitialName } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import type { Operation } from "../../history/operations.js";
import { checkReferences } from "../../history/references.js";
import { checkedCount, checkedOperation } from "../../history/validate.js";
import { described, isRecord } from "../../history/words.js";
import type { Feed } from "./watch.js";

/** The bytes of a text in any format, in chunks of any size. */
export class TextFeed implements Feed<Uint8Array> {
  readonly initial: InitialName | undefined;
  private readonly intake: Intake;

  constructor(private readonly source: Source) {
    this.initial = source.initial;
    this.intake = new Intake({ ...source, size: undefined, unfiltered: true });
  }

  get builder(): HistoryBuilder | undefined {
    return this.intake.builder;
  }

  get keeps(): AccessFilter | undefined {
    return this.intake.keeps;
  }

  restrict(history: History): History {
    return this.intake.restrict(history);
  }

  push(chunk: Uint8Array): Promise<Iterable<History>> {
    this.intake.push(chunk);
    return this.histories();
  }

  end(): Promise<Iterable<History>> {
    this.intake.end();
    return this.histories();
  }

  private async histories(): Promise<Iterable<History>> {
    const { intake } = this;
    await intake.loadReader();
    return intake.histories();
  }
}

/** An operation, with the number of the thread that ran it. */
export type ThreadOperation = Operation & { thread: number };

/** The operations of one trace, in the order of a log. */
export class OperationFeed implements Feed<readonly ThreadOperation[]> {
  readonly builder: HistoryBuilder;

  constructor(file?: string) {
    this.builder = new HistoryBuilder({ file });
  }

  restrict(history: History): History {
    return history;
  }

  async push(operations: readonly ThreadOperation[]): Promise<History[]> {
    const { builder } = this;
    for (const given of operations) {
      try {
        if (!isRecord(given))
          throw new InputError(`an operation must be an object, not ${described(given)}`);
        const { thread, ...operation } = given;
        addOperation(
          builder,
          builder.threadIndex(checkedCount(thread, "thread")),
          checkedOperation(operation, false),
        );
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw new InputError(`operation ${builder.length}: ${error.cause}`, builder.origin);
      }
    }
    return [];
  }

  async end(): Promise<History[]> {
    if (this.builder.length === 0)
      throw new InputError("the history has no operations", this.builder.origin);
    const history = this.builder.take();
    checkReferences(history);
    return [history];
  }
}
