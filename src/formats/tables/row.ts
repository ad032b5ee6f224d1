import { InputError } from "../../history/input-error.js";
import { takesLink, type Details } from "../../history/details.js";
import { KIND_CODES } from "../../history/kinds.js";
import { LIMITS } from "../../history/limits.js";
import type { Address, Operation, Value } from "../../history/operations.js";
import { checkedAddress, checkedOperation, checkedWidth } from "../../history/validate.js";
import { described, quoted } from "../../history/words.js";
import { LINK_WORDS, UNKNOWN_DIGITS } from "../axe-words.js";
import { isHexLiteral, parseLiteral, parseTime, whyNotLiteral, type Time } from "../literals.js";
import type { WrittenMemory, WrittenOperation } from "../text-trace.js";
import type { Column, Role } from "./header.js";
import { meaningOf, type Meaning } from "./operation-names.js";

const FLAG_ROLES = [
  "acquire",
  "release",
  "weak",
  "noReturn",
  "unknownValue",
  "unknownOld",
] as const;
const EMPTY = /^(?:-+|n\/?a|null|none|nan|)$/i;

/** How the numbers of a table are written. */
export interface Notation {
  radix: number;
  /** Absent for JSON. A semicolon shows that the comma may be the decimal sign. */
  delimiter?: string;
}

/** The cells of one row, which are strings or JSON's values. Its errors have no place. */
export class Row {
  /** Whether a value that has been taken from it is hexadecimal. */
  hasHexValue = false;
  /** Once the byte enables have been asked for. */
  private lanes: bigint | undefined;
  private readonly cells = new Map<Role, { column: Column; content: unknown }>();

  constructor(
    columns: (Column | undefined)[],
    contents: unknown[],
    private readonly notation: Notation,
    private readonly warn: (cause: string) => void,
  ) {
    columns.forEach((column, position) => {
      const content = contents[position] ?? "";
      const isEmpty = typeof content === "string" && EMPTY.test(content);
      if (column && !isEmpty) this.cells.set(column.role, { column, content });
    });
  }

  meaning(): Meaning {
    if (this.cells.has("writes")) return { kind: this.flag("writes") ? "write" : "read" };
    const meaning = meaningOf(this.text(this.first("an operation", "op")));
    // With no number, a barrier is a memory barrier.
    const isFence = meaning.kind === "barrier" && !this.any("barrier", "value");
    return isFence ? { kind: "fence" } : meaning;
  }

  /** A number, or a label such as "core0". */
  thread(): number | string {
    const text = this.text(this.first("a thread", "thread"));
    return /^[\d-]/.test(text) ? this.count("a thread number", "thread") : text;
  }

  memory(when: WrittenMemory["when"]): WrittenMemory {
    const value = this.number("a value", this.first("a value", "value", "stored", "loaded"));
    return {
      when,
      address: this.address(),
      spelling: this.text("addr"),
      value,
      width: this.width(),
    };
  }

  operation(meaning: Meaning, thread: number): WrittenOperation {
    const fields: Details & Record<string, unknown> = {
      ...meaning,
      ...this.operands(meaning.kind),
    };
    const isAccess = "value" in fields;
    if (isAccess) fields.width = this.width() ?? meaning.width;
    if (this.any("split")) fields.split = this.count("a number of bytes", "split");
    if ((meaning.kind === "read" || meaning.kind === "rmw") && this.any("from")) {
      fields.from = /^init$/i.test(this.text("from")) ? "init" : this.count("an id", "from");
    }
    for (const role of FLAG_ROLES) if (this.any(role) && this.flag(role)) fields[role] = true;
    for (const role of ["pred", "succ", "variant"] as const) {
      if (this.any(role)) Object.assign(fields, { [role]: this.text(role).toLowerCase() });
    }
    fields.dependsOn = this.cells.get("dependsOn")?.content as Details["dependsOn"];
    const isId = typeof this.cells.get("pairedWith")?.content === "number";
    if (isId) fields.pairedWith = this.count("an id", "pairedWith");
    const operation = checkedOperation(fields, false);
    return {
      thread,
      operation,
      spelling: "addr" in operation ? this.text("addr") : undefined,
      links: this.links(operation, isId),
      request: this.time("request"),
      response: this.time("response"),
    };
  }

