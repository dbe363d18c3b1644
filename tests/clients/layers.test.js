// The source keeps to the layers that docs/architecture.md describes.

import assert from "node:assert/strict";
import { test } from "node:test";
import { definerOf, moduleOf, readModules } from "./modules.js";

/** The parts of a folder, from the bottom up. Each may use only those before it. `mod` is its mod.rs. */
const LAYERS = {
  "": "http_client formats profiles catalog blocking graphql demo server cli mod main",
  catalog: `error resources store model settings changes access derived read rules validation handle reader
            write policies operations review worklists feed transfer jobs harvests dois maintenance open mod`,
  formats: "json input mapping model output format description standards registry mod",
  server: "http oidc state middleware graphql graphiql rda oai web downloads desk monitoring mod listen",
  graphql: "execution types mutation schema prepare mod",
};
const MOST_LOOSE_FILES = 8;
const MOST_SQL = 280;

const modules = readModules();
const within = (folder, all = modules) => all.filter((module) => module.file.startsWith(folder && `${folder}/`));
const depthOf = (folder) => folder.split("/").filter(Boolean).length;
const partOf = (folder, module) => module.path[depthOf(folder)] ?? "mod";

/** Each use of one part of a folder by another, as `[file, its part, the part that it uses]`. */
function usesWithin(folder, all = modules) {
  const own = within(folder, all);
  return own.flatMap((module) =>
    module.uses
      .map((path) => definerOf(all, path))
      .filter((used) => own.includes(used) && partOf(folder, used) !== partOf(folder, module))
      .map((used) => [module.file, partOf(folder, module), partOf(folder, used)]),
  );
}

function usesOfHigherLayers(folder, order, all = modules) {
  const upwards = usesWithin(folder, all).filter(([, from, to]) => order.indexOf(to) > order.indexOf(from));
  return [...new Set(upwards.map(([file, , to]) => `${file} uses ${to}`))];
}

/** The subfolders that lead back to themselves through other parts of the folder. */
function subfoldersInCircles(folder, all = modules) {
  const uses = usesWithin(folder, all);
  const nested = within(folder, all).filter((module) => module.file.split("/").length > depthOf(folder) + 1);
  return [...new Set(nested.map((module) => partOf(folder, module)))].filter((start) => {
    const reached = new Set([start]);
    for (const part of reached) for (const [, from, to] of uses) if (from === part) reached.add(to);
    return uses.some(([, from, to]) => to === start && reached.has(from));
  });
}

for (const [folder, layers] of Object.entries(LAYERS)) {
  test(`the layers of src/${folder} point one way`, () => {
    const order = layers.split(/\s+/);
    assert.deepEqual(new Set(within(folder).map((module) => partOf(folder, module))), new Set(order));
    assert.deepEqual(usesOfHigherLayers(folder, order), []);
  });
}

test("no folder is in a circle of imports", () => {
  const folders = new Set(modules.map((module) => module.file.split("/").slice(0, -1).join("/")));
  const circular = [...folders].flatMap((folder) => subfoldersInCircles(folder).map((part) => `${folder}/${part}`));
  assert.deepEqual(circular, []);
});

test("a wrong import is found, also through a re-export and in a full path", () => {
  const sample = (text) =>
    Object.entries({
      "lib.rs": "mod high; mod low; pub use high::Thing;",
      "high/mod.rs": "use crate::low::Part;",
      "low/mod.rs": text,
    }).map(([file, code]) => moduleOf(file, code));
  for (const text of ["use super::{high::{Thing}};", "use crate::Thing;", "fn f(_: crate::high::Thing) {}"]) {
    assert.deepEqual(usesOfHigherLayers("", ["low", "high", "mod"], sample(text)), ["low/mod.rs uses high"]);
    assert.deepEqual(subfoldersInCircles("", sample(text)), ["high", "low"]);
  }
  assert.deepEqual(subfoldersInCircles("", sample("// use crate::Thing;")), []);
});

// A method needs no import, so one that is added from a higher layer would get past the tests above.
test("a type of the catalog has its methods in its own layer", () => {
  const misplaced = modules.flatMap((module) =>
    Array.from(module.code.matchAll(/^impl(?:<[^>]*>)? (\w+)(?:<[^>]*>)? \{/gm))
      .flatMap(([, type]) => module.imports.filter((path) => path.at(-1) === type))
      .filter((path) => path[0] === "catalog" && definerOf(modules, path).path[1] !== module.path[1])
      .map((path) => `${module.file} adds methods to ${path.at(-1)}`),
  );
  assert.deepEqual(misplaced, []);
});

for (const [folder, crates] of Object.entries({
  catalog: /\b(async_graphql|clap|axum)::/,
  formats: /\b(sea_orm|clap|axum)::/,
})) {
  test(`src/${folder} uses no library of another layer`, () => {
    assert.deepEqual(
      within(folder)
        .filter((module) => crates.test(module.code))
        .map((module) => module.file),
      [],
    );
  });
}

for (const folder of ["catalog", "formats", "server"]) {
  test(`src/${folder} has at most ${MOST_LOOSE_FILES} loose files`, () => {
    const loose = within(folder)
      .map((module) => module.file)
      .filter((file) => file.split("/").length === 2);
    assert.ok(loose.length <= MOST_LOOSE_FILES, loose.join(", "));
  });
}

test(`sql! is used at most ${MOST_SQL} times`, () => {
  const count = modules.flatMap((module) => module.code.match(/\bsql!/g) ?? []).length;
  assert.ok(count <= MOST_SQL, `it is used ${count} times: write plain reads and writes with the SeaORM entities`);
});
