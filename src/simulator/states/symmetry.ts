import { sortState, type Parts, type Renaming, type State } from "./parts.js";

/** States that differ only in the numbers of their caches are mostly mapped to one of them. */
export class Symmetry {
  /** The first changes nothing. */
  readonly renamings: Renaming[];
  private readonly byCode: Renaming[] = [];
  private readonly signatures: Int32Array;

  constructor(
    private readonly parts: Parts,
    private readonly caches: number,
  ) {
    const orders = permutations(Array.from({ length: caches }, (_, cache) => cache));
    this.renamings = orders.map((to, id) => ({ id, to }));
    for (const renaming of this.renamings) {
      this.byCode[renaming.to.reduce((code, number) => code * caches + number, 0)] = renaming;
    }
    this.signatures = new Int32Array(caches);
  }

  /** The renaming that sorts the caches by their roles. A tie only costs a few more states. */
  renamingFor(state: State): Renaming {
    const { caches, signatures } = this;
    for (let cache = 0; cache < caches; cache++) signatures[cache] = 0;
    for (let at = 0, weight = 1; at < state.length; at++) {
      weight = at > 0 && state[at - 1].rank === state[at].rank ? weight + 1 : 1;
      const roles = state[at].roles ?? this.parts.rolesOf(state[at]);
      for (let cache = 0; cache < caches; cache++) signatures[cache] += weight * roles[cache];
    }
    let code = 0;
    for (let cache = 0; cache < caches; cache++) {
      const signature = signatures[cache];
      code *= caches;
      for (let other = 0; other < caches; other++) {
        if (signatures[other] < signature || (signatures[other] === signature && other < cache))
          code++;
      }
    }
    return this.byCode[code];
  }

  /** Changes the state in place. */
  rename(state: State, renaming: Renaming): State {
    if (renaming.id === 0) return state;
    for (let at = 0; at < state.length; at++) {
      state[at] = state[at].renamed[renaming.id] ?? this.parts.renamed(state[at], renaming);
    }
    return sortState(state);
  }
}

function permutations(items: number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first, at) =>
    permutations(items.toSpliced(at, 1)).map((rest) => [first, ...rest]),
  );
}
