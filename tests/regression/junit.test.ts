import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { JunitFile } from "../../src/regression/junit.js";
import { BUFFERED, DAMAGED, GOOD, project } from "./support.js";

const hasPython = spawnSync("python3", ["-c", "import pyexpat"]).status === 0;

/** The tree that an independent parser finds. */
function parseXml(path) {
  const script = `
import json, sys, xml.etree.ElementTree as tree
plain = lambda node: {**node.attrib, "tag": node.tag, "text": node.text, "children": [plain(child) for child in node]}
print(json.dumps(plain(tree.parse(sys.argv[1]).getroot())))`;
  const { stdout, stderr } = spawnSync("python3", ["-c", script, path], { encoding: "utf8" });
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

test.skipIf(!hasPython)("the report is valid whatever the names hold", () => {
  const name = `<a href="x">&amp; ]]> 'é😀' \x01\x1b\uffff`;
  const { run, path } = project({ "t/a&<b>.axe": `# ${name}\n${BUFFERED}${GOOD}${DAMAGED}` });
  expect(run(["t", "--jobs", "1", "--junit", "out/r.xml"]).status).toBe(2);
  const root = parseXml(path("out/r.xml"));
  const [suite] = root.children;
  for (const node of [root, suite])
    expect(node).toMatchObject({ tests: "3", failures: "1", errors: "1" });
  expect(suite.children).toMatchObject([
    {
      classname: "t/a&<b>.axe",
      name: `t/a&<b>.axe, trace 0 (<a href="x">&amp; ]]> 'é😀' \\x01\\x1b\\uffff) under sc`,
      children: [
        {
          tag: "failure",
          text: expect.stringMatching(
            /M\[0\] := 1[^]*replay: seqcheck test 't\/a&<b>.axe' --index 0/,
          ),
        },
      ],
    },
    { children: [] },
    { children: [{ tag: "error", message: expect.stringContaining("t/a&<b>.axe:11: ") }] },
  ]);
});

test.skipIf(!hasPython)(
  "the report is whole at every flush, and has an error until it is closed",
  () => {
    const path = project().path("r.xml");
    const report = new JunitFile(path, "seqcheck");
    report.add({ status: "pass", file: "\ud800é", index: 0, model: "sc" });
    report.flush();
    expect(parseXml(path)).toMatchObject({ tests: "2", errors: "1" });
    report.add({ status: "unknown", seed: 3, name: "a run", model: "sc", message: "no verdict" });
    report.close();
    expect(parseXml(path).children[0]).toMatchObject({
      tests: "2",
      errors: "1",
      children: [{ children: [] }, { children: [{ tag: "error", type: "unknown" }] }],
    });
  },
);
