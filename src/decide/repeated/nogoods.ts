/** Picks that cannot all be right. */
export interface Nogood {
  /** From variable to option. */
  picks: Map<number, number>;
  /** The highest of its variables, or -1. */
  last: number;
  /** The nogoods that it follows from. None if it was learned from outside. */
  premises: Nogood[];
}

/** One option for each variable, kept cheap and clear of every nogood. */
export class Picks {
  readonly options: Int32Array;
  private readonly nogoodsOf: Nogood[][];

  /** `costs` has the cost of each option of each variable, the cheapest first. */
  constructor(private readonly costs: number[][]) {
    this.options = new Int32Array(costs.length);
    this.nogoodsOf = costs.map(() => []);
  }

  /**
   * Learns that the present picks of some variables are wrong together, and changes picks. If no
   * way is left, gives the learned nogoods that rule every way out.
   */
  reject(variables: Iterable<number>): Nogood[] | undefined {
    // Mending the lowest variables first is what makes this end.
    for (let met = [this.add(variables, [])]; met.length > 0;) {
      const nogood = met.reduce((left, right) => (right.last < left.last ? right : left));
      if (nogood.picks.size === 0) return learnedBehind(nogood);
      const disturbed = this.changeOneFreely(nogood) ? [] : this.changeOrResolve(nogood.last);
      met = [...new Set([...met, ...disturbed])].filter((other) => this.isMet(other));
    }
    return undefined;
  }

  private add(variables: Iterable<number>, premises: Nogood[]): Nogood {
    const nogood: Nogood = { picks: new Map(), last: -1, premises };
    for (const variable of new Set(variables)) {
      nogood.picks.set(variable, this.options[variable]);
      nogood.last = Math.max(nogood.last, variable);
      this.nogoodsOf[variable].push(nogood);
    }
    return nogood;
  }

  /** Whether all of a nogood's picks hold, with one variable changed if given. */
  private isMet({ picks }: Nogood, changed = -1, option = -1): boolean {
    for (const [variable, pick] of picks) {
      if (pick !== (variable === changed ? option : this.options[variable])) return false;
    }
    return true;
  }

  /** For each option of a variable, one of `nogoods` that it would meet. */
  private obstacles(variable: number, nogoods: Nogood[]): (Nogood | undefined)[] {
    return this.costs[variable].map((_, option) =>
      nogoods.find((nogood) => this.isMet(nogood, variable, option)),
    );
  }

  /** Makes the cheapest change to a nogood's variables that meets no other, if there is one. */
  private changeOneFreely({ picks }: Nogood): boolean {
    let best: { variable: number; option: number; cost: number } | undefined;
    for (const variable of picks.keys()) {
      const option = this.obstacles(variable, this.nogoodsOf[variable]).indexOf(undefined);
      if (option < 0) continue;
      const cost = this.costs[variable][option] - this.costs[variable][0];
      if (!best || cost < best.cost) best = { variable, option, cost };
    }
    if (best) this.options[best.variable] = best.option;
    return best !== undefined;
  }

  /**
   * Picks an option that the lower variables allow. If they allow none, their picks are a nogood.
   * Returns the nogoods that may be met now.
   */
  private changeOrResolve(variable: number): Nogood[] {
    const ending = this.nogoodsOf[variable].filter(({ last }) => last === variable);
    const obstacles = this.obstacles(variable, ending);
    if (obstacles.includes(undefined)) {
      this.options[variable] = obstacles.indexOf(undefined);
      return this.nogoodsOf[variable];
    }
    const premises = obstacles as Nogood[];
    const lower = premises.flatMap(({ picks }) => [...picks.keys()]).filter((at) => at < variable);
    return [this.add(lower, premises)];
  }
}

function learnedBehind(conclusion: Nogood): Nogood[] {
  const used = new Set([conclusion]);
  for (const nogood of used) for (const premise of nogood.premises) used.add(premise);
  return [...used].filter(({ premises }) => premises.length === 0);
}
