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
