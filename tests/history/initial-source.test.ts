import fc from "fast-check";
import { expect, test } from "vitest";
import { check, parseTraces } from "../../src/index.js";
import { parseRefusal } from "../formats/support.js";

const verdictOf = async (text, options) => (await check(parseTraces(text, options)[0])).verdict;
const WIDE = "init M[0]:8 == 0x200000001\n";
const UNKNOWN = "init unknown\n0: M[1] == 5 from init\n";

test("a load from init is held to the bytes that it covers", async () => {
  expect(parseRefusal(`${WIDE}0: M[4]:4 == 0 from init\n`)).toContain("which is 2, not 0");
  expect(await verdictOf(`${WIDE}0: M[4]:4 == 2 from init\n`)).toBe("consistent");
  expect(await verdictOf(`${WIDE}0: M[0]:4 == 1 from init\n`)).toBe("consistent");
});

test("loads from an unknown start may have any value, but must agree", async () => {
  expect(await verdictOf(UNKNOWN)).toBe("consistent");
  expect(await verdictOf(`${UNKNOWN}1: M[1] := 6\n2: M[1] == 6 from init\n`)).toBe("inconsistent");
  expect(await verdictOf("0: M[1] == 5 from init\n", { initial: "unknown" })).toBe("consistent");
});

test("an option that makes the start zero is held against them", async () => {
  expect(parseRefusal(UNKNOWN, { initial: "zero" })).toContain("which is 0, not 5");
  await expect(check(parseTraces(UNKNOWN)[0], { initial: "zero" })).rejects.toThrow("0, not 5");
});

test("with no stores, naming the start is accepted just where the loads are consistent", async () => {
  const access = fc.tuple(fc.nat(3), fc.array(fc.nat(1), { minLength: 1, maxLength: 2 }));
  const textOf = ([address, bytes]) => `M[${address}]:${bytes.length} == 0x0${bytes.join("0")}`;
  const loads = fc.array(access, { minLength: 1, maxLength: 2 });
  await fc.assert(
    fc.asyncProperty(fc.boolean(), access, loads, async (isUnknown, start, loads) => {
      const trace = (suffix) =>
        `${isUnknown ? "init unknown\n" : ""}init ${textOf(start)}\n` +
        loads.map((load) => `0: ${textOf(load)}${suffix}\n`).join("");
      const named = await verdictOf(trace(" from init")).catch(({ message }) =>
        message.includes('"from" names') ? "inconsistent" : message,
      );
      expect(named).toBe(await verdictOf(trace("")));
    }),
  );
});
