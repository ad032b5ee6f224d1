import fc from "fast-check";
import { expect, test } from "vitest";
import { Picks } from "../../src/decide/repeated/nogoods.js";

const VARIABLES = 5;
const OPTIONS = 2;
const pick = fc.tuple(fc.nat(VARIABLES - 1), fc.nat(OPTIONS - 1));
const nogood = fc.array(pick, { minLength: 2, maxLength: 3 }).map((picks) => new Map(picks));
const everyAssignment = Array.from({ length: OPTIONS ** VARIABLES }, (_, code) =>
  Array.from({ length: VARIABLES }, (_, variable) => (code >> variable) & 1),
);
const firstMet = (nogoods, options) =>
  nogoods.find((picks) => [...picks].every(([variable, option]) => options[variable] === option));

test("picks avoid every nogood, or end with nogoods that leave no way", () => {
  const endings = new Set();
  fc.assert(
    fc.property(fc.array(nogood, { maxLength: 24, size: "max" }), (hidden) => {
      const picks = new Picks(Array.from({ length: VARIABLES }, () => [0, 1]));
      let proof;
      for (let met, rounds = 0; !proof && (met = firstMet(hidden, picks.options)); rounds++) {
        expect(rounds).toBeLessThan(hidden.length);
        proof = picks.reject(met.keys())?.map(({ picks }) => picks);
      }
      if (proof) expect(everyAssignment.every((options) => firstMet(proof, options))).toBe(true);
      endings.add(proof === undefined);
    }),
  );
  expect(endings.size).toBe(2);
});
