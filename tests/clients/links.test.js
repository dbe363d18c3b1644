import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { CHECKOUT, PAGES, parsePage } from "./manual.js";

/** As GitHub makes them of the headings. */
function anchorsOf(page) {
  const headings = [...page.prose.matchAll(/^#+ (.*)/gm)].map((match) => match[1].toLowerCase());
  return headings.map((heading) => heading.replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-"));
}

/** Those within the checkout, each with the path that it leads to. */
function linksOf(page) {
  const targets = [...page.prose.replace(/`[^`]*`/g, "").matchAll(/\]\(([^)\s]+)/g)].map((match) => match[1]);
  return targets
    .filter((target) => !/^[a-z]+:/.test(target))
    .map((target) => {
      const [file, anchor] = target.split("#");
      return { target, anchor, path: file ? join(dirname(page.path), file) : page.path };
    });
}

function brokenLinks(page) {
  function resolves({ path, anchor }) {
    if (!anchor) return existsSync(join(CHECKOUT, path));
    const linked = [page, ...PAGES].find((other) => other.path === path);
    return linked && anchorsOf(linked).includes(anchor);
  }
  return linksOf(page)
    .filter((link) => !resolves(link))
    .map((link) => `${page.path}: ${link.target}`);
}

test("every relative link and anchor of the manual resolves", () => {
  assert.deepEqual(PAGES.flatMap(brokenLinks), []);
});

test("the README links every page", () => {
  const [readme, ...pages] = PAGES;
  const linked = linksOf(readme).map((link) => link.path);
  assert.deepEqual(
    pages.map((page) => page.path).filter((path) => !linked.includes(path)),
    [],
  );
});

test("a missing file and a missing anchor are found", () => {
  const markdown = "# Here's `/it`\n[a](#heres-it) [b](../README.md) [c](gone.md) [d](../README.md#gone)";
  assert.deepEqual(brokenLinks(parsePage("docs/a.md", markdown)), [
    "docs/a.md: gone.md",
    "docs/a.md: ../README.md#gone",
  ]);
});
