import type { Machine } from "../../protocol.js";

/** The words of one node's memory. Other nodes reach them only by messages. */
export class Memory {
  private readonly words = new Map<number, number>();

  constructor(private readonly machine: Machine) {}

  read(addr: number): number {
    return this.words.get(addr) ?? 0;
  }

  write(addr: number, value: number): void {
    this.words.set(addr, value);
  }

  readLine(line: number): number[] {
    const { lineWords } = this.machine.settings;
    return Array.from({ length: lineWords }, (_, offset) => this.read(line * lineWords + offset));
  }

  writeLine(line: number, words: readonly number[]): void {
    words.forEach((value, offset) => this.write(line * words.length + offset, value));
  }
}

export function offsetOf({ settings }: Machine, addr: number): number {
  return addr % settings.lineWords;
}
