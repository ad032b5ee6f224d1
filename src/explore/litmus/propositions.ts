// What a condition or a filter says of a final state.
import { fitted, INT64, labelOf, startsRegister, type Place, type Places } from "./places.js";
import type { Tokens } from "./source.js";

export type Proposition =
  | { kind: "equals"; place: Place; value: bigint }
  | { kind: "same"; place: Place; other: Place }
  | { kind: "not"; parts: [Proposition] }
  | { kind: "and" | "or" | "implies"; parts: Proposition[] };

export const TRUE: Proposition = { kind: "and", parts: [] };

export function negation(proposition: Proposition): Proposition {
  return { kind: "not", parts: [proposition] };
}

/** From the loosest to the tightest, as herd has them. */
const CONNECTIVES = ["or", "and", "implies"] as const;
const SIGNS = { or: "\\/", and: "/\\", implies: "=>" };

export function takeProposition(tokens: Tokens, places: Places, level = 0): Proposition {
  const kind = CONNECTIVES[level];
  if (!kind) return takeOperand(tokens, places);
  const parts = [takeProposition(tokens, places, level + 1)];
  while (tokens.accept(SIGNS[kind])) {
    parts.push(takeProposition(tokens, places, kind === "implies" ? level : level + 1));
  }
  return parts.length === 1 ? parts[0] : { kind, parts };
}

function takeOperand(tokens: Tokens, places: Places): Proposition {
  if (tokens.accept("~") || tokens.accept("not")) return negation(takeOperand(tokens, places));
  if (tokens.accept("true")) return TRUE;
  if (tokens.accept("false")) return { kind: "or", parts: [] };
  if (!tokens.accept("(")) return takeComparison(tokens, places);
  const inner = takeProposition(tokens, places);
  tokens.expect(")");
  return inner;
}

function takeComparison(tokens: Tokens, places: Places): Proposition {
  const place = places.take(tokens);
  const differs = tokens.accept("!=") || tokens.accept("<>");
  if (!differs && !tokens.accept("==")) tokens.expect("=");
  const equality: Proposition =
    tokens.next === "[" || startsRegister(tokens)
      ? { kind: "same", place, other: places.take(tokens) }
      : { kind: "equals", place, value: places.takeValue(tokens, place.type) };
  return differs ? negation(equality) : equality;
}

/** Such as `0:x7=1; x=6;`. */
export function takeState(tokens: Tokens, places: Places): Proposition {
  const parts = [];
  for (; tokens.next !== "" && tokens.next !== "and"; tokens.expect(";"))
    parts.push(takeComparison(tokens, places));
  return parts.length === 1 ? parts[0] : { kind: "and", parts };
}

/** After `Observed`, the word `and` lists states of which any one will do. */
export function takeStates(tokens: Tokens, places: Places): Proposition {
  const parts = [takeState(tokens, places)];
  while (tokens.accept("and")) parts.push(takeState(tokens, places));
  return parts.length === 1 ? parts[0] : { kind: "or", parts };
}

export function holds(proposition: Proposition, valueOf: (place: Place) => bigint): boolean {
  switch (proposition.kind) {
    case "equals":
      return valueOf(proposition.place) === fitted(proposition.value, proposition.place.type);
    case "same":
      return valueOf(proposition.place) === valueOf(proposition.other);
    case "not":
      return !holds(proposition.parts[0], valueOf);
    case "and":
      return proposition.parts.every((part) => holds(part, valueOf));
    case "or":
      return proposition.parts.some((part) => holds(part, valueOf));
    case "implies":
      return !holds(proposition.parts[0], valueOf) || holds(proposition.parts[1], valueOf);
  }
}

export function placesIn(proposition: Proposition): Place[] {
  if (proposition.kind === "equals") return [proposition.place];
  if (proposition.kind === "same") return [proposition.place, proposition.other];
  return proposition.parts.flatMap(placesIn);
}

/** As herd prints it. `within` is the connective around it. */
export function showProposition(proposition: Proposition, places: Places, within?: string): string {
  switch (proposition.kind) {
    case "equals": {
      const { place, value } = proposition;
      // A number stands as it was written, whatever the place makes of it.
      return `${labelOf(place)}=${places.show(value, place.type.length ? place.type : INT64)}`;
    }
    case "same":
      return `${labelOf(proposition.place)}=${labelOf(proposition.other)}`;
    case "not":
      return `not (${showProposition(proposition.parts[0], places)})`;
  }
  const { kind, parts } = proposition;
  if (parts.length === 0) return kind === "and" ? "true" : "false";
  const text = parts.map((part) => showProposition(part, places, kind)).join(` ${SIGNS[kind]} `);
  const bare = within === undefined || within === kind || (within === "or" && kind === "and");
  return bare ? text : `(${text})`;
}
