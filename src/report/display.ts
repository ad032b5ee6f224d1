import { addressText, operationText } from "../formats/axe-writer.js";
import { NONE, type History } from "../history/history.js";

const LONGEST_NAME = 40;
/** Addresses from here up are real ones, which people read in hexadecimal. */
const HEXADECIMAL_FROM = 2 ** 24;

/** An operation as in a trace, but for long names and real addresses. */
export function displayedOperation(history: History, id: number): string {
  const { addresses, addressNames } = history.columns;
  const text = operationText(history, id);
  if (addresses[id] === NONE) return text;
  const shown = displayedAddress(history, addresses[id]);
  return text.replaceAll(addressText(addressNames[addresses[id]]), () => shown);
}

export function displayedAddress({ columns }: History, address: number): string {
  const name = columns.addressNames[address];
  if (typeof name !== "string" && name >= HEXADECIMAL_FROM) return `M[0x${name.toString(16)}]`;
  const text = addressText(name);
  return text.length > LONGEST_NAME ? `${text.slice(0, 18)}...${text.slice(-18)}` : text;
}
