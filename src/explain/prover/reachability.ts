/** The transitive closure of a small graph, as a matrix of bits. */
export class Reachability {
  /** The words touched so far: a measure of effort that does not depend on the machine. */
  work = 0;
  private bits: Int32Array;
  private readonly words: number;

  constructor(private readonly size: number) {
    this.words = (size + 31) >> 5;
    this.bits = new Int32Array(size * this.words);
  }

  has(from: number, to: number): boolean {
    return (this.bits[from * this.words + (to >> 5)] & (1 << to)) !== 0;
  }

  add(from: number, to: number): void {
    if (this.has(from, to)) return;
    const { bits, words, size } = this;
    this.work += size;
    for (let node = 0; node < size; node++) {
      if ((node !== from && !this.has(node, from)) || this.has(node, to)) continue;
      for (let word = 0; word < words; word++) bits[node * words + word] |= bits[to * words + word];
      bits[node * words + (to >> 5)] |= 1 << to;
      this.work += words;
    }
  }

  /** Returns a function, to be called once, that forgets what is added from now on. */
  mark(): () => void {
    const saved = this.bits.slice();
    this.work += saved.length >> 2;
    return () => void (this.bits = saved);
  }
}
