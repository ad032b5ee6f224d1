import fc from "fast-check";
import { expect, test } from "vitest";
import { exploreProtocol, PROTOCOLS } from "../../src/simulator/index.js";
import { mesi } from "../../src/simulator/tables/mesi.js";
import { mi } from "../../src/simulator/tables/mi.js";
import { moesi } from "../../src/simulator/tables/moesi.js";
import { runs } from "../support/runs.js";
import { expectAsReference, mutantsOf } from "./mutants.js";

test.each(PROTOCOLS.filter(({ cells }) => cells))(
  "$name holds with three caches, and each of its faults fails",
  async (protocol) => {
    expect(await exploreProtocol({ protocol })).toMatchObject({
      verdict: "holds",
      unreachable: [],
    });
    for (const fault of Object.keys(protocol.faults)) {
      expect((await exploreProtocol({ protocol, fault })).verdict, fault).toBe("fails");
    }
  },
);

test.each([
  [mi, 3],
  [mesi, 2],
  [moesi, 2],
])("a slip in the tables fares as in the reference %#", (tables, threads) =>
  fc.assert(
    fc.asyncProperty(mutantsOf(tables), (mutant) => expectAsReference(mutant, threads, 5000)),
    runs(7),
  ),
);
