import { IntList } from "../../base/arrays.js";
import { NONE } from "../../history/history.js";

/** A partial order that grows and can be taken back. Each node has a row of bits: those before it. */
export class KnownOrder {
  /** Node 0 precedes all others. */
  private size = 1;
  private wordsInRow = 1;
  private rows = new Int32Array(32);
  /** The node, the word and its old bits, for each change. */
  private readonly trail = new IntList();
  /** A node that has no successor and that no checkpoint has seen, so that edges to it are cheap. */
  private fresh = NONE;

  /** Nodes from `node` on are gone, if there were any. */
  addNode(node: number): void {
    if (node === 32 * this.wordsInRow) this.widen();
    const row = node * this.wordsInRow;
    for (let word = 1; word < this.wordsInRow; word++) this.rows[row + word] = 0;
    this.rows[row] = 1;
    this.size = node + 1;
    this.fresh = node;
  }

  precedes(earlier: number, later: number): boolean {
    return (this.rows[later * this.wordsInRow + (earlier >> 5)] & (1 << earlier)) !== 0;
  }

  /** Whether a set of nodes, as bits, has all that precede a node. */
  isPreceded(node: number, set: readonly number[]): boolean {
    const row = node * this.wordsInRow;
    for (let word = 0; word < set.length; word++) {
      if (this.rows[row + word] & ~set[word]) return false;
    }
    return true;
  }

  /** False, with nothing changed, if the edge would close a cycle. */
  add(earlier: number, later: number): boolean {
    if (this.precedes(earlier, later)) return true;
    if (earlier === later || this.precedes(later, earlier)) return false;
    if (earlier === this.fresh) this.fresh = NONE;
    this.inherit(later, earlier);
    if (later === this.fresh) return true;
    for (let node = 1; node < this.size; node++) {
      if (this.precedes(later, node)) this.inherit(node, earlier);
    }
    return true;
  }

  /** It grows with each edge that tells something new. */
  checkpoint(): number {
    this.fresh = NONE;
    return this.trail.length;
  }

  restore(checkpoint: number, size: number): void {
    const { trail } = this;
    while (trail.length > checkpoint) {
      const bits = trail.pop();
      const word = trail.pop();
      this.rows[trail.pop() * this.wordsInRow + word] = bits;
    }
    this.size = size;
    this.fresh = NONE;
  }

  private inherit(node: number, earlier: number): void {
    const { rows, wordsInRow, trail } = this;
    for (let word = 0; word < wordsInRow; word++) {
      const old = rows[node * wordsInRow + word];
      const itself = word === earlier >> 5 ? 1 << earlier : 0;
      const bits = old | rows[earlier * wordsInRow + word] | itself;
      if (bits === old) continue;
      rows[node * wordsInRow + word] = bits;
      if (node === this.fresh) continue;
      trail.push(node);
      trail.push(word);
      trail.push(old);
    }
  }

  private widen(): void {
    const { rows, wordsInRow } = this;
    this.wordsInRow = 2 * wordsInRow;
    this.rows = new Int32Array(4 * rows.length);
    for (let row = 0; row < rows.length; row += wordsInRow) {
      this.rows.set(rows.subarray(row, row + wordsInRow), 2 * row);
    }
  }
}
