import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { AxeReader } from "../../src/formats/axe-reader.js";
import { axeText } from "../../src/formats/axe-writer.js";
import { Gem5Reader } from "../../src/formats/instructions/gem5/reader.js";
import { JsonReader } from "../../src/formats/json-reader.js";
import { jsonText } from "../../src/formats/json-writer.js";
import { parseTraces } from "../../src/formats/parse.js";
import { RocketReader } from "../../src/formats/rocket-reader.js";
import { CsvReader } from "../../src/formats/tables/csv-reader.js";
import { toHistory } from "../../src/history/from-input.js";
import { InputError } from "../../src/history/input-error.js";
import { anyHistory, contents, parseInPieces, sample, warnings } from "./support.js";

const SAMPLES = Object.entries({
  "forms.axe": AxeReader,
  "tagged.log": AxeReader,
  "rocket.log": RocketReader,
  "gem5-x86.log": Gem5Reader,
  "gem5-arm.log": Gem5Reader,
  "version-1.json": JsonReader,
  "details.axe": AxeReader,
  "monitor.csv": CsvReader,
  "operations.jsonl": JsonReader,
});
const withLines = (histories) =>
  histories.map((history) => [contents(history), history.columns.lines]);
const utf16 = (text) => Buffer.from(text, "utf16le");

test("printing Axe text and parsing it gives the same histories", () => {
  fc.assert(
    fc.property(fc.array(anyHistory, { minLength: 1, maxLength: 2 }), (inputs) => {
      const histories = inputs.map(toHistory);
      const text = histories.map((history) => axeText(history, { comment: () => history.name }));
      expect(parseTraces(text.join("")).map(contents)).toEqual(histories.map(contents));
    }),
  );
});

test("printing JSON and parsing it gives the same history", () => {
  fc.assert(
    fc.property(anyHistory, (input) => {
      const history = toHistory({ ...input, threadIds: input.threadIds.toSorted((a, b) => a - b) });
      const text = jsonText(history);
      expect(contents(parseTraces(text)[0])).toEqual(contents(history));
      expect(contents(toHistory(JSON.parse(text)))).toEqual(contents(history));
      expect(parseTraces(text)[0].name).toBe(input.name);
    }),
  );
});

describe.each(SAMPLES)("%s", (name, Reader) => {
  const text = sample(name);
  const clean = () => withLines(parseTraces(text));

  test.each(
    Object.entries({
      CRLF: text.replaceAll("\n", "\r\n"),
      CR: text.replaceAll("\n", "\r"),
      "no last line end": text.trimEnd(),
      "a byte-order mark": `\ufeff${text}`,
      "UTF-16LE": utf16(`\ufeff${text}`),
      "UTF-16BE": utf16(`\ufeff${text}`).swap16(),
      "unmarked UTF-16LE": utf16(text),
      "unmarked UTF-16BE": utf16(text).swap16(),
      "trailing spaces": text.replaceAll("\n", " \t\n"),
      colours: Reader === JsonReader ? text : text.replace(/.+/g, "\x1b[1;32m$&\x1b[0m"),
      indentation: text.replace(/^/gm, "\t"),
    }),
  )("with %s, whole or in pieces", (_, saved) => {
    const bytes = Buffer.from(saved);
    expect(withLines(parseTraces(bytes))).toEqual(clean());
    expect(withLines(parseTraces(gzipSync(bytes)))).toEqual(clean());
    for (const size of [1, 7, 64])
      expect(withLines(parseInPieces(bytes, size, Reader))).toEqual(clean());
  });

  test.skipIf(Reader === JsonReader)("with other case, tabs, blank lines or a title", () => {
    const read = (saved) => parseTraces(saved.replace("FLAG", "flag")).map(contents);
    const blank = text.replaceAll("\n", "\n\n");
    for (const saved of [
      text.toUpperCase(),
      text.toLowerCase(),
      text.replace(/ +/g, "\t"),
      blank,
      `My trace\n${text}`,
    ]) {
      expect(read(saved)).toEqual(read(text));
    }
  });

  test("mutated or truncated, it gives histories or an InputError", () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0x9 -:=@#"\\[]{},\n')));
    const edit = fc.tuple(fc.nat(), fc.nat(12), fc.array(byte, { maxLength: 3 }));
    const encodings = [Buffer.from(text), Buffer.from(text), utf16(text), gzipSync(text)];
    const damage = fc.tuple(
      fc.constantFrom(...encodings),
      fc.array(edit, { maxLength: 3 }),
      fc.option(fc.nat(), { freq: 2 }),
    );
    fc.assert(
      fc.property(damage, ([original, edits, cut]) => {
        let bytes = original;
        for (const [place, removed, inserted] of edits) {
          const at = place % bytes.length;
          bytes = Buffer.concat([
            bytes.subarray(0, at),
            Buffer.from(inserted),
            bytes.subarray(at + removed),
          ]);
        }
        let histories;
        try {
          histories = parseTraces(cut === null ? bytes : bytes.subarray(0, cut % bytes.length));
        } catch (error) {
          return error instanceof InputError;
        }
        return (
          histories.length > 0 &&
          histories.every((history) => parseTraces(axeText(history))[0].length === history.length)
        );
      }),
    );
  });

  test.skipIf(Reader === JsonReader)(
    "no damaged character makes an access vanish unnoticed",
    { tags: "sweep" },
    () => {
      const accesses = (histories) =>
        histories.flatMap((history) => [...history.columns.kinds]).filter((kind) => kind < 4)
          .length;
      const expected = accesses(parseTraces(text));
      const vanished = [];
      for (let at = 0; at < text.length; at++) {
        for (const replacement of ["", "?"]) {
          const damaged = text.slice(0, at) + replacement + text.slice(at + 1);
          // Losing the line end of a comment makes the next line part of the comment.
          if (text[at] === "\n" && name.endsWith(".axe")) continue;
          try {
            const isUnnoticed = () => String(warnings(damaged)) === String(warnings(text));
            if (accesses(parseTraces(damaged)) < expected && isUnnoticed())
              vanished.push(damaged.slice(Math.max(0, at - 30), at + 30));
          } catch (error) {
            if (!(error instanceof InputError)) throw error;
          }
        }
      }
      expect(vanished).toEqual([]);
    },
  );
});
