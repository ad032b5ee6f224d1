import type { HistoryBuilder } from "../history/builder.js";

/** Tells a builder its likely final length, so that long columns need not grow by doubling. */
export class Forecast {
  private lengthBefore = 0;

  constructor(private bytesLeft = 0) {}

  /** Call it after each chunk. */
  update(builder: HistoryBuilder, bytes: number): void {
    this.bytesLeft -= bytes;
    const operationsLeft = ((builder.length - this.lengthBefore) / bytes) * this.bytesLeft;
    builder.expectedLength = builder.length + Math.floor(1.1 * operationsLeft || 0);
    this.lengthBefore = builder.length;
  }
}
