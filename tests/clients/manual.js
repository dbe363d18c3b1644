// The pages of the manual, taken apart. docs/development.md describes the marks on their blocks.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));

const FENCED = /^(?<indent>[ >]*)(?<fence>`{3,}|~{3,})(?<info>.*)\n(?<body>[\s\S]*?)^[ >]*\k<fence> *$/gm;

/** A block's `mark` is what follows the language on its first line, and `prose` is all outside the blocks. */
export function parsePage(path, markdown) {
  const blocks = [...markdown.matchAll(FENCED)].map(({ index, groups: { indent, info, body } }) => {
    const [language, ...words] = info.trim().split(" ");
    const line = markdown.slice(0, index).split("\n").length;
    return { line, language, mark: words.join(" "), text: body.replace(new RegExp(`^${indent}`, "gm"), "") };
  });
  return { path, blocks, prose: markdown.replace(FENCED, "") };
}

export const readPage = (path) => parsePage(path, readFileSync(join(CHECKOUT, path), "utf8"));

export const PAGES = ["README.md", ...readdirSync(join(CHECKOUT, "docs")).map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith(".md"))
  .map(readPage);
