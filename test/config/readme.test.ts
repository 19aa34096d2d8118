import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { ROOT } from "./files.ts";

const read = (file) => readFileSync(path.join(ROOT, file), "utf8");
const anchorsOf = (file) =>
  [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

test("the README's robot is the one that the tests simulate and run live, in at most 30 lines", () => {
  const [, example] = /```yaml\n([^`]*)```/.exec(read("README.md"));
  expect(example).toBe(read("examples/cart.yaml"));
  expect(example.trimEnd().split("\n").length).toBeLessThanOrEqual(30);
});

test("every link in the manual leads somewhere", () => {
  const pages = readdirSync(path.join(ROOT, "docs")).filter((name) => name.endsWith(".md"));
  const links = ["README.md", "CHANGELOG.md", ...pages.map((name) => `docs/${name}`)].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
      page,
      target: file ? path.join(path.dirname(page), file) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(40);
  const broken = ({ target, anchor }) =>
    !existsSync(path.join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  expect(links.filter(broken)).toEqual([]);
});
