import { addOperation } from "../history/add-operation.js";
import { HistoryBuilder } from "../history/builder.js";
import { NONE, type History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { RMW } from "../history/kinds.js";
import { LIMITS } from "../history/limits.js";
import { CONTROL, PICK_CONTROL } from "../history/links.js";
import type { Address, Operation, Value } from "../history/operations.js";
import { renumber, takesLink, type Details } from "../history/details.js";
import { hex, plus } from "../history/values.js";
import { warn, type AddressRange, type Source } from "./reader.js";

export function noAccessIn(ranges: readonly AddressRange[]): string {
  const texts = ranges.map(([low, high]) => `from ${hex(low)} to ${hex(high)}`);
  return `no access has an address ${texts.join(", or ")}`;
}

/** Whether any byte of an access lies in one of the ranges. */
function touches(ranges: readonly AddressRange[], address: Value, bytes = 1): boolean {
  const end = typeof address === "number" ? address + bytes : address + BigInt(bytes);
  for (const [low, high] of ranges) if (address <= high && end > low) return true;
  return false;
}

/** Whether an access belongs to the trace. */
export type AccessFilter = (address: Address, width?: number) => boolean;

/** It warns once if an access reaches out of the ranges, to a byte of one that is left out. */
export function accessFilter(source: Source, ranges: readonly AddressRange[]): AccessFilter {
  const margins = ranges.flatMap(([low, high]): AddressRange[] => [
    [plus(low, -LIMITS.widthBytes), plus(low, -1)],
    [plus(high, 1), plus(high, LIMITS.widthBytes)],
  ]);
  let wasKept: Map<Value, boolean> | undefined = new Map();
  return (address, width = 0) => {
    if (typeof address === "string")
      throw new InputError(
        `a range cannot select among named addresses, such as "${address}"`,
        source,
      );
    const isKept = touches(ranges, address, width || 1);
    for (let offset = 0; wasKept && offset < width && touches(margins, address, width); offset++) {
      const byte = plus(address, offset);
      if (wasKept.get(byte) === !isKept) {
        warn(
          source,
          `--addresses keeps only some accesses to ${hex(byte)}, which can make a false violation; let each range hold whole words`,
        );
        wasKept = undefined;
      }
      wasKept?.set(byte, isKept);
    }
    return isKept;
  };
}

/** The history without its accesses outside the ranges. Fences and synchronisation stay. */
export function keepAddresses(
  history: History,
  ranges: readonly AddressRange[],
  keeps: AccessFilter,
): History {
  const { kinds, addresses, addressNames, lines, threadIds, threads, widths, links } =
    history.columns;
  const { file, name, index } = history;
  const newIds = new Int32Array(history.length);
  let kept = 0;
  for (let id = 0; id < history.length; id++) {
    newIds[id] =
      !(kinds[id] & RMW) || keeps(addressNames[addresses[id]], widths?.[id]) ? kept++ : NONE;
  }
  if (!kinds.some((kind, id) => kind & RMW && newIds[id] !== NONE)) {
    throw new InputError(noAccessIn(ranges), { file, line: history.line(0) });
  }

  const builder = new HistoryBuilder({ file, name, index }, kept);
  builder.startsUnknown = history.columns.startsUnknown;
  // A branch still stands before the rest of its thread when the access after it goes.
  const passedBranches = threadIds.map((): [target: number, sort: number][] => []);
  for (let id = 0; id < history.length; id++) {
    const branches = passedBranches[threads[id]];
    if (newIds[id] === NONE) {
      for (let link = links?.start[id] ?? 0; links && link < links.start[id + 1]; link++) {
        const sort = links.sorts[link] & (CONTROL | PICK_CONTROL);
        const target = newIds[links.targets[link]];
        if (sort && target !== NONE) branches.push([target, sort]);
      }
      continue;
    }
    const operation: Operation & Details = history.operation(id);
    renumber(operation, newIds);
    addOperation(builder, builder.threadIndex(threadIds[threads[id]]), operation, lines[id]);
    if (!takesLink(kinds[id], CONTROL)) continue;
    for (const [target, sort] of branches.splice(0)) builder.addLink(newIds[id], target, sort);
  }
  for (const when of ["initial", "final"] as const) {
    for (const [address, { value, line, width }] of history.columns[when]) {
      if (!keeps(addressNames[address], width)) continue;
      const code = builder.valueCode(history.value(value));
      builder.setMemory(when, builder.addressIndex(addressNames[address]), code, line, width);
    }
  }
  const restricted = builder.build();
  restricted.columns.spellings = history.columns.spellings;
  restricted.expectations = history.expectations;
  return restricted;
}
