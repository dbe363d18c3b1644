// Seeded writers on two servers and a command, all at once. They reach across each other's projects.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { administer, ON_POSTGRES } from "./database.js";
import { importUntilMidWrite } from "./importing.js";
import { LICENSES, projectFile, scratchFolder, times, traits } from "./invented.js";
import { pollUntil } from "./poll.js";
import { fractionsFrom, SEED } from "./random.js";
import { ask, openArchive, post } from "./server.js";
import { assertWhole, readAll } from "./wholeness.js";

const [WRITERS, STEPS, RECORDS] = [8, 30, 12];
const PROJECTS = ["ash", "elm", "fir", "oak"];
const BOUNDED = { ...ON_POSTGRES, timeout: 600_000 };
/** What a writer is told when another has been quicker, or its own request makes no sense. */
const EXPECTED = ["CONFLICT", "NOT_FOUND", "FORBIDDEN", "VALIDATION_FAILED"];

function mutationsFrom(fraction, name) {
  const pick = (options) => options[Math.floor(fraction() * options.length)];
  const number = (count) => Math.floor(fraction() * count);
  const record = () => `${pick(PROJECTS)}-record-${number(RECORDS)}`;
  const list = () => pick([`${pick(PROJECTS)}-finest`, `${pick(PROJECTS)}-finest`, `loose-${number(3)}`]);
  const fields = () => {
    const { name, typeOfData, license } = traits(number(9), 0);
    return `label: {lang: "en", value: "${name}"}, typeOfData: "${typeOfData}", license: {uri: "${license}", date: "2020-01-01"}`;
  };
  const credit = () => `attributions: {agent: "agent-${number(6)}", roles: "Finder"}`;
  const complete = () => `${fields()}, ${credit()}, accessRights: OPEN, publisher: "P", copyright: "C"`;
  const rule = () => `{type: EQUALS, key: "$.typeOfData", value: "${pick(["Text", "Audio"])}"}`;
  const all = [
    ...Array(4).fill(() => `updateRecord(id: "${record()}", patch: {${fields()}})`),
    () => `updateRecord(id: "${record()}", patch: {${credit()}})`,
    () => `moveRecord(id: "${record()}", dataset: "${pick(PROJECTS)}-dataset")`,
    (step) =>
      `createRecord(publish: true, input: {id: "${name}-${step}", dataset: "${pick(PROJECTS)}-dataset", ${complete()}})`,
    () =>
      `createRecord(publish: true, input: {id: "same-${number(8)}", dataset: "${pick(PROJECTS)}-dataset", ${complete()}})`,
    () => `tombstone(id: "same-${number(8)}", reason: "Lost")`,
    ...Array(2).fill(
      () => `addMembers(collection: "${list()}", members: {id: "${pick([record(), list(), `rule-${number(2)}`])}"})`,
    ),
    () => `removeMembers(collection: "${list()}", members: "${pick([record(), list()])}")`,
    () => `updateProject(id: "${pick(PROJECTS)}", patch: {accessRights: ${pick(["OPEN", "EMBARGOED"])}})`,
    () => `updatePerson(id: "agent-${number(6)}", patch: {familyNames: "No. ${number(99)}"})`,
    () =>
      pick([
        `mergeAgents(keep: "agent-0", duplicate: "agent-${1 + number(2)}")`,
        `updateCollection(id: "rule-${number(2)}", patch: {rule: ${rule()}})`,
      ]),
  ];
  return (step) => pick(all)(step);
}

/** A project that is born under an embargo. The public must never see its records. */
function sealedFile(id, count) {
  const file = projectFile(id, count);
  file.project.permissions = "embargo";
  for (const record of file.records) record.license.license.url = `${LICENSES[0]}sealed`;
  return file;
}

async function setUp(t) {
  const archive = await openArchive();
  t.after(() => archive.close());
  for (const project of PROJECTS) await archive.importJson(projectFile(project, RECORDS));
  await archive.importJson({
    persons: times(6, (n) => ({ __id: `agent-${n}`, givenNames: ["A"], familyNames: ["B"] })),
  });
  const servers = await Promise.all([1, 2].map(() => archive.serve("--request-timeout", "300")));
  return { archive, servers };
}