  /** The byte enables that hold for a kind of row. `%b` prints them with no prefix. */
  enables(kind: Meaning["kind"]): bigint | undefined {
    const own = kind === "read" ? "loadEnables" : "storeEnables";
    const role = ([own, "enables"] as const).find((role) => this.any(role));
    if (!role) return undefined;
    const text = this.text(role);
    const data = this.text(this.first("a value", "value", "stored", "loaded", "new"));
    const mayBeHex = this.radixOf(role) === 16 && data.length >= 8 * text.length;
    const bits = (mayBeHex ? /^0b([01]{3,})$/i : /^(?:0b|(?=(?:.{4})+$))([01]+)$/i).exec(text)?.[1];
    const enables = BigInt(bits ? `0b${bits}` : this.number("a value of byte enables", role));
    // `%0b` and spreadsheets drop the leading zeros.
    if (
      this.notation.delimiter &&
      this.radixOf(role) === 10 &&
      /^1[01]{1,2}$/.test(text) &&
      this.cells.get(role)?.column.unit === ""
    )
      this.warn(
        `${this.title(role)} is read as decimal here; if it is binary, write 0b or all four digits`,
      );
    if (BigInt.asUintN(LIMITS.widthBytes, enables) === enables) return (this.lanes = enables);
    throw new InputError(`${this.title(role)} must have one bit for each of up to 64 bytes`);
  }

  private operands(kind: Meaning["kind"]): object {
    switch (kind) {
      case "read":
        return { addr: this.address(), ...this.value("value", "loaded", "value", "old") };
      case "write":
        return { addr: this.address(), ...this.value("value", "stored", "value", "new") };
      case "rmw": {
        const oldIsValue = !this.any("old", "loaded") && this.any("new", "stored");
        const old = oldIsValue ? this.value("old", "value") : this.value("old", "old", "loaded");
        return { addr: this.address(), ...old, ...this.value("value", "new", "stored", "value") };
      }
      case "acquire":
        return { addr: this.address(), grant: this.count("a grant number", "grant", "value") };
      case "release":
        return { addr: this.address() };
      case "barrier":
        return { barrier: this.count("a barrier number", "barrier", "value") };
      case "signal":
      case "wait":
        return { peer: this.count("a peer's thread number", "peer", "value") };
      default:
        return {};
    }
  }

  private links({ kind }: Operation, pairsById: boolean): WrittenOperation["links"] {
    return LINK_WORDS.flatMap((link) => {
      if (!this.any(link.field) || (pairsById && link.field === "pairedWith")) return [];
      const [title, text] = [this.title(link.field), this.text(link.field)];
      if (!takesLink(KIND_CODES[kind], link.sort))
        throw new InputError(`${title} does not go with a ${kind}`);
      if (!(link.field === "pairedWith" ? /^\^\d+$/ : /^(?:\^\d+[ ,;]*)+$/).test(text)) {
        throw new InputError(
          `${title} takes a distance, such as ^1 for the thread's last operation, not ${quoted(text)}`,
        );
      }
      return (text.match(/\d+/g) ?? []).map((digits) => ({ link, distance: Number(digits) }));
    });
  }

