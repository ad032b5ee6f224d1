import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/paths.js";
import { followPage } from "./examples.js";

const pagesIn = (folder) =>
  readdirSync(join(root, folder))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `${folder}/${name}`);
const pages = ["README.md", "CONTRIBUTING.md", ...pagesIn("docs"), ...pagesIn("benchmarks")];
const proseOf = (path) => readFileSync(path, "utf8").replace(/^```[^]*?^```/gm, "");

test.each(pages.filter((page) => readFileSync(join(root, page), "utf8").includes("```console")))(
  "the commands of %s print what it shows",
  { tags: "sweep" },
  (page) => {
    expect(followPage(page)).toBeGreaterThan(0);
  },
);

test.each(pages)("every link in %s leads somewhere", (page) => {
  const anchorsOf = (path) =>
    [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = [...proseOf(join(root, page)).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const path = file ? join(root, dirname(page), file) : join(root, page);
    return !existsSync(path) || (anchor !== "" && !anchorsOf(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