/** Follows the feed until `isOver`, and gives the cursors of all changes. */
async function follow(server, isOver) {
  const query =
    "query($after: String) { changes(first: 1000, after: $after) { nodes { cursor } pageInfo { endCursor hasNextPage } } }";
  const cursors = [];
  for (let after, isLast = false; ; ) {
    isLast = isOver();
    const { nodes, pageInfo } = (await ask(server, server.token, query, { after })).changes;
    cursors.push(...nodes.map(({ cursor }) => cursor));
    after = pageInfo.endCursor;
    if (isLast && !pageInfo.hasNextPage) return cursors;
    await sleep(20);
  }
}

test("writers side by side lose nothing, leak nothing, and meet no deadlock", BOUNDED, async (t) => {
  const { archive, servers } = await setUp(t);
  const create = (id, more) => `createCollection(publish: true, input: {id: "${id}", name: "N", ${more}}) { id }`;
  const rule = 'rule: {type: EQUALS, key: "$.typeOfData", value: "Text"}';
  for (const field of [...times(3, (n) => create(`loose-${n}`, "")), ...times(2, (n) => create(`rule-${n}`, rule))]) {
    await ask(servers[0], archive.token, `mutation { ${field} }`);
  }

  let [written, isOver] = [0, false];
  const write = async (number) => {
    const nextMutation = mutationsFrom(fractionsFrom(1000 * SEED + number), `writer-${number}`);
    for (let step = 0; step < STEPS; step++) {
      const mutation = nextMutation(step);
      const { errors, code } = await post(servers[number % 2], archive.token, `mutation { ${mutation} { id } }`);
      assert.ok(
        !errors || EXPECTED.includes(code),
        `${mutation}: ${errors?.[0].message}\n${servers[number % 2].stderr().slice(-900)}`,
      );
      written += errors ? 0 : 1;
    }
  };
  const importAll = async () => {
    for (let number = 0; number < 4; number++) await archive.importJson(sealedFile(`sealed-${number}`, 150));
  };
  const spy = async (server) => {
    for (let turn = 0; !isOver; turn++) {
      const seen = await ask(
        server,
        undefined,
        `{ records(last: 9) { nodes { id } } record(id: "sealed-${turn % 4}-record-0") { id }
           collection(id: "rule-0") { licenses { uri } records(last: 5) { nodes { id } } } }`,
      );
      assert.doesNotMatch(JSON.stringify(seen), /sealed/);
      await sleep(20);
    }
  };
  const working = Promise.all([...times(WRITERS, write), importAll()]).finally(() => {
    isOver = true;
  });
  const [followed] = await Promise.all([follow(servers[1], () => isOver), spy(servers[0]), working]);

  t.diagnostic(`${written} of ${WRITERS * STEPS} writes went through`);
  assert.ok(written > (WRITERS * STEPS) / 2);
  assert.deepEqual(followed, await follow(servers[0], () => true));
  await archive.run("check");
  const { location } = archive.database;
  assert.deepEqual(await administer("SELECT * FROM reservation", location), []);
  const commits = await administer("SELECT at FROM commit_time ORDER BY last_seq", location);
  assert.deepEqual(
    commits,
    commits.toSorted((one, other) => one.at - other.at),
  );
  const records = await readAll(servers[0], "records", "id");
  assert.equal((await ask(servers[0], archive.token, "{ records { totalCount } }")).records.totalCount, records.length);
});

