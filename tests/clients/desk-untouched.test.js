// Saving an untouched form changes nothing, on entities from the real files.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { WITH_CORPUS } from "./contract.js";
import { openDesk } from "./desk.js";

const desk = openDesk();
const FILES =
  "dasch-v1 dasch-v2 dcat-us livewire latimer-core/nhm-london.json latimer-core/fmnh-accession.json opends/virtual-collections/bumblebee.json opends/specimens/example.json spreadsheets/atom-isad.csv spreadsheets/collectionbuilder.csv spreadsheets/puma.csv".split(
    " ",
  );
const LISTS = "umbrellaProjects projects datasets collections records persons organizations".split(" ");

/** The paths to the texts of a value, without indexes. A text that a browser could alter counts as another path. */
function traitsOf(value, path) {
  if (value === null) return [];
  if (typeof value !== "object") return [`${path} ${/[\r\n]/.test(value)} ${/^\s|\s$|[^\P{Cc}\n]/u.test(value)}`];
  return Object.entries(value).flatMap(([key, part]) =>
    traitsOf(part, Array.isArray(value) || path.endsWith("xtras") ? path : `${path}.${key}`),
  );
}

/** Each entity that has a trait which none before it has, or with FONDS_EVERY_ENTITY every one. */
async function chooseEntities() {
  const [ids, known] = [[], new Set()];
  for (const list of LISTS) {
    for (let after = null, more = true; more; ) {
      const query = `query ($after: String) { ${list}(first: 1000, after: $after) { pageInfo { hasNextPage endCursor } nodes { id asPatch permissions { canUpdate } } } }`;
      const { nodes, pageInfo } = (await desk.ask(query, { after }))[list];
      for (const { id, asPatch } of nodes.filter((node) => node.permissions.canUpdate)) {
        const count = known.size;
        for (const trait of traitsOf(asPatch, list)) known.add(trait);
        if (known.size > count || process.env.FONDS_EVERY_ENTITY) ids.push(id);
      }
      ({ endCursor: after, hasNextPage: more } = pageInfo);
    }
  }
  return ids;
}

test("saving an untouched form changes nothing", WITH_CORPUS, async (t) => {
  for (const file of FILES) await desk.archive.run("import", join(process.env.FONDS_CORPUS, "data", file));
  const [ids, page] = [await chooseEntities(), await desk.page(t, "admin")];
  const lastBatch = () => desk.ask("{ batches(last: 1) { nodes { id } } }");
  const before = await lastBatch();
  assert.ok(ids.length > 50, `${ids.length} entities`);
  t.diagnostic(`${ids.length} entities`);
  await page.goto(desk.url(""));
  for (const id of ids) {
    // The browser parses the form and collects its values, which is what could alter them. It need not draw it.
    const landed = await page.evaluate(
      async (url) => {
        const form = new DOMParser()
          .parseFromString(await (await fetch(url)).text(), "text/html")
          .querySelector("main form");
        const body = new URLSearchParams(
          [...new FormData(form)].map(([name, value]) => [name, value.replace(/\r?\n/g, "\r\n")]),
        );
        return (await fetch(url, { method: "POST", body })).url;
      },
      desk.url(`/edit?${new URLSearchParams({ id })}`),
    );
    assert.match(landed, /done=unchanged$/, id);
  }
  assert.deepEqual(await lastBatch(), before);
});
