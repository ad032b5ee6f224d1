import { INITIAL, NONE, type History } from "./history.js";
import { InitialBytes } from "./initial-bytes.js";
import type { InputError } from "./input-error.js";
import { READ, RMW, WRITE } from "./kinds.js";
import { PAIRED } from "./links.js";
import { LOADED_UNKNOWN, splitOf, STORED_UNKNOWN } from "./marks.js";

/**
 * Throws unless each `from` names a write of the address and value that its read loads, and each
 * link an earlier access of its thread. References into a drained part of the trace are let pass.
 */
export function checkReferences(
  history: History,
  errorAt = (id: number, cause: string): InputError => history.errorAt(id, cause),
): void {
  const { namedSources, links, firstId = 0 } = history.columns;
  for (let id = 0; links && id < history.length; id++) {
    for (let link = links.start[id]; link < links.start[id + 1]; link++) {
      const fault = faultOfLink(history, id, links.targets[link] - firstId, links.sorts[link]);
      if (fault) throw errorAt(id, fault);
    }
  }
  if (!namedSources) return;
  const start = new InitialBytes(history);
  for (let id = 0; id < history.length; id++) {
    const source = namedSources[id];
    if (source === NONE || (firstId > 0 && source < firstId)) continue;
    const fault = faultOf(history, start, id, source - firstId);
    if (fault) throw errorAt(id, `"from" names ${fault}`);
  }
}

function faultOfLink(
  history: History,
  id: number,
  target: number,
  sort: number,
): string | undefined {
  const { kinds, threads, marks, firstId = 0 } = history.columns;
  if (target < 0) return undefined;
  if (sort & PAIRED && marks && splitOf(marks[id] | marks[target]))
    return 'an exclusive pair cannot have "split"';
  const isEarlier = target < id && threads[target] === threads[id];
  if (isEarlier && (sort & PAIRED ? kinds[target] === READ : kinds[target] & RMW)) return undefined;
  const [subject, wanted] =
    sort & PAIRED ? ["an exclusive pair", "load"] : ["a dependency", "access"];
  return `${subject} names operation ${firstId + target}, which is not an earlier ${wanted} of its thread`;
}

function faultOf(
  history: History,
  start: InitialBytes,
  reader: number,
  source: number,
): string | undefined {
  const { kinds, addresses, readValues, writeValues } = history.columns;
  const address = addresses[reader];
  if (source >= history.length) {
    return `no operation: the last id is ${history.length - 1}`;
  }
  if (source === reader) return "the operation itself";
  if (source !== INITIAL && !(kinds[source] & WRITE && addresses[source] === address)) {
    return `operation ${source}, which is not a write to address ${history.addressSpelling(address)}`;
  }
  const { widths, masks, marks } = history.columns;
  if (marks && marks[reader] & LOADED_UNKNOWN) return "a source for a value that is unknown";
  if (source !== INITIAL && widths?.[source] !== widths?.[reader]) {
    return `operation ${source}, which has another width`;
  }
  if (source !== INITIAL && masks?.[source] !== masks?.[reader]) {
    return `operation ${source}, which has another mask`;
  }
  if (source !== INITIAL && marks && marks[source] & STORED_UNKNOWN) {
    return `operation ${source}, whose value is unknown`;
  }
  const loaded = history.value(readValues[reader]);
  if (source === INITIAL) {
    const other = start.otherValueFor(reader);
    return other === undefined ? undefined : `the initial value, which is ${other}, not ${loaded}`;
  }
  if (writeValues[source] === readValues[reader]) return undefined;
  return `operation ${source}, which stores ${history.value(writeValues[source])}, not ${loaded}`;
}
