import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { PassThrough, Readable } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { check, checkLive, formatTrace, parseTraces } from "../../src/index.js";
import { fixture } from "../support/paths.js";
import { runs } from "../support/runs.js";

const AXE = "0: M[x] := 1 # a store\n0: M[y] == 0\n1: M[y] := 1\n1: M[x] == 0\n";
const TEXTS = {
  axe: AXE,
  "named axe": `# a name\n\n${AXE}check\n${AXE}`,
  "final value": "0: M[x] := 1 # a store\nfinal M[x] == 2\n",
  "carriage returns": AXE.replaceAll("\n", "\r\n"),
  csv: "thread,op,addr,value\n0,store,0,1\n0,load,0,0\n",
  json: formatTrace(parseTraces(AXE)[0], "json"),
  "one-line json": JSON.stringify(parseTraces(AXE)[0]),
  gem5: readFileSync(fixture("gem5", "out-of-order.axe"), "utf8").slice(0, 900).replace(/.*$/, ""),
};

const FORMS = {
  readline: (text) => createInterface({ input: Readable.from([text]) }),
  array: (text) => text.split("\n"),
  buffers: (text) => text.split("\n").map((line) => Buffer.from(line)),
  stream: (text) => Readable.from(text.split("\n")),
};

async function findings(input) {
  const found = [];
  for await (const { standing, history, result } of checkLive(input)) {
    if (standing === "final") found.push([history.length, result.verdict]);
  }
  return found;
}

const expected = (text) =>
  Promise.all(parseTraces(text).map(async (one) => [one.length, (await check(one)).verdict]));

test.each(Object.keys(TEXTS))("%s means the same as lines and as chunks", async (name) => {
  const text = TEXTS[name];
  const wanted = await expected(text);
  for (const form of Object.values(FORMS)) expect(await findings(form(text))).toEqual(wanted);
  const chunked = async (sizes) => {
    let start = 0;
    const chunks = sizes.map((size) => text.slice(start, (start += size)));
    expect(await findings([...chunks, text.slice(start)])).toEqual(wanted);
  };
  await fc.assert(fc.asyncProperty(fc.array(fc.nat(14), { maxLength: 12 }), chunked), runs(25));
});

test("lines are checked while more may come, and readline is closed at the end", async () => {
  const input = new PassThrough();
  const lines = createInterface({ input });
  const closed = new Promise((resolve) => lines.on("close", resolve));
  const endless = (async function* () {
    yield* AXE.split("\n");
    await closed;
  })();
  const reports = [endless, lines].map(async (source) => {
    for await (const { result } of checkLive(source)) return result.verdict;
  });
  input.write(AXE);
  expect(await Promise.all(reports)).toEqual(["inconsistent", "inconsistent"]);
  await closed;
});

test("a mistake is named by its line, and a mix of lines and chunks is refused", async () => {
  const mistaken = FORMS.readline("0: M[x] := 1\n\n0: M[x] = \n");
  await expect(findings(mistaken)).rejects.toMatchObject({ name: "InputError", line: 3 });
  const mixed = ["0: M[x] := 1 # a store", "0: M[x] == 0", "1: M[x] == 1\n"];
  await expect(findings(mixed)).rejects.toThrow(/end every line with "\\n", or none/);
});
