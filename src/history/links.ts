// A link leads from an operation back to an earlier access of its thread. Its sort is a set of these.
import { IntList } from "../base/arrays.js";

/** The address was computed from the earlier access's result. */
export const ADDRESS = 1 << 0;
/** So was the stored value. */
export const DATA = 1 << 1;
/** A branch just before this operation used that result, which holds for the rest of the thread. */
export const CONTROL = 1 << 2;
// The same three, by way of a choice inside an instruction, such as the condition of Arm's CSEL.
export const PICK_ADDRESS = 1 << 3;
export const PICK_DATA = 1 << 4;
export const PICK_CONTROL = 1 << 5;
/** This is a store-conditional that succeeded, and the earlier access is its load-reserved. */
export const PAIRED = 1 << 6;

export const DEPENDENCY_SORTS = {
  address: ADDRESS,
  data: DATA,
  control: CONTROL,
  pickAddress: PICK_ADDRESS,
  pickData: PICK_DATA,
  pickControl: PICK_CONTROL,
} as const;

/** For each sort of dependency, the ids of the accesses whose results an operation used. */
export type Dependencies = {
  -readonly [Sort in keyof typeof DEPENDENCY_SORTS]?: readonly number[];
};

/** The links of operation `id` are those from `start[id]` up to, but without, `start[id + 1]`. */
export interface Links {
  start: Int32Array;
  targets: Int32Array;
  sorts: Uint8Array;
}

/** Collects links, which must come in the order of their operations. */
export class LinkList {
  private readonly start = new IntList();
  private readonly targets = new IntList();
  private readonly sorts = new IntList();

  add(id: number, target: number, sort: number): void {
    if (id < this.start.length - 1) throw new Error(`a link of operation ${id} comes too late`);
    while (this.start.length <= id) this.start.push(this.targets.length);
    this.targets.push(target);
    this.sorts.push(sort);
  }

  /** The links so far, of this many operations. */
  toLinks(length: number): Links {
    const start = new Int32Array(length + 1).fill(this.targets.length, this.start.length);
    start.set(this.start.view());
    return { start, targets: this.targets.view(), sorts: new Uint8Array(this.sorts.view()) };
  }
}

/** The accesses that an operation has a link of one of these sorts to. */
export function linkedFrom(links: Links | undefined, id: number, sorts: number): number[] {
  const found: number[] = [];
  if (!links) return found;
  for (let link = links.start[id]; link < links.start[id + 1]; link++) {
    if (links.sorts[link] & sorts) found.push(links.targets[link]);
  }
  return found;
}
