// No query takes more than twice --max-response-bytes.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { fileURLToPath } from "node:url";
import { ON_LINUX } from "./database.js";
import { queriesFrom } from "./generated-queries.js";
import { projectFile, times } from "./invented.js";
import { capGrowth, MEGABYTE } from "./limits/caps.js";
import { refusalIn } from "./limits/row.js";
import { fractionsFrom, SEED } from "./random.js";
import { schemaIn } from "./schema-history.js";
import { ask, openArchive, post } from "./server.js";

/** In megabytes. It is small, so that an unoptimised build reaches it in seconds. */
const LIMIT = 32;
const GENERATED = Number(process.env.FONDS_TEST_QUERIES ?? 12);
const LONG_RECORDS = 40;
const ROCKS = 'filter: {project: "rocks"}';
const counts = (aliases) => times(aliases, (number) => `a${number}: collections { totalCount }`).join(" ");
const fanOut = (size, fields) =>
  `{ records(first: 1000, ${ROCKS}) { nodes { dataset { records(first: ${size}) { nodes { ${fields} } } } } } }`;

function withCredits(file, count) {
  file.persons = times(count, (number) => ({ __id: `${file.project.__id}-person-${number}`, familyNames: ["Flint"] }));
  const credits = file.persons.map((person) => ({ agent: person.__id, roles: ["Collector"] }));
  for (const record of file.records) record.attribution = credits;
  return file;
}

describe("the memory of one request", ON_LINUX, () => {
  let archive;
  before(async () => {
    archive = await openArchive();
    await archive.importJson(withCredits(projectFile("rocks", 1000), 2));
    await archive.importJson(withCredits(projectFile("credited", 20), 200));
    const long = projectFile("long", LONG_RECORDS);
    for (const record of long.records) record.notes = "x".repeat(MEGABYTE);
    await archive.importJson(long);
    const wordy = projectFile("wordy", 1);
    wordy.persons = [{ __id: "wordy-person", givenNames: ["x ".repeat(50_000)], familyNames: ["Flint"] }];
    wordy.records[0].attribution = times(1000, (number) => ({ agent: "wordy-person", roles: [`Role ${number}`] }));
    await archive.importJson(wordy);
  });
  after(() => archive?.close());

  /** The answer of a server of its own, which has done only what any first request makes it do. */
  async function underCap(t, query, { variables, limit = LIMIT, cached } = {}) {
    const flags = ["--max-response-bytes", `${limit * MEGABYTE}`, "--request-timeout", "600"];
    const server = await archive.serve(...flags, ...(cached ? [] : ["--cache-bytes", "0"]));
    if (cached) await ask(server, undefined, cached);
    await ask(server, undefined, `{ records(first: 2) { nodes { name dataset { id } ${counts(10)} } } }`);
    await ask(server, undefined, '{ project(id: "rocks") { name } }');
    const growth = capGrowth(server.child, 2 * limit);
    const answer = await post(server, undefined, query, variables).catch((error) => error);
    const taken = growth();
    await server.stop();
    t.diagnostic(`${taken} MB, ${answer.code ?? "answered"}`);
    assert.ok(taken <= 2 * limit, `it took over ${taken} MB for ${query}`);
    return answer;
  }

  test("a short answer comes whole, however many of its fields wait for the database", async (t) => {
    const { data, errors } = await underCap(t, fanOut(20, counts(1)));
    assert.equal(errors, undefined);
    const found = data.records.nodes.flatMap((node) => node.dataset.records.nodes);
    assert.deepEqual(found, Array(20_000).fill({ a0: { totalCount: 1 } }));
  });

  test("a query of few fields over long lists within entities comes whole", async (t) => {
    const credits = "attributions { agent { ... on Person { organizations { totalCount } } } }";
    const query = `{ records(filter: {project: "credited"}) { nodes { dataset { records(first: 5) { nodes { ${credits} } } } } } }`;
    const { data, errors } = await underCap(t, query);
    assert.equal(errors, undefined);
    const records = data.records.nodes.flatMap((node) => node.dataset.records.nodes);
    assert.equal(records.flatMap((record) => record.attributions).length, 20_000);
  });

  // Under a higher limit, so that anything that stays of each answered question adds up.
  test("it is refused for ten aliases of a count for each of 98,000 records", async (t) => {
    assert.match(refusalIn(await underCap(t, fanOut(98, counts(10)), { limit: 2 * LIMIT })), /--max-response-bytes/);
  });

  for (const [what, query] of Object.entries({
    "a page of long records, of which it shows only the ids":
      '{ records(first: 40, filter: {project: "long"}, orderBy: {field: NAME}) { nodes { id } } }',
    "the versions of long records":
      '{ records(first: 20, filter: {project: "long"}) { nodes { versions { nodes { version } } } } }',
  })) {
    test(`it is refused for ${what}`, async (t) => {
      assert.match(refusalIn(await underCap(t, query)), /--max-response-bytes/);
    });
  }

  test("it is refused for a long name from the cache that it repeats", async (t) => {
    const query = '{ record(id: "wordy-record-0") { attributions { name } } }';
    const cached = '{ person(id: "wordy-person") { id } }';
    assert.match(refusalIn(await underCap(t, query, { cached })), /--max-response-bytes/);
  });

  test("it is refused for a long variable that it repeats", async (t) => {
    const query = `query ($id: ID!) { records(filter: {ids: [${"$id ".repeat(500)}]}) { nodes { id } } }`;
    assert.match(
      refusalIn(await underCap(t, query, { variables: { id: "x".repeat(60_000) } })),
      /arguments.*--max-response-bytes/,
    );
  });

  test("a gateway's many keys are looked up a part at a time", async (t) => {
    const keys = times(12_000, (number) => ({ __typename: "Record", id: `rocks-record-${number}` }));
    const query = "query ($keys: [_Any!]!) { _entities(representations: $keys) { __typename } }";
    const { _entities } = (await underCap(t, query, { variables: { keys } })).data;
    assert.deepEqual([_entities.length, _entities.filter(Boolean).length], [12_000, 1000]);
  });

  test("long records are exported in batches that fit", async (t) => {
    const server = await archive.serve("--max-response-bytes", `${LIMIT * MEGABYTE}`, "--request-timeout", "600");
    t.after(() => server.stop());
    for (const format of ["dasch", "jsonl"]) {
      const response = await fetch(`${server.origin}/export/${format}/long`);
      assert.equal((await response.text()).match(/xxx"/g)?.length, LONG_RECORDS);
    }
  });

  test(`${GENERATED} queries from the schema are answered or refused by a limit`, async (t) => {
    const next = queriesFrom(schemaIn(fileURLToPath(new URL("../..", import.meta.url))), fractionsFrom(SEED));
    const outcomes = [];
    while (outcomes.length < GENERATED) {
      const query = next();
      const { data, errors, code } = await underCap(t, query);
      // A query that is refused before it runs has no `data`, and shows nothing here.
      if (data === undefined) assert.equal(code, "LIMIT_EXCEEDED", `${errors?.[0].message} in ${query}`);
      else outcomes.push(code);
    }
    assert.deepEqual(
      new Set(outcomes.filter((code) => code !== "UNAUTHENTICATED")),
      new Set([undefined, "LIMIT_EXCEEDED"]),
    );
  });
});
