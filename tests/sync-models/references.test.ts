import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toHistory } from "../../src/history/from-input.js";
import { check } from "../../src/index.js";
import { removalGroups, withCompanions } from "../../src/decide/sync/removal.js";
import { literalLc } from "../reference/lc.js";
import { literalOfc } from "../reference/ofc.js";
import { literalPsc, literalRc } from "../reference/rc.js";
import { literalAtomicity, literalTsoAtomicity } from "../reference/regions.js";
import { loaded, loads, stores } from "../reference/sync-order.js";
import { synchronisedSc } from "../reference/sync-sc.js";
import { literalTitanium } from "../reference/titanium.js";
import { flatten } from "../support/histories.js";
import { crossings, keepOnly, syncHistories } from "./histories.js";

const plain = ["read", "read", "read", "write", "write"];
const everything = [...plain, "rmw", "fence", "lock", "lock", "barrier", "handoff"];
const mixed = (...options) => fc.oneof(...options.map(syncHistories));

const released = mixed(
  { kinds: everything, steps: 16 },
  { kinds: [...plain, "lock", "lock", "lock"], steps: 18, stale: 5 },
  { kinds: [...plain, "fence", "fence", "handoff"], steps: 18, stale: 5 },
  {
    kinds: ["read", "read", "read", "write", "lock", "lock", "fence"],
    threads: 2,
    steps: 20,
    stale: 6,
  },
);
const inRegion = [...plain, "write", "region", "region"];

const MODELS = {
  sc: [synchronisedSc, mixed({ kinds: everything })],
  lc: [
    literalLc,
    mixed(
      { kinds: [...plain, "fence", "lock", "lock"] },
      { kinds: [...plain, "lock"], addresses: 1 },
    ),
  ],
  ofc: [
    literalOfc,
    mixed({
      kinds: [...plain, "fence", "lock", "lock", "lock", "barrier", "handoff", "handoff"],
      inside: [...plain, "fence", "lock"],
      steps: 22,
    }),
  ],
  rc: [literalRc, fc.oneof({ arbitrary: released, weight: 3 }, crossings())],
  psc: [literalPsc, released],
  titanium: [
    literalTitanium,
    mixed(
      { kinds: [...plain, "lock", "lock", "barrier"], steps: 18 },
      { kinds: [...plain, "barrier"], addresses: 1, threads: 4, steps: 10, stale: 4 },
      { kinds: [...plain, "lock", "lock", "lock", "lock"], steps: 24 },
    ),
  ],
  atomicity: [
    literalAtomicity,
    mixed(
      { kinds: [...inRegion, "rmw", "fence"], steps: 12, stale: 2 },
      { kinds: inRegion, stale: 2 },
    ),
  ],
  "tso-atomicity": [
    literalTsoAtomicity,
    mixed({ kinds: [...inRegion, "rmw", "fence"], inside: inRegion, stale: 2 }),
  ],
};

describe.each(Object.entries(MODELS))("%s", (model, [allows, histories]) => {
  test("agrees with its reference, and names operations that violate by themselves", async () => {
    const counts = { consistent: 0, inconsistent: 0 };
    await fc.assert(
      fc.asyncProperty(histories, async (history) => {
        const { verdict, violation } = await check(history, { model });
        counts[verdict]++;
        expect(verdict).toBe(allows(history) ? "consistent" : "inconsistent");
        if (!violation) return;
        expect(violation.message).not.toMatch(/undefined|NaN/);
        const ids = withCompanions(toHistory(history), violation.operations);
        expect(allows(keepOnly(history, ids))).toBe(false);
        violation.cycle?.forEach(({ to }, index, cycle) => {
          expect(to).toBe(cycle[(index + 1) % cycle.length].from);
          expect(ids).toContain(to);
        });
      }),
    );
    const { consistent, inconsistent } = counts;
    expect(Math.min(consistent, inconsistent)).toBeGreaterThan((consistent + inconsistent) / 8);
  });

  test("allows what is left when a group of operations is removed", async () => {
    await fc.assert(
      fc.asyncProperty(histories, fc.nat(), async (history, pick) => {
        if ((await check(history, { model })).verdict !== "consistent") return;
        const groups = removalGroups(toHistory(history));
        const all = flatten(history);
        const gone = new Set(all.filter(({ id }) => groups[id] === groups[pick % all.length]));
        for (const store of gone) {
          const readers = all.filter(
            (op) => loads(op) && op.addr === store.addr && loaded(op) === store.value,
          );
          if (stores(store)) for (const reader of readers) gone.add(reader);
        }
        const left = all.filter((operation) => !gone.has(operation)).map(({ id }) => id);
        if (left.length === 0) return;
        expect((await check(keepOnly(history, left), { model })).verdict).toBe("consistent");
      }),
    );
  });
});