test("a long write that others overtake comes after them in the feed, and is hidden until then", BOUNDED, async (t) => {
  const [{ archive, servers }, folder] = [await setUp(t), await scratchFolder(t)];
  const [server] = servers;
  const { child, outcome } = await importUntilMidWrite(
    t,
    archive,
    folder,
    await folder.save(sealedFile("sealed", 4500)),
  );
  // It has numbered its entries once it has reserved a range far beyond its keys.
  const isAhead = "SELECT FROM reservation WHERE next_key - first_key > 1000000";
  while ((await administer(isAhead, archive.database.location)).length === 0) assert.equal(child.exitCode, null);
  let isOver = false;
  const following = follow(servers[1], () => isOver);
  child.kill("SIGSTOP");
  await archive.run("query", 'mutation { createRecord(input: {id: "early", dataset: "ash-dataset"}) { id } }');
  // As another long write would, which has begun later and committed first.
  await administer("UPDATE counter SET next_key = (SELECT MAX(next_key) FROM reservation)", archive.database.location);
  await ask(server, server.token, 'mutation { updateRecord(id: "early", patch: {size: "1 page"}) { id } }');
  child.kill("SIGCONT");
  const look = () =>
    ask(server, undefined, '{ records(last: 1) { totalCount nodes { id } } record(id: "sealed-record-0") { id } }');
  const before = await look();
  while (child.exitCode === null) assert.deepEqual(await look(), before);
  assert.equal((await outcome).status, 0);
  isOver = true;

  assert.deepEqual(await following, await follow(server, () => true));
  const ids = (await readAll(server, "changes", "entityId")).map(({ entityId }) => entityId);
  assert.ok(ids.lastIndexOf("early") < ids.indexOf("sealed"));
  await assertWhole(archive, server);
});

/** Runs the writes up to their last step, and then lets them commit in this order. */
async function commitInOrder(t, archive, ...writes) {
  const [holder, started] = [await archive.database.connect(t), []];
  const waiting = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
  await holder.query("BEGIN; SELECT FROM counter FOR UPDATE");
  for (const write of writes) {
    started.push(write());
    await pollUntil("a wait for the counter", async () => {
      return (await administer(waiting, archive.database.location)).length === started.length;
    });
  }
  await holder.end();
  await Promise.all(started);
}

test("a record that moves while its author is renamed is harvested in its new project", BOUNDED, async (t) => {
  const { archive, servers } = await setUp(t);
  const mutate = (field) => () => ask(servers[0], archive.token, `mutation { ${field} { id } }`);
  // The second keeps the dataset's credits complete.
  for (const id of ["ash-record-0", "ash-record-1"]) {
    await mutate(`updateRecord(id: "${id}", patch: {attributions: {agent: "agent-0", roles: "Finder"}})`)();
  }
  await commitInOrder(
    t,
    archive,
    mutate('moveRecord(id: "ash-record-0", dataset: "elm-dataset")'),
    mutate('updatePerson(id: "agent-0", patch: {familyNames: "Renamed"})'),
  );
  const isIn = async (project) => {
    const url = `${servers[0].origin}/oai?verb=ListIdentifiers&metadataPrefix=oai_dc&set=project-${project}`;
    return (await (await fetch(url)).text()).includes("ash-record-0<");
  };
  assert.deepEqual([await isIn("ash"), await isIn("elm")], [false, true]);
});

test("a member that an import awaits is linked if an editor creates it meanwhile", BOUNDED, async (t) => {
  const [{ archive, servers }, folder] = [await setUp(t), await scratchFolder(t)];
  const file = projectFile("yew", 1500);
  file.collections[0].records.push("late");
  const { child, outcome } = await importUntilMidWrite(t, archive, folder, await folder.save(file));
  const hasListed = "SELECT FROM pg_locks WHERE relation = 'member'::regclass AND mode = 'RowExclusiveLock'";
  await pollUntil("the list", async () => (await administer(hasListed, archive.database.location)).length);
  child.kill("SIGSTOP");
  await ask(servers[0], archive.token, 'mutation { createRecord(input: {id: "late", dataset: "ash-dataset"}) { id } }');
  child.kill("SIGCONT");
  assert.equal((await outcome).status, 0);
  const { record } = await ask(servers[0], archive.token, '{ record(id: "late") { collections { nodes { id } } } }');
  assert.deepEqual(record.collections.nodes, [{ id: "yew-finest" }]);
});
