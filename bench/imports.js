// What an import costs others, and how its own cost grows with rules and with nesting.

import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { projectFile, writeArchive } from "./archive.js";
import { ask } from "./processes.js";
import { figure, table, times } from "./report.js";
import { createStore } from "./store.js";

/**
 * @typedef {import("./archive.js").Size} Size
 * @typedef {import("./store.js").Store} Store
 */

/** Between two edits, in ms. */
const PAUSE = 50;
const MOST_RECORDS = 5000;
const FEW = 10;

const OTHER_PROJECT = `mutation {
  createProject(input: { id: "other" }) { id }
  createDataset(input: { id: "other-dataset", project: "other" }) { id }
  createRecord(input: { id: "other-record", dataset: "other-dataset" }) { id } }`;
const EDIT = `mutation($text: String!) {
  updateRecord(id: "other-record", patch: { label: [{ lang: "en", value: $text }] }) { id } }`;
const RULE = `rule: { type: EQUALS, key: "$.publisher", value: "Valley Archive" }`;

/**
 * Only on PostgreSQL, since on SQLite an edit waits for the whole import.
 * @param {Size} size
 * @param {string} folder
 */
async function editBesideImport(size, folder) {
  const [store, archive] = [await createStore("postgres", "beside", folder), join(folder, "beside")];
  await writeArchive(size, archive);
  const server = await store.start();
  await ask(server, OTHER_PROJECT, {}, store.token);
  let isImporting = true;
  const importing = store.fonds("import", archive).finally(() => {
    isImporting = false;
  });
  const waits = /** @type {number[]} */ ([]);
  while (isImporting) {
    const start = performance.now();
    await ask(server, EDIT, { text: `label ${waits.length}` }, store.token);
    waits.push(performance.now() - start);
    await sleep(PAUSE);
  }
  const { seconds } = await importing;
  waits.sort((a, b) => a - b);
  const at = (/** @type {number} */ share) => figure(Number(waits[Math.floor(share * (waits.length - 1))]));
  const columns = ["Records", "The import, s", "Edits", "p50, ms", "p99, ms", "The longest, ms"];
  const row = table("Edits in another project during an import", columns);
  row(figure(size.records), figure(seconds), figure(waits.length), at(0.5), at(0.99), at(1));
  await server.stop();
  await Promise.all([store.drop(), rm(archive, { recursive: true })]);
}

/**
 * Each prepares an import of one project, and gives its file.
 * @type {Record<string, (store: Store, size: Size, count: number) => Promise<object>>}
 */
const CASES = {
  async "rules that every record meets"(store, size, count) {
    const create = (/** @type {number} */ number) =>
      `c${number}: createCollection(publish: true, input: { name: "Rule ${number}", ${RULE} }) { id }`;
    await store.fonds(
      "query",
      `mutation { ${Array.from({ length: count }, (_, number) => create(number)).join(" ")} }`,
    );
    return projectFile(size, 0);
  },
  async "parents of a collection that has every record"(_, size, count) {
    const file = projectFile(size, 0);
    const collection = (/** @type {string} */ id, /** @type {object} */ members) => ({
      __id: id,
      __type: "Collection",
      name: id,
      ...members,
    });
    const parents = Array.from({ length: count }, (_, number) =>
      collection(`parent${number}`, { collections: ["all"] }),
    );
    return { ...file, collections: [collection("all", { records: file.records.map((one) => one.__id) }), ...parents] };
  },
};

/**
 * @param {string[]} engines
 * @param {Size} size
 * @param {string} folder
 */
export async function imports(engines, size, folder) {
  const small = { ...size, projects: 1, datasets: 5, agents: 50, records: Math.min(size.records, MOST_RECORDS) };
  const columns = ["Database", `${figure(small.records)} records, with`, `${FEW}: s`, `${10 * FEW}: s`, "Ratio"];
  const row = table("An import among rules and nested collections", columns);
  const file = join(folder, "project.json");
  for (const engine of engines) {
    for (const [name, prepare] of Object.entries(CASES)) {
      const seconds = [];
      for (const count of [FEW, 10 * FEW]) {
        const store = await createStore(engine, "nested", folder);
        await writeFile(file, JSON.stringify(await prepare(store, small, count)));
        seconds.push((await store.fonds("import", file)).seconds);
        await store.drop();
      }
      row(engine, name, ...seconds.map(figure), times(Number(seconds[1]) / Number(seconds[0])));
    }
  }
  if (engines.includes("postgres")) await editBesideImport(size, folder);
}