  private address(): Address {
    const role = this.first("an address", "addr");
    const text = this.text(role);
    const isNumber =
      /^[-\d']/.test(text) ||
      UNKNOWN_DIGITS.test(text) ||
      parseLiteral(text, this.radixOf(role)) !== undefined;
    return isNumber ? this.number("an address", role) : checkedAddress(text);
  }

  private value(field: "old" | "value", ...roles: Role[]): object {
    const role = this.first(
      field === "old" ? 'the value that the atomic found, in a column "old"' : "a value",
      ...roles,
    );
    this.clearIdleLanes(role);
    this.hasHexValue ||= isHexLiteral(this.text(role), this.radixOf(role));
    if (this.text(role) !== "?") return { [field]: this.number("a value", role) };
    return { [field]: 0, [field === "old" ? "unknownOld" : "unknownValue"]: true };
  }

  /** A four-state simulator prints x or z for the bytes of a bus that nothing drives. */
  private clearIdleLanes(role: Role): void {
    const [{ lanes }, cell] = [this, this.cells.get(role)];
    const [, prefix = "", digits = ""] = /^(0x|\d*'h)?([\da-fxz_]+)$/i.exec(this.text(role)) ?? [];
    // A load that enables no byte takes them all.
    if (!lanes || !cell || !/[xz]/i.test(digits) || (!prefix && this.radixOf(role) !== 16)) return;
    const clear = (digit: string, at: number, all: string): string =>
      (lanes >> BigInt((all.length - 1 - at) >> 1)) & 1n ? digit : "0";
    cell.content = prefix + digits.replaceAll("_", "").replace(/[xz]/gi, clear);
  }

  private width(): number | undefined {
    if (this.any("bits")) return checkedWidth(this.count("a width", "bits") / 8);
    if (this.any("bytes")) return checkedWidth(this.count("a width", "bytes"));
    if (!this.any("width")) return undefined;
    const width = this.count("a width", "width");
    const isLibraryField = !this.notation.delimiter && this.title("width") === '"width"';
    if (isLibraryField || [1, 2, 4, 8].includes(width)) return checkedWidth(width);
    throw new InputError(
      `${this.title("width")} is ${width}, which may not count bytes; name the column "bytes" or "bits"`,
    );
  }

  private time(role: Role): Time | undefined {
    if (!this.any(role)) return undefined;
    let text = this.text(role);
    const { delimiter } = this.notation;
    if (
      delimiter &&
      delimiter !== "," &&
      /^[1-9]\d{0,2}[.,]\d{3}$/.test(text) &&
      (delimiter === ";" || text.includes(","))
    ) {
      throw this.ambiguous(text);
    }
    text = this.ungrouped(text).replace(",", ".");
    const time = parseTime(text, this.cells.get(role)?.column.unit);
    if (typeof time === "string") throw new InputError(time);
    return time;
  }

  private count(what: string, ...roles: Role[]): number {
    const role = this.first(what, ...roles);
    const number = this.number(what, role, 10);
    if (typeof number === "number" && number >= 0) return number;
    throw new InputError(`${what} must be from 0 to 2^53 - 1, not ${quoted(this.text(role))}`);
  }

  private number(what: string, role: Role, radix = this.radixOf(role)): Value {
    const text = this.text(role);
    if (
      /^[1-9]\d{0,2}[.,]000$/.test(text) &&
      !(text.includes(",") && this.notation.delimiter === ",")
    ) {
      throw this.ambiguous(text);
    }
    // Programs that hold a column as floating point write 5 as 5.0.
    const whole = this.ungrouped(text).replace(/^(-?\d{1,15})[.,]0+$/, "$1");
    const number = parseLiteral(whole, radix);
    if (number === undefined) throw new InputError(whyNotLiteral(text, what, radix));
    return number;
  }

  /** Without the signs between thousands, where they cannot be a decimal sign. */
  private ungrouped(text: string): string {
    const sign = /^-?[1-9]\d{0,2}([.,' \u00a0\u202f])\d{3}(?:\1\d{3})*(?:[.,]\d{1,2})?$/.exec(
      text,
    )?.[1];
    if (sign === undefined) return text;
    const pieces = text.split(sign);
    const mayBeDecimal = sign === "." || (sign === "," && this.notation.delimiter !== ",");
    if (mayBeDecimal && pieces.length === 2) return text;
    return pieces.slice(1).every((piece) => /^\d{3}/.test(piece)) ? pieces.join("") : text;
  }

  private ambiguous(text: string): InputError {
    return new InputError(
      `${quoted(text)} may have decimals or thousands; save the column with no signs between thousands, and not with three decimals`,
    );
  }

  private flag(role: Role): boolean {
    const text = this.text(role);
    if (/^(?:1|true|yes|y)$/i.test(text)) return true;
    if (/^(?:0|false|no|n)$/i.test(text)) return false;
    throw new InputError(`${this.title(role)} must be 1, 0, true or false, not ${quoted(text)}`);
  }

  private radixOf(role: Role): number {
    const cell = this.cells.get(role);
    if (typeof cell?.content === "number" || cell?.column.unit === "dec") return 10;
    return cell?.column.unit === "hex" ? 16 : this.notation.radix;
  }

  private text(role: Role): string {
    const content = this.cells.get(role)?.content;
    if (typeof content !== "object") return String(content).trim();
    throw new InputError(
      `${this.title(role)} must be a number or a string, not ${described(content)}`,
    );
  }

  private title(role: Role): string {
    return quoted(this.cells.get(role)?.column.title ?? role);
  }

  private any(...roles: Role[]): boolean {
    return roles.some((role) => this.cells.has(role));
  }

  private first(what: string, ...roles: Role[]): Role {
    const role = roles.find((role) => this.cells.has(role));
    if (role === undefined) throw new InputError(`the row lacks ${what}`);
    return role;
  }
}
