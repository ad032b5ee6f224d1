import { existsSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { verify } from "../../src/explain/verify.js";
import { Program } from "../../src/formats/instructions/elf.js";
import { parseTraces } from "../../src/formats/parse.js";
import { readTraces } from "../../src/formats/read.js";
import { InputError } from "../../src/history/input-error.js";
import { decodeBits } from "../../src/isa/riscv/bits.js";
import { decodeRiscv } from "../../src/isa/riscv/gem5-text.js";
import { corpus, hasCorpus } from "../support/paths.js";
import { verdict } from "./support.js";

const unpacked = (...path) => gunzipSync(readFileSync(corpus(...path)));
const rowsOf = (...path) =>
  hasCorpus
    ? readFileSync(corpus(...path), "utf8")
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line))
    : [];
const modelOf = (name) =>
  /^(?:arm|lse)/.test(name) ? "armv8" : name.startsWith("x86") ? "tso" : "rvwmo";

function optionsOf(name) {
  const path = corpus("gem5-programs", `${name}.elf.gz`);
  return existsSync(path) ? { program: readFileSync(path) } : {};
}

describe.skipIf(!hasCorpus)("the corpus", { tags: "sweep" }, () => {
  test.each(["riscv-timing-stack", "arm-timing-race", "lse-timing-stack", "x86-timing-race"])(
    "%s is consistent, with its program and without",
    async (name) => {
      const log = unpacked("gem5-programs", `${name}.log.gz`);
      expect(await verdict(log, "sc")).toBe("consistent");
      expect(await verdict(log, modelOf(name), optionsOf(name))).toBe("consistent");
    },
  );

  test("in arm-o3-ring, four loads with acquire pass their threads' stores with release", async () => {
    const [log] = parseTraces(
      unpacked("gem5-programs", "arm-o3-ring.log.gz"),
      optionsOf("arm-o3-ring"),
    );
    const { violation } = await check(log, { model: "armv8" });
    const names = violation.operations.map((id) => log.instruction(id).text.split(" ")[0]);
    expect(new Set(names)).toEqual(new Set(["stlr", "ldar"]));
  });

  test.each(
    ["gem5-programs", "spike"].flatMap((folder) =>
      rowsOf(folder, "planted.jsonl")
        .filter(({ file }) => /o3-life|timing-ring|-4/.test(file))
        .map((row) => ({ folder, ...row })),
    ),
  )(
    "the violation planted on line $line of $file is found",
    async ({ folder, file, line, text }) => {
      const name = file.replace(".log.gz", "");
      const lines = unpacked(folder, file).toString().split("\n");
      const [log] = parseTraces(lines.with(line - 1, text).join("\n"), optionsOf(name));
      const { violation } = await check(log, { model: modelOf(name) });
      expect(violation.operations.map((id) => log.line(id))).toContain(line);
    },
  );

  test("a counting barrier orders too little if its counter may start at any value", async () => {
    const { file, line, text } = rowsOf("gem5-programs", "planted.jsonl").find((row) =>
      row.file.startsWith("riscv-timing-life"),
    );
    const lines = unpacked("gem5-programs", file).toString().split("\n");
    const planted = lines.with(line - 1, text).join("\n");
    expect(await verdict(planted, "rvwmo", optionsOf("riscv-timing-life"))).toBe("inconsistent");
    const [log] = parseTraces(planted);
    const result = await check(log, { model: "rvwmo" });
    expect(result.verdict).toBe("consistent");
    expect(verify(log, result)).toBe(true);
  });

  test("the bits of each RISC-V instruction decode as gem5's text of it does", () => {
    const program = new Program(unpacked("gem5-programs", "riscv-timing-race.elf.gz"), "");
    const log = unpacked("gem5-programs", "riscv-timing-race.log.gz").toString();
    const lines = new Map(
      [...log.matchAll(/: (0x\w+) @\S+ {4}: (\w+) ?([^:\n]*)/g)].map(([, pc, ...text]) => [
        pc,
        text,
      ]),
    );
    const essence = ({ kind, target, data, width, marks, sources, length }) => {
      const used = [...new Set(sources)].filter((source) => source % 65 !== 0).sort();
      return { kind, target: target % 65, data, width, marks, used, length };
    };
    expect(lines.size).toBeGreaterThan(3000);
    for (const [pc, [mnemonic, operands]] of lines) {
      if (mnemonic === "ecall") continue;
      const fromText = decodeRiscv({ mnemonic, operands: operands.trim(), macro: "" });
      const fromBits = decodeBits(program.valueAt(Number(pc), 4), 64);
      expect(essence(fromBits), `${mnemonic} ${operands}`).toEqual(essence(fromText));
    }
  });

  test.each(
    rowsOf("misread", "cases.jsonl").filter(
      ({ topic, file }) => /instructions|readers/.test(topic) && /\.(?:log|dasm|csv)$/.test(file),
    ),
  )("$file: $why", async ({ file, args, expect: outcomes }) => {
    const flag = (name) => (args.includes(name) ? args[args.indexOf(name) + 1] : undefined);
    const messages = [];
    const options = {
      addresses: flag("--addresses")?.split("-").map(Number),
      initial: flag("--initial"),
      program: flag("--program") && corpus("misread", flag("--program")),
      onWarning: (message) => messages.push(message),
    };
    const paths = args.includes("--join") ? [file, args[0]] : [file];
    const found = await readTraces(
      paths.map((path) => corpus("misread", path)),
      options,
    )
      .next()
      .then(
        async ({ value }) => (await check(value, { model: flag("--model") ?? "sc" })).verdict,
        (error) => (error instanceof InputError ? "refused" : error),
      );
    const isWarned = messages.length > 0 && outcomes.includes(`${found}+warning`);
    expect(outcomes).toContain(isWarned ? `${found}+warning` : found);
  });
});
