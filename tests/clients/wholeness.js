// Holds all that a write keeps in step against the entities themselves.

import assert from "node:assert/strict";
import { times, WORDS } from "./invented.js";
import { pollUntil } from "./poll.js";
import { ask } from "./server.js";

const ENTITY = "id name version lifecycle versions(first: 1000) { nodes { version } }";
const ROLL_UPS = "records { totalCount } typeOfData(source: COMPUTED) licenses(source: COMPUTED) { uri recordCount }";
const DECLARED = "declared: licenses(source: DECLARED) { uri }";
const LISTS = {
  projects: `${ENTITY} ${ROLL_UPS} collections { nodes { id lifecycle } }`,
  datasets: `${ENTITY} ${ROLL_UPS} ${DECLARED} project { id }`,
  collections: `${ENTITY} ${ROLL_UPS} ${DECLARED} childCount collections { nodes { id lifecycle } }
    contents: records(first: 1000, recursive: true) { nodes { id } }`,
  records: `${ENTITY} typeOfData license { uri } dataset { id } project { id }`,
  persons: ENTITY,
};

/** All pages of a list, as an admin. */
export async function readAll(server, list, selection, condition = "") {
  const query = `query ($after: String) {
    list: ${list}(first: 1000, after: $after, ${condition}) { nodes { ${selection} } pageInfo { hasNextPage endCursor } }
  }`;
  const all = [];
  for (let page = { hasNextPage: true }; page.hasNextPage; ) {
    const { nodes, pageInfo } = (await ask(server, server.token, query, { after: page.endCursor })).list;
    all.push(...nodes);
    page = pageInfo;
  }
  return all;
}

const isActive = (entity) => entity.lifecycle === "ACTIVE";
const isLiving = (entity) => entity.lifecycle !== "TOMBSTONE";
const idsOf = (entities) => entities.map((entity) => entity.id).sort();
const upTo = (version) => times(version, (number) => number + 1);

function assertHistoryAndLogAgree(entities, changes) {
  const logged = new Map();
  for (const { entityId, action, version } of changes) {
    if (action === "DELETED") logged.delete(entityId);
    else logged.set(entityId, [...(logged.get(entityId) ?? []), version]);
  }
  assert.deepEqual([...logged.keys()].sort(), idsOf(entities), "the entities in the change log");
  for (const { id, version, versions } of entities) {
    const kept = versions.nodes.map((one) => one.version).sort((one, other) => one - other);
    assert.deepEqual(kept, upTo(version), `the history of ${id}`);
    assert.deepEqual(logged.get(id), upTo(version), `the changes of ${id}`);
  }
}

function assertRollsUp({ id, typeOfData, licenses }, records, containers) {
  const active = records.filter(isActive);
  const types = new Set(active.map((record) => record.typeOfData).filter(Boolean));
  assert.deepEqual(new Set(typeOfData), types, `the types of data of ${id}`);
  // A licence that only a dataset or collection declares rolls up too, with no record.
  const uses = new Map(containers.filter(isActive).flatMap(({ declared }) => declared.map(({ uri }) => [uri, 0])));
  for (const { license } of active) if (license) uses.set(license.uri, (uses.get(license.uri) ?? 0) + 1);
  assert.deepEqual(new Map(licenses.map((use) => [use.uri, use.recordCount])), uses, `the licences of ${id}`);
}

async function assertCountsAndRollUpsAgree(server, { projects, datasets, collections, records }) {
  const living = records.filter(isLiving);
  const all = await ask(server, server.token, "{ records { totalCount } }");
  assert.equal(all.records.totalCount, living.length, "the count of all records");
  const contents = new Map(collections.map((collection) => [collection.id, idsOf(collection.contents.nodes)]));
  const listedIn = (holders) => {
    const ids = new Set(holders.flatMap((holder) => contents.get(holder.id)));
    return living.filter((record) => ids.has(record.id));
  };
  const nestedIn = (holder) =>
    (holder.collections?.nodes.filter(isActive) ?? []).flatMap(({ id }) => {
      const part = collections.find((collection) => collection.id === id);
      return [part, ...nestedIn(part)];
    });
  for (const owner of [...projects, ...datasets].filter(isLiving)) {
    const owned = living.filter((record) => [record.dataset.id, record.project.id].includes(owner.id));
    assert.equal(owner.records.totalCount, owned.length, `the count of ${owner.id}`);
    const inside = new Set([...owned, ...listedIn(owner.collections?.nodes.filter(isActive) ?? [])]);
    const ownDatasets = datasets.filter((dataset) => dataset.project.id === owner.id);
    assertRollsUp(owner, [...inside], [...ownDatasets, ...nestedIn(owner)]);
  }
  for (const collection of collections.filter(isLiving)) {
    assertRollsUp(collection, listedIn([collection]), nestedIn(collection));
  }
}

async function assertSearchAgrees(server, records) {
  for (const word of WORDS) {
    const named = records.filter((record) => isLiving(record) && record.name.startsWith(word));
    assert.deepEqual(idsOf(await readAll(server, "search", "id", `text: "${word}"`)), idsOf(named), `hits for ${word}`);
  }
}

/**
 * Asserts that nothing is half written: entities, history, change log, counts, roll-ups and search agree.
 * Nothing else may write meanwhile. Gives the entities by id.
 */
export async function assertWhole(archive, server) {
  // A COMMIT may outlive the process that sent it.
  await pollUntil("the last write to end", async () => !(await archive.database.isMidWrite()));
  const lists = {};
  for (const [list, selection] of Object.entries(LISTS)) {
    const tombstones = await readAll(server, list, selection, "filter: {lifecycle: TOMBSTONE}");
    lists[list] = [...(await readAll(server, list, selection)), ...tombstones];
  }
  const entities = Object.values(lists).flat();
  const kinds = "filter: {kind: [PROJECT, DATASET, COLLECTION, RECORD, PERSON]}";
  assertHistoryAndLogAgree(entities, await readAll(server, "changes", "entityId action version", kinds));
  await assertCountsAndRollUpsAgree(server, lists);
  await assertSearchAgrees(server, lists.records);
  await archive.run("check");
  return new Map(entities.map((entity) => [entity.id, entity]));
}
