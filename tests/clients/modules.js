// Reads which Rust modules of src/ use which others.

import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const SOURCE = fileURLToPath(new URL("../../src/", import.meta.url));
const COMMENTS_AND_TEXTS = /\/\/.*|r#"[\s\S]*?"#|"(?:\\[\s\S]|[^"\\])*"|'(?:\\.|[^'\\])'/g;

/** The paths in a tree of imports: `a::{b, c::d}` gives `[a, b]` and `[a, c, d]`. */
function pathsIn(tree) {
  const [paths, open] = [[], []];
  let path = [];
  for (const token of `${tree.replace(/ as \w+/g, "")},`.match(/\w+|[{},*]/g)) {
    if (token === "{") {
      open.push(path);
    } else if (token === "," || token === "}") {
      if (path.length > (open.at(-1)?.length ?? 0)) paths.push(path.filter((name) => name !== "self"));
      if (token === "}") open.pop();
      path = open.at(-1) ?? [];
    } else {
      path = [...path, token];
    }
  }
  return paths;
}

/** A module, from its file's name and text. `uses` are the full paths of all that it names in the crate. */
export function moduleOf(file, text) {
  const path = file
    .replace(/(^lib|\/mod)?\.rs$/, "")
    .split("/")
    .filter(Boolean);
  const code = text.replace(COMMENTS_AND_TEXTS, "").replace(/#\[cfg\(test\)\]\s*mod \w+ \{[\s\S]*/, "");
  const children = Array.from(code.matchAll(/\bmod (\w+);/g), ([, name]) => name);
  function full([first, ...rest], from = path) {
    if (first === "crate") return rest;
    if (first === "super") return rest[0] === "super" ? full(rest, from.slice(0, -1)) : [...from.slice(0, -1), ...rest];
    return children.includes(first) ? [...path, first, ...rest] : undefined;
  }
  const fullPaths = (paths) => paths.map((one) => full(one)).filter(Boolean);
  const imports = Array.from(code.matchAll(/\buse ([^;]+);/g)).flatMap(([, tree]) => pathsIn(tree));
  const inline = code.replace(/\buse [^;]+;|\bpub\([^)]*\)/g, "").match(/\b(crate|super)(::\w+)+/g) ?? [];
  return {
    file,
    path,
    code,
    imports: fullPaths(imports),
    uses: fullPaths([...imports, ...inline.map((one) => one.split("::"))]),
  };
}

export function readModules() {
  const files = readdirSync(SOURCE, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".rs"));
  return files.map((file) => moduleOf(file, readFileSync(SOURCE + file, "utf8")));
}

/** Follows re-exports to the module that defines what a path names. */
export function definerOf(modules, path) {
  const isAbove = (module) => module.path.every((name, at) => name === path[at]);
  const module = modules.filter(isAbove).reduce((a, b) => (a.path.length >= b.path.length ? a : b));
  const source = module.imports.find((one) => one.at(-1) === path[module.path.length]);
  return source && source.join() !== path.join() ? definerOf(modules, source) : module;
}
