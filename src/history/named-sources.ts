import { INITIAL, NONE, type History } from "./history.js";
import type { InputError } from "./input-error.js";
import { WRITE } from "./kinds.js";

/** Throws unless each `from` names a write of the address and value that its read loads. */
export function checkNamedSources(
  history: History,
  errorAt = (id: number, cause: string): InputError => history.errorAt(id, cause),
): void {
  const { namedSources } = history.columns;
  if (namedSources === undefined) return;
  for (let id = 0; id < history.length; id++) {
    const fault = namedSources[id] === NONE ? undefined : faultOf(history, id, namedSources[id]);
    if (fault) throw errorAt(id, `"from" names ${fault}`);
  }
}

function faultOf(history: History, reader: number, source: number): string | undefined {
  const { kinds, addresses, addressNames, readValues, writeValues, initial } = history.columns;
  const address = addresses[reader];
  if (source >= history.length) {
    return `no operation: the last id is ${history.length - 1}`;
  }
  if (source === reader) return "the operation itself";
  if (source !== INITIAL && !(kinds[source] & WRITE && addresses[source] === address)) {
    return `operation ${source}, which is not a write to address ${addressNames[address]}`;
  }
  const given = source === INITIAL ? (initial.get(address)?.value ?? 0) : writeValues[source];
  if (given === readValues[reader]) return undefined;
  const subject =
    source === INITIAL ? "the initial value, which is" : `operation ${source}, which stores`;
  return `${subject} ${history.value(given)}, not ${history.value(readValues[reader])}`;
}
