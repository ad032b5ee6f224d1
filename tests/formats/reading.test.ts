import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { constants, gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { parseTraces } from "../../src/formats/parse.js";
import { readTraces } from "../../src/formats/read.js";
import { LIMITS } from "../../src/history/limits.js";
import { bin, seqcheck } from "../support/cli.js";
import { fixture, root, scratchFolder } from "../support/paths.js";
import { contents, parseRefusal, sample } from "./support.js";

const TRACE = "0: M[1] := 1\ncheck\n";

function saved(content) {
  const path = join(scratchFolder(), "trace");
  writeFileSync(path, content);
  return path;
}

async function collect(path, options = {}, histories = []) {
  for await (const history of readTraces(path, options)) histories.push(history);
  return histories;
}

function start(args) {
  const child = spawn(process.execPath, args);
  onTestFinished(() => void child.kill());
  let output = "";
  child.stdout.on("data", (chunk) => (output += chunk));
  const printed = async (text) => {
    while (!output.includes(text)) await once(child.stdout, "data");
  };
  return { child, printed };
}

describe("readTraces", () => {
  test("reads a file of many chunks, plain or packed", async () => {
    const lines = Array.from({ length: 80_000 }, (_, n) => `${n % 7}: M[${n}] := ${n * 7919}\r\n`);
    const text = lines.join("") + "check\n" + TRACE;
    const halves = [text.slice(0, 1001), text.slice(1001)].map((half) =>
      gzipSync(half, { level: 1 }),
    );
    for (const content of [text, Buffer.concat(halves)]) {
      const [long, short] = await collect(saved(content));
      expect(long.columns.writeValues.every((value, id) => value === id * 7919)).toBe(true);
      expect([long.length, long.line(79_999), short.line(0)]).toEqual([80_000, 80_000, 80_002]);
    }
  });

  test.each(["rocket.log", "gem5-x86.log", "version-1.json"])(
    "agrees with parseTraces on %s",
    async (name) => {
      const histories = await collect(pathToFileURL(fixture("formats", name)));
      expect(histories.map(contents)).toEqual(parseTraces(sample(name)).map(contents));
    },
  );

  test.each([
    [`${TRACE}0: M[1] = 1\n`, { line: 3 }],
    ['[[{"kind": "fence"}]]\n[[1]]', { line: 2 }],
    [gzipSync(TRACE).subarray(0, -4), { cause: expect.stringContaining("cut short") }],
  ])("yields earlier traces before it throws, case %#", async (content, error) => {
    const [file, histories] = [saved(content), []];
    await expect(collect(file, {}, histories)).rejects.toMatchObject({
      name: "InputError",
      file,
      ...error,
    });
    expect(histories).toHaveLength(1);
  });

  test("names the cause when there is nothing to read", async () => {
    await expect(collect("missing.axe")).rejects.toThrow("missing.axe: no such file");
    await expect(collect(root)).rejects.toThrow("is a folder");
    await expect(collect(saved(""))).rejects.toThrow("the input has no operations");
    await expect(collect(saved(Buffer.from("28b52ffd00", "hex")))).rejects.toThrow("zstd");
    await expect(collect(undefined)).rejects.toThrow("needs a path");
  });

  test("lets timers run while it waits for standard input", async () => {
    const module = pathToFileURL(join(root, "dist", "src", "formats", "read.js"));
    const script = `import { readTraces } from "${module}";
      setTimeout(() => console.log("tick"), 100);
      for await (const history of readTraces("-")) { console.log("trace"); break; }`;
    const { child, printed } = start(["--input-type=module", "-e", script]);
    await printed("tick");
    child.stdin.write(TRACE);
    expect(await once(child, "exit")).toEqual([0, null]);
  });
});

test.each([
  [{ format: "xml" }, 'unknown format "xml"'],
  [{ adresses: [1, 2] }, 'unknown option "adresses"'],
  [{ addresses: [2, 1] }, "addresses must be"],
  [{ format: "json" }, "line 1: expected a history"],
  [{ format: "gem5" }, "no operations"],
])("the options %j are refused", (options, message) => {
  expect(parseRefusal(TRACE, options)).toContain(message);
});

describe("limits", () => {
  function lowered(limit, value) {
    const real = LIMITS[limit];
    LIMITS[limit] = value;
    onTestFinished(() => void (LIMITS[limit] = real));
  }

  test.each([
    ["operations", "100 operations"],
    ["threads", "100 threads"],
    ["addresses", "100 addresses"],
    ["largeValues", "100 different values"],
  ])("on %s", (limit, message) => {
    lowered(limit, 100);
    const text = (length) =>
      Array.from({ length }, (_, n) => `${n}: M[${n}] := ${-1 - n}\n`).join("");
    expect(parseTraces(text(100))[0].length).toBe(100);
    const refused = `line 101: the trace passes the limit of ${message}`;
    expect(parseRefusal(text(101))).toContain(refused);
    expect(parseRefusal(text(200).replaceAll("-", "0xffffffffffff00"))).toContain(refused);
    if (limit === "threads" || limit === "operations") return;
    expect(parseRefusal(`${text(100)}final M[100] == -101\n`)).toContain(refused);
  });

  test("on unpacked size", async () => {
    lowered("decompressedBytes", 2 ** 20);
    lowered("decompressedBytesInMemory", 2 ** 20);
    const packed = gzipSync(TRACE + `#${" ".repeat(2 ** 16)}\n`.repeat(20));
    expect(parseRefusal(packed)).toContain("unpacks to more than the limit of 1 MiB");
    await expect(collect(saved(packed))).rejects.toThrow("more than the limit of 1 MiB");
  });

  test("on packing that no trace has", async () => {
    lowered("decompressedBytesInMemory", 2 ** 20);
    const packed = saved(gzipSync(TRACE + "\n".repeat(2 ** 22)));
    await expect(collect(packed)).rejects.toThrow("packed over 200 to 1");
  });

  test("on requests behind an unanswered one", () => {
    lowered("waitingRequests", 3);
    const log = `0: load-req 0x8 #0 @1\n${"1: fence-req @2\n1: fence-resp @3\n".repeat(3)}`;
    expect(parseRefusal(log)).toMatch(/^line 1: this request is still open after the limit of 3/);
  });

  test("a line with no end is refused under a cap on memory and time", () => {
    const input = Buffer.concat(Array(4000).fill(gzipSync(Buffer.alloc(2 ** 20, "7"))));
    const args = ["--max-old-space-size=32", bin, "convert", saved(input), "--to", "axe"];
    const { status, stderr } = spawnSync(process.execPath, args, {
      encoding: "utf8",
      timeout: 20_000,
    });
    expect(stderr).toMatch(/:1: the line is longer than the limit of 1 MiB\n$/);
    expect(status).toBe(2);
  });

  test.each([
    " ",
    "#",
    "1",
    "M[",
    ":",
    '"',
    '"\\',
    "0: ",
    "a.",
    "# AXE",
    "fence ",
    "@1 ",
    "D=0x",
    "A=",
    "[",
  ])("a long line, all %j, does not hang", { tags: "sweep" }, (unit) => {
    const line = `x${unit.repeat(Math.floor(2 ** 17 / unit.length))}`;
    const header = " 1: cpu: T0 : 0x1 : ld t1, 0(s0) : MemRead : ";
    for (const format of [undefined, "axe", "gem5", "rocket"]) {
      for (const text of [
        `${line}\n`,
        `${line.slice(1)}!\n`,
        `${header}${line} A=\n`,
        `#AXE ${line}\n`,
        `0: resp ${line}#1@\n`,
      ]) {
        expect(parseRefusal(text, { format }).length).toBeLessThan(400);
      }
    }
  });
});

describe("seqcheck convert", () => {
  test.each([fixture("formats", "forms.axe"), fixture("paper", "tests.axe")])(
    "round-trips %s",
    (file) => {
      const json = seqcheck(["convert", file, "--to", "json"]).stdout;
      const axe = seqcheck(["convert", "-", "--to", "axe"], { input: json }).stdout;
      expect(seqcheck(["convert", "-", "--to", "JSON"], { input: axe }).stdout).toBe(json);
      const names = parseTraces(readFileSync(file)).map(({ name }) => name);
      expect(JSON.parse(json).map(({ name }) => name)).toEqual(names);
    },
  );

  test("writes a script for each trace, and DIMACS for one only", () => {
    const convert = (to, input) =>
      seqcheck(["convert", "-", "--to", to, "--model", "TSO"], { input });
    expect(convert("smt2", TRACE + TRACE).stdout).toMatch(
      /model tso[^]*\(check-sat\)\n\(reset\)\n[^]*\(check-sat\)\n$/,
    );
    expect(convert("dimacs", TRACE).stdout).toMatch(/^p cnf \d+ \d+$/m);
    expect(convert("dimacs", TRACE + TRACE)).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(":3: a second trace"),
    });
  });

  test("warns on standard error", () => {
    const { status, stdout, stderr } = seqcheck(["convert", "-", "--to", "axe"], {
      input: `Title\n${TRACE}`,
    });
    expect([status, stdout]).toEqual([0, `# Title\n${TRACE}`]);
    expect(stderr).toMatch(/^seqcheck: warning: .*:1: took "Title" for a title/);
  });

  test("prints whole JSON for the traces before a bad line", () => {
    const { status, stdout } = seqcheck(["convert", "-", "--to", "json"], {
      input: `${TRACE}${TRACE}?`,
    });
    expect([status, JSON.parse(stdout).length]).toEqual([2, 2]);
  });

  test.each([
    ["text", TRACE],
    ["gzip", gzipSync(TRACE, { finishFlush: constants.Z_SYNC_FLUSH })],
  ])("answers %s on a pipe that stays open", async (_, input) => {
    const { child, printed } = start([bin, "convert", "-", "--to", "axe"]);
    child.stdin.write(input);
    await printed(TRACE);
    expect(child.exitCode).toBeNull();
  });

  test.each([
    [["-"], "--to needs one of"],
    [["--to", "axe"], "convert needs one FILE"],
    [["-", "--to", "axe", "--addresses", "9-1"], "--addresses needs LO-HI"],
  ])("refuses %j", (args, message) => {
    expect(seqcheck(["convert", ...args], { input: TRACE })).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });
});
