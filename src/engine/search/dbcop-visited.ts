import { NONE } from "../../history/history.js";
import type { OrderingProblem } from "../problem.js";
import { LimitReached } from "../../base/task.js";
import { DBCOP } from "../tuning.js";

/**
 * The present frontier, and a table of frontiers left behind. A frontier is the number of writes
 * that have run in each chain, packed into as few words as they fit. The hash only finds the slot:
 * frontiers are compared whole.
 */
export class VisitedFrontiers {
  private readonly words: Int32Array;
  private hash = 0;
  private readonly chains: Int32Array;
  /** For each chain, the word that holds its count, and the lowest bit of the count there. */
  private readonly wordOfChain: Int32Array;
  private readonly unitOfChain: Int32Array;
  /** A slot is a hash, made odd to tell it from an empty one, and then the words. */
  private readonly stride: number;
  private readonly shards = new Array<Int32Array>(1 << DBCOP.shardBits).fill(new Int32Array(0));
  private readonly counts = new Int32Array(1 << DBCOP.shardBits);
  private bytes = 0;

  constructor(
    { chains, chainCount }: OrderingProblem,
    private readonly mostBytes: number,
  ) {
    const lengths = new Int32Array(chainCount);
    for (const chain of chains) if (chain !== NONE) lengths[chain]++;
    this.chains = chains;
    this.wordOfChain = new Int32Array(chainCount);
    this.unitOfChain = new Int32Array(chainCount);
    let word = 0;
    for (let chain = 0, usedBits = 0; chain < chainCount; chain++) {
      const bits = 32 - Math.clz32(lengths[chain]);
      if (usedBits + bits > 32) [word, usedBits] = [word + 1, 0];
      this.wordOfChain[chain] = word;
      this.unitOfChain[chain] = 1 << usedBits;
      usedBits += bits;
    }
    this.words = new Int32Array(word + 1);
    this.stride = word + 2;
  }

  /** Moves the frontier past a write (1), or back before it (-1). */
  move(write: number, direction: 1 | -1): void {
    const chain = this.chains[write];
    this.words[this.wordOfChain[chain]] += direction * this.unitOfChain[chain];
    this.hash ^= scramble(write + 1);
  }

  includesPresent(): boolean {
    const { words, stride } = this;
    const shard = this.shards[this.hash >>> (32 - DBCOP.shardBits)];
    if (shard.length === 0) return false;
    const tag = this.hash | 1;
    for (let slot = this.homeOf(tag, shard); shard[slot] !== 0;) {
      if (shard[slot] === tag && words.every((word, index) => word === shard[slot + 1 + index])) {
        return true;
      }
      slot = slot + stride === shard.length ? 0 : slot + stride;
    }
    return false;
  }

  /** The present frontier must not be in the table yet. */
  addPresent(): void {
    const index = this.hash >>> (32 - DBCOP.shardBits);
    if (++this.counts[index] * this.stride > DBCOP.mostLoad * this.shards[index].length)
      this.grow(index);
    this.insert(this.shards[index], this.hash | 1, this.words, 0);
  }

  private homeOf(tag: number, shard: Int32Array): number {
    return ((tag >>> 1) & (shard.length / this.stride - 1)) * this.stride;
  }

  private insert(shard: Int32Array, tag: number, words: Int32Array, firstWord: number): void {
    const { stride } = this;
    let slot = this.homeOf(tag, shard);
    while (shard[slot] !== 0) slot = slot + stride === shard.length ? 0 : slot + stride;
    shard[slot] = tag;
    for (let index = 1; index < stride; index++) shard[slot + index] = words[firstWord + index - 1];
  }

  private grow(index: number): void {
    const old = this.shards[index];
    const length = Math.max(2 * old.length, DBCOP.firstSlots * this.stride);
    this.bytes += (length - old.length) * old.BYTES_PER_ELEMENT;
    if (this.bytes > this.mostBytes) {
      const limit = `${this.mostBytes / 2 ** 20} MiB`;
      throw new LimitReached("memory", `the table of visited states has outgrown ${limit}`);
    }
    const shard = (this.shards[index] = new Int32Array(length));
    for (let slot = 0; slot < old.length; slot += this.stride) {
      if (old[slot] !== 0) this.insert(shard, old[slot], old, slot + 1);
    }
  }
}

function scramble(value: number): number {
  let bits = Math.imul(value, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
