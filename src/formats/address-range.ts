import { addOperation } from "../history/add-operation.js";
import { HistoryBuilder } from "../history/builder.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { RMW } from "../history/kinds.js";
import type { Operation, ReadDetails } from "../history/operations.js";
import type { AddressRange } from "./reader.js";

export function noAccessIn([low, high]: AddressRange): string {
  return `no access has an address from 0x${low.toString(16)} to 0x${high.toString(16)}`;
}

/** The history without its accesses outside the range. Fences and synchronisation stay. */
export function keepAddresses(history: History, range: AddressRange): History {
  const { kinds, addresses, addressNames, lines, threadIds, threads } = history.columns;
  const { file, name, index } = history;
  const inRange = (address: number): boolean => {
    const place = addressNames[address];
    if (typeof place !== "string") return place >= range[0] && place <= range[1];
    throw new InputError(`a range cannot select among named addresses, such as "${place}"`, {
      file,
    });
  };
  const newIds = new Int32Array(history.length);
  const isKept = (id: number): boolean => !(kinds[id] & RMW) || inRange(addresses[id]);
  let kept = 0;
  for (let id = 0; id < history.length; id++) if (isKept(id)) newIds[id] = kept++;
  if (!kinds.some((kind, id) => kind & RMW && isKept(id))) {
    throw new InputError(noAccessIn(range), { file, line: history.line(0) });
  }

  const builder = new HistoryBuilder({ file, name, index }, kept);
  for (let id = 0; id < history.length; id++) {
    if (!isKept(id)) continue;
    const operation: Operation & ReadDetails = history.operation(id);
    if (typeof operation.from === "number") operation.from = newIds[operation.from];
    addOperation(builder, builder.threadIndex(threadIds[threads[id]]), operation, lines[id]);
  }
  for (const when of ["initial", "final"] as const) {
    for (const [address, { value, line }] of history.columns[when]) {
      if (!inRange(address)) continue;
      const code = builder.valueCode(history.value(value));
      builder.setMemory(when, builder.addressIndex(addressNames[address]), code, line);
    }
  }
  return Object.assign(builder.build(), { expectations: history.expectations });
}
