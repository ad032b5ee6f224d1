import { shortened } from "../base/wording.js";
import { operationText, placeText } from "../formats/axe-writer.js";
import { NONE, type History } from "../history/history.js";

const LONGEST_NAME = 40;
const LONGEST_INSTRUCTION = 90;

/** An operation as in a trace, but for long names. Values are hexadecimal where a log has them so. */
export function displayedOperation(history: History, id: number): string {
  const address = history.columns.addresses[id];
  let text = operationText(history, id);
  if (address === NONE) return text;
  if (history.instruction(id)?.pc) {
    text = text.replace(/(?<== )\d{2,}/g, (digits) => `0x${BigInt(digits).toString(16)}`);
  }
  return text.replaceAll(placeText(history, address), () => displayedAddress(history, address));
}

export function displayedAddress(history: History, address: number): string {
  const text = placeText(history, address);
  return text.length > LONGEST_NAME ? `${text.slice(0, 18)}...${text.slice(-18)}` : text;
}

/** Such as "ld a0, 16(a7) at 0x107cc <ring+206>". Empty where the log has no instructions. */
export function displayedInstruction(history: History, id: number): string {
  const note = history.instruction(id);
  if (!note) return "";
  const { pc, symbol } = note;
  const words = [
    note.text.replace(/\s+/g, " "),
    pc && `at ${pc.replace(/^(?:0x)?0*(?=.)/i, "0x")}`,
    symbol && `<${symbol}>`,
  ];
  return shortened(words.filter(Boolean).join(" "), LONGEST_INSTRUCTION);
}
