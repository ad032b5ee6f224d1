import { INITIAL, NONE, type History } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";

/** A load's id, or the name of an address for its final value. */
export type ReaderKey = number | string;

/** A core that has been checked against its history. */
export class Core {
  readonly ids: Set<unknown>;
  /** By the name of each address whose final value is in the core. */
  private readonly finalAddresses = new Map<unknown, number>();
  /** The stores of the core, by address and value. */
  private readonly stores = new Map<string, number[]>();

  private constructor(
    readonly history: History,
    readonly sortedIds: number[],
  ) {
    this.ids = new Set(sortedIds);
  }

  /** Undefined unless the core holds every store that could have given one of its values. */
  static of(history: History, ids: unknown, finals: unknown): Core | undefined {
    if (!isAscending(ids, history.length) || !Array.isArray(finals)) return undefined;
    const core = new Core(history, ids);
    const named = new Set(finals);
    for (const address of history.columns.final.keys()) {
      const name = String(history.columns.addressNames[address]);
      if (named.has(name)) core.finalAddresses.set(name, address);
    }
    return core.finalAddresses.size === finals.length && core.collectStores() ? core : undefined;
  }

  /** All that could have given a reader its value. Undefined if that is no reader of the core. */
  possibleSources(reader: ReaderKey): number[] | undefined {
    const { namedSources, initial } = this.history.columns;
    const [address, value] = this.valueReadBy(reader) ?? [];
    if (address === undefined) return undefined;
    const named = typeof reader === "number" ? (namedSources?.[reader] ?? NONE) : NONE;
    if (named !== NONE) return [named];
    const stores = (this.stores.get(`${address} ${value}`) ?? []).filter((id) => id !== reader);
    return value === (initial.get(address)?.value ?? 0) ? [INITIAL, ...stores] : stores;
  }

  private valueReadBy(reader: ReaderKey): [address: number, value: number] | undefined {
    const { kinds, addresses, readValues, final } = this.history.columns;
    if (typeof reader === "number") {
      const loads = this.ids.has(reader) && kinds[reader] & READ;
      return loads ? [addresses[reader], readValues[reader]] : undefined;
    }
    const address = this.finalAddresses.get(reader) ?? NONE;
    const value = final.get(address)?.value;
    return value === undefined ? undefined : [address, value];
  }

  private collectStores(): boolean {
    const { kinds, addresses, writeValues, namedSources } = this.history.columns;
    const valuesRead = new Map<number, Set<number>>();
    for (const reader of [...this.sortedIds, ...this.finalAddresses.keys()] as ReaderKey[]) {
      const [address, value = 0] = this.valueReadBy(reader) ?? [];
      const named = typeof reader === "number" ? (namedSources?.[reader] ?? NONE) : NONE;
      if (named >= 0 && !this.ids.has(named)) return false;
      if (address === undefined || named !== NONE) continue;
      valuesRead.set(address, (valuesRead.get(address) ?? new Set<number>()).add(value));
      this.stores.set(`${address} ${value}`, []);
    }
    for (let id = 0; id < kinds.length; id++) {
      if (!(kinds[id] & WRITE) || !valuesRead.get(addresses[id])?.has(writeValues[id])) continue;
      if (!this.ids.has(id)) return false;
      this.stores.get(`${addresses[id]} ${writeValues[id]}`)?.push(id);
    }
    return true;
  }
}

export function isAscending(ids: unknown, limit: number): ids is number[] {
  if (!Array.isArray(ids)) return false;
  let last = -1;
  for (const id of ids as number[]) {
    if (!Number.isInteger(id) || id <= last || id >= limit) return false;
    last = id;
  }
  return true;
}
