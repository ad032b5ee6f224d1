import { shortened } from "../base/wording.js";
import { operationText, placeText } from "../formats/axe-writer.js";
import { NONE, type History } from "../history/history.js";

const LONGEST_NAME = 40;
const LONGEST_NOTE = 90;

/** An operation as in a trace, but for long names. Values are hexadecimal where a log has them so. */
export function displayedOperation(history: History, id: number): string {
  const address = history.columns.addresses[id];
  const text = operationText(history, id, (code) => history.valueSpelling(code));
  if (address === NONE) return text;
  return text.replaceAll(placeText(history, address), () => displayedAddress(history, address));
}

export function displayedAddress(history: History, address: number): string {
  const text = placeText(history, address);
  return text.length > LONGEST_NAME ? `${text.slice(0, 18)}...${text.slice(-18)}` : text;
}

/** Such as " @ 27865" or " @ 10:14", or nothing. */
export function displayedTimes(history: History, id: number): string {
  const { request, response } = history.operation(id);
  const [start, end] = [request, response].map((time) =>
    time === undefined ? "" : history.timeSpelling(time),
  );
  return end ? ` @ ${start}:${end}` : start && ` @ ${start}`;
}

/** An instruction, such as "ld a0, 16(a7) at 0x107cc <ring+206>", or the line's comment, or nothing. */
export function displayedNote(history: History, id: number): string {
  const note = history.instruction(id);
  if (!note) return shortened(history.comment(id) ?? "", LONGEST_NOTE);
  const { pc, symbol } = note;
  const words = [
    note.text.replace(/\s+/g, " "),
    pc && `at ${pc.replace(/^(?:0x)?0*(?=.)/i, "0x")}`,
    symbol && `<${symbol}>`,
  ];
  return shortened(words.filter(Boolean).join(" "), LONGEST_NOTE);
}
