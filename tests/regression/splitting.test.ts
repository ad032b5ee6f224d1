import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseTraces } from "../../src/index.js";
import { findCuts, readPiece } from "../../src/regression/pieces.js";
import { Plan } from "../../src/regression/plan.js";
import { fixture } from "../support/paths.js";
import { runs, scaled } from "../support/runs.js";
import { BUFFERED, DAMAGED, GOOD, outline, project } from "./support.js";

const WHOLE = { shard: { number: 1, count: 1 }, jobs: 1 };
const piecesOf = (file) =>
  [...new Plan([], [file], WHOLE).units()].map((piece) => readPiece(piece, {}));

function attempt(read) {
  try {
    return read();
  } catch (error) {
    return error.message;
  }
}

describe("a file that is cut", () => {
  test("gives the traces, or the first error, that reading it whole gives", () => {
    const { put, path } = project();
    const file = path("a.axe");
    const line = fc.oneof(
      {
        weight: 12,
        arbitrary: fc.constantFrom("0: M[0] := 1", "1: M[lock] == 0 # check", "0: sync @ 3:4"),
      },
      {
        weight: 5,
        arbitrary: fc.constantFrom("0: sync\ncheck", "0: sync\n  CHECK # expect: sc=OK"),
      },
      {
        weight: 3,
        arbitrary: fc.constantFrom(
          "",
          " \t",
          "# a name",
          "# expect: tso=OK",
          "final M[0] == 1",
          "# Axe run",
        ),
      },
      fc.constantFrom(
        "check",
        "0: sync check",
        "0: M[check] := 2",
        "#AXE 0: sync",
        "#AXE check",
        "a title",
        "0: M[0]",
        ":= 3",
        "@ 1:2",
        "0: sync\r",
        "\r",
      ),
    );
    let cut = 0;
    fc.assert(
      fc.property(
        fc.constantFrom("", "\ufeff"),
        fc.array(line, { maxLength: 14, size: "max" }),
        fc.constantFrom("\n", "\r\n"),
        fc.boolean(),
        (mark, lines, end, closed) => {
          const text = mark + lines.join(end) + (closed ? end : "");
          put("a.axe", text);
          if (!findCuts(file, undefined)) return;
          cut++;
          expect(attempt(() => piecesOf(file))).toEqual(attempt(() => parseTraces(text, { file })));
        },
      ),
      runs(800),
    );
    expect(cut).toBeGreaterThan(scaled(350));
  });

  test("may be longer than a chunk, and so may its traces", () => {
    const text = GOOD.repeat(300) + "0: M[0] == 0\r\n".repeat(40_000) + "check\r\n" + BUFFERED;
    const file = project({ "a.axe": text }).path("a.axe");
    const sketch = (history) => [history.index, history.length, history.line(history.length - 1)];
    expect(piecesOf(file).map(sketch)).toEqual(parseTraces(text).map(sketch));
  });

  test("is never a log or JSON", () => {
    const cuttable = readdirSync(fixture("formats")).filter((name) =>
      findCuts(fixture("formats", name), undefined),
    );
    expect(cuttable.filter((name) => !name.endsWith(".axe"))).toEqual([]);
  });
});

describe("the shards together equal the whole", { tags: "sweep" }, () => {
  const MIXED = {
    "t/cut.axe": (GOOD + BUFFERED).repeat(5) + DAMAGED + GOOD,
    "t/packed.axe.gz": gzipSync(`${GOOD.repeat(40)}# expect: sc=NO tso=OK\n${BUFFERED}${DAMAGED}`),
    "t/short.axe.gz": gzipSync(GOOD),
    "t/empty.axe": "",
    "b.json": JSON.stringify({
      format: "seqcheck-baseline",
      version: 1,
      verdicts: Object.fromEntries(
        ["cut.axe#12", "short.axe.gz#1", "short.axe.gz#2", "gone.axe#0"].map((key) => [
          `t/${key}`,
          { sc: "OK" },
        ]),
      ),
    }),
  };
  const MANY = Object.fromEntries(
    Array.from({ length: 30 }, (_, number) => [`t/${number}.axe`, GOOD + GOOD]),
  );

  test.each([
    [
      "traces of every kind, with seeds",
      MIXED,
      "--baseline b.json --protocol mi --ops 5 --runs 7",
      12 + 43 + 1 + 1 + 4 + 7,
    ],
    ["many files", MANY, "--model tso", 60],
  ])("for %s", (_, files, options, total) => {
    const { json } = project(files);
    const run = (...more) => json(["t", ...options.split(" "), ...more]).results;
    const whole = outline(run("--jobs", "1"));
    expect(new Set(whole).size).toBe(total);
    const shards = [1, 2, 3].map((shard) => run("--shard", `${shard}/3`, "--jobs", "2"));
    expect(outline(shards.flat())).toEqual(whole);
    for (const shard of shards) expect(shard.length).toBeGreaterThan(total / 4);
  });

  test("and one with nothing to do passes", () => {
    expect(project({ "a.axe": GOOD }).json(["a.axe", "--shard", "2/2"])).toMatchObject({
      status: 0,
      results: [],
    });
  });
});
