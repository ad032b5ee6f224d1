import { expect, test } from "vitest";
import { AxeReader } from "../../src/formats/axe-reader.js";
import { spellingsAfter } from "../../src/history/columns.js";

test("a live trace keeps the comments of the rows that stay, and no others", () => {
  const reader = new AxeReader({});
  const drained = (text) => {
    expect([...reader.push(Buffer.from(text))]).toEqual([]);
    return reader.builder.drain().columns;
  };
  const joined = (old, rows, added) => ({
    lines: Uint32Array.of(...rows.map((row) => old.lines[row]), ...added.lines),
    spellings: spellingsAfter(old, Int32Array.from(rows), added),
  });
  const known = ({ spellings }) => [1, 2, 3, 4, 5].map((line) => spellings.comments.on(line) ?? "");
  const second = joined(drained("0: sync #a\n0: sync #b\n"), [0], drained("0: sync #c\n"));
  expect(known(second)).toEqual(["a", "", "c", "", ""]);
  const third = joined(second, [0, 1], drained("0: sync\n"));
  expect(known(third)).toEqual(["a", "", "c", "", ""]);
  expect(known(joined(third, [1, 2], drained("0: sync #e\n")))).toEqual(["", "", "c", "", "e"]);
});
