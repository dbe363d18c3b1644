// The same seeded requests, to a server with the cache and to one without.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fractionsFrom } from "./random.js";
import { ask, openArchive, post } from "./server.js";

const STEPS = 120;
const RECORD =
  "id name version lifecycle accessRights file { url } attributions { agent { name } } dataset { title project { name } }";

function randomFrom(seed) {
  const fraction = fractionsFrom(seed);
  return (options) => options[Math.floor(fraction() * options.length)];
}

/** The first has its count stored, and the second is counted row by row. */
const records = (name, filter = "") =>
  `${name}: records(filter: {${filter}}) { totalCount } ${name}Counted: records(filter: {${filter} nameContains: ""}) { totalCount }`;

function assertCountsAgree(value) {
  for (const [key, inner] of Object.entries(value ?? {})) {
    if (key.endsWith("Counted")) assert.deepEqual(value[key.slice(0, -"Counted".length)], inner, key);
    else if (typeof inner === "object") assertCountsAgree(inner);
  }
}

test("a project that arrives under an embargo never shows, not even within the lease", async (t) => {
  const archive = await openArchive();
  t.after(() => archive.close());
  const server = await archive.serve();
  const look = () => ask(server, undefined, "{ records(last: 1) { totalCount nodes { id } } }");
  const before = await look();
  let isDone = false;
  const writing = (async () => {
    for (let number = 0; number < 5; number++) {
      const project = { __id: `p${number}`, name: "P", permissions: "embargo" };
      await archive.importJson({ project, datasets: [{ __id: `d${number}` }], records: [{ __id: `r${number}` }] });
    }
  })().finally(() => {
    isDone = true;
  });
  const seen = new Set();
  while (!isDone) seen.add(JSON.stringify(await look()));
  await writing;
  assert.deepEqual([...seen], [JSON.stringify(before)]);
  assert.ok((await ask(server, server.token, '{ record(id: "r4") { id } }')).record);
});

for (const [seed, bytes] of [
  [1, "100000000"],
  [2, "40000"],
]) {
  test(`a cache of ${bytes} bytes changes no answer`, async (t) => {
    const archive = await openArchive();
    t.after(() => archive.close());
    const [cached, plain] = [await archive.serve("--cache-bytes", bytes), await archive.serve("--cache-bytes", "0")];
    const all = await ask(
      plain,
      plain.token,
      "{ projects { nodes { id } } datasets { nodes { id } } records(first: 99) { nodes { id } } persons { nodes { id } } }",
    );
    const [projects, datasets, ids, persons] = Object.values(all).map(({ nodes }) => nodes.map(({ id }) => id));
    const editor = await archive.createToken("editor", "editor", "--project", projects[0]);
    const reader = await archive.createToken("reader", "reader", "--dataset", datasets.at(-1));
    const pick = randomFrom(seed);
    const drafts = ["new-1", "new-2", "new-3"];
    const writes = [
      (step) => `updateRecord(id: "${pick(ids)}", patch: {label: {lang: "en", value: "Label ${step}"}})`,
      () => `updateRecord(id: "${pick(ids)}", patch: {accessRights: ${pick(["OPEN", "RESTRICTED"])}})`,
      () => `moveRecord(id: "${pick(ids)}", dataset: "${pick(datasets)}")`,
      () => `tombstone(id: "${pick(ids)}", reason: "Gone")`,
      () => `createRecord(input: {id: "${pick(drafts)}", dataset: "${pick(datasets)}"})`,
      () => `delete(id: "${pick(drafts)}")`,
      (step) => `updatePerson(id: "${pick(persons)}", patch: {familyNames: "Name ${step}"})`,
      (step) => `updateDataset(id: "${pick(datasets)}", patch: {title: "Title ${step}"})`,
      () =>
        `updateProject(id: "${pick(projects)}", patch: {accessRights: ${pick(["OPEN", "EMBARGOED"])}, embargoUntil: null})`,
    ];
    let written = 0;
    for (let step = 0; step < STEPS; step++) {
      const { errors } = await post(cached, cached.token, `mutation { ${pick(writes)(step)} { id } }`);
      written += errors ? 0 : 1;
      const page = pick(["first: 3", "last: 2", "first: 99", "first: 2, orderBy: {direction: DESC}"]);
      const query = `{ record(id: "${pick([...ids, ...drafts])}") { ${RECORD} }
        ${records("all")} ${records("ofProject", `project: "${pick(projects)}"`)} ${records("ofDataset", `dataset: "${pick(datasets)}"`)}
        projects { nodes { ${records("own")} datasets { nodes { ${records("own")}
          records(${page}) { pageInfo { hasNextPage hasPreviousPage endCursor } nodes { ${RECORD} } } } } } } }`;
      const token = pick([undefined, undefined, editor, reader, cached.token]);
      const [found, expected] = [await ask(cached, token, query), await ask(plain, token, query)];
      assert.deepEqual(found, expected, `step ${step}`);
      assertCountsAgree(found);
    }
    assert.ok(written > STEPS / 2, `only ${written} writes went through`);
  });
}
