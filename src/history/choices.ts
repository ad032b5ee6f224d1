import { InputError } from "./input-error.js";

/** One of `names`, whatever its case. */
export function oneOf<Name extends string>(
  what: string,
  given: unknown,
  names: readonly Name[],
): Name {
  const name = typeof given === "string" && names.find((name) => name === given.toLowerCase());
  if (name) return name;
  throw unknownName(what, given, names);
}

export function unknownName(what: string, given: unknown, names: readonly string[]): InputError {
  return new InputError(`unknown ${what} "${String(given)}"; choose from ${names.join(", ")}`);
}

/** Throws for the first of `given` that is not among `names`. */
export function refuseUnknown(what: string, given: string[], names: readonly string[]): void {
  const stranger = given.find((name) => !names.includes(name));
  if (stranger !== undefined) throw unknownName(what, stranger, names);
}
