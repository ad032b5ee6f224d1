const numbered = (prefix: string, first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => `${prefix}${first + index}`);

export const FIRST_FLOAT_REGISTER = 32;

/** By number: the integer registers, and then the floating-point ones. */
export const REGISTER_NAMES = [
  ["zero", "ra", "sp", "gp", "tp"],
  numbered("t", 0, 2),
  numbered("s", 0, 1),
  numbered("a", 0, 7),
  numbered("s", 2, 11),
  numbered("t", 3, 6),
  numbered("ft", 0, 7),
  numbered("fs", 0, 1),
  numbered("fa", 0, 7),
  numbered("fs", 2, 11),
  numbered("ft", 8, 11),
].flat();
