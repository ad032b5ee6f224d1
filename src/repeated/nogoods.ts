/** Picks that cannot all be right. */
export interface Nogood {
  /** From variable to option. */
  picks: Map<number, number>;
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
    const pending = [this.add(variables, [])];
    for (let nogood; (nogood = pending.at(-1));) {
      if (nogood.picks.size === 0) return learnedBehind(nogood);
      if (!this.isMet(nogood) || this.changeOneOf(nogood)) pending.pop();
      else pending.push(this.resolve(nogood));
    }
    return undefined;
  }

  private add(variables: Iterable<number>, premises: Nogood[]): Nogood {
    const nogood: Nogood = { picks: new Map(), premises };
    for (const variable of variables) nogood.picks.set(variable, this.options[variable]);
    for (const variable of nogood.picks.keys()) this.nogoodsOf[variable].push(nogood);
    return nogood;
  }

  /** Whether all of a nogood's picks hold, with one variable changed if given. */
  private isMet({ picks }: Nogood, changed = -1, option = -1): boolean {
    for (const [variable, pick] of picks) {
      if (pick !== (variable === changed ? option : this.options[variable])) return false;
    }
    return true;
  }

  private obstacle(variable: number, option: number): Nogood | undefined {
    return this.nogoodsOf[variable].find((nogood) => this.isMet(nogood, variable, option));
  }

  private changeOneOf({ picks }: Nogood): boolean {
    let best: { variable: number; option: number; cost: number } | undefined;
    for (const variable of picks.keys()) {
      const costs = this.costs[variable];
      const option = costs.findIndex((_, option) => !this.obstacle(variable, option));
      if (option < 0) continue;
      const cost = costs[option] - costs[0];
      if (!best || cost < best.cost) best = { variable, option, cost };
    }
    if (best) this.options[best.variable] = best.option;
    return best !== undefined;
  }

  /** Every option of a variable has an obstacle, so the other picks of those are a nogood. */
  private resolve({ picks }: Nogood): Nogood {
    const last = [...picks.keys()].reduce((left, right) => Math.max(left, right));
    const premises = this.costs[last].map((_, option) => this.obstacle(last, option) as Nogood);
    const others = premises.flatMap((premise) => [...premise.picks.keys()]);
    return this.add(
      others.filter((variable) => variable !== last),
      premises,
    );
  }
}

function learnedBehind(conclusion: Nogood): Nogood[] {
  const used = new Set([conclusion]);
  for (const nogood of used) for (const premise of nogood.premises) used.add(premise);
  return [...used].filter(({ premises }) => premises.length === 0);
}
