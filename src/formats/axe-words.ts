// The words of Axe text that its reader, its fast path and its writer share.
import {
  ADDRESS,
  CONTROL,
  DATA,
  PAIRED,
  PICK_ADDRESS,
  PICK_CONTROL,
  PICK_DATA,
} from "../history/links.js";
import { ACQUIRE_MARK, NO_RETURN, RELEASE_MARK, WEAK_MARK } from "../history/marks.js";

export const MARK_WORDS = [
  { word: "acq", field: "acquire", mark: ACQUIRE_MARK },
  { word: "rel", field: "release", mark: RELEASE_MARK },
  { word: "weak", field: "weak", mark: WEAK_MARK },
  { word: "noret", field: "noReturn", mark: NO_RETURN },
] as const;

/** Each is followed by distances such as `^2`, which count the thread's operations backwards. */
export const LINK_WORDS = [
  { word: "addr", field: "address", sort: ADDRESS },
  { word: "data", field: "data", sort: DATA },
  { word: "ctrl", field: "control", sort: CONTROL },
  { word: "pickaddr", field: "pickAddress", sort: PICK_ADDRESS },
  { word: "pickdata", field: "pickData", sort: PICK_DATA },
  { word: "pickctrl", field: "pickControl", sort: PICK_CONTROL },
  { word: "pair", field: "pairedWith", sort: PAIRED },
] as const;

export const FENCE_SETS = ["r", "w", "rw"] as const;

export type LinkWord = (typeof LINK_WORDS)[number];

/** What a four-state simulator prints for an address that nothing drives. */
export const UNKNOWN_DIGITS = /^(?:xx+|zz+)$/i;

/** Whether a name may stand in `M[...]` without quotes. */
export function isPlainName(name: string): boolean {
  return /^[a-z_][\w.]*$/i.test(name) && !UNKNOWN_DIGITS.test(name);
}
