// Several servers on one PostgreSQL, and a streaming replica of it.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { createDatabase, ON_POSTGRES, WITH_REPLICA } from "./database.js";
import { pollUntil } from "./poll.js";
import { ask, openArchive, post, serve, statements } from "./server.js";
import { next, openClient } from "./socket.js";

const RECORD = "letter-1888-avalanche";
/** What the docs promise for the write of another process. */
const DELAY = 100;

const relabel = (server, text, id = RECORD) =>
  ask(
    server,
    server.token,
    `mutation { updateRecord(id: "${id}", patch: {label: {lang: "en", value: "${text}"}}) { id } }`,
  );
const label = async (server, token) => (await ask(server, token, `{ record(id: "${RECORD}") { name } }`)).record?.name;

async function twoServers(t, withReplica) {
  const archive = await openArchive();
  t.after(() => archive.close());
  const flags = withReplica ? ["--replica", await archive.database.replica()] : [];
  return { archive, one: await archive.serve(...flags), other: await archive.serve(...flags) };
}

async function assertChangesCross({ archive, one, other }) {
  const token = await archive.createToken("brief", "reader");
  assert.equal(await label(other, token), await label(other));
  await relabel(one, "Changed");
  assert.equal(await label(other, one.token), "Changed");
  await relabel(one, "Changed again");
  await sleep(DELAY);
  assert.equal(await label(other), "Changed again");

  await archive.run("token", "revoke", "brief");
  assert.equal((await post(other, token, "{ __typename }")).status, 401);

  await ask(one, one.token, 'mutation { updateProject(id: "letters", patch: {accessRights: EMBARGOED}) { id } }');
  await sleep(DELAY);
  assert.equal(await label(other), undefined);
}

describe("several servers", ON_POSTGRES, () => {
  test("start at once on an empty database", async (t) => {
    const database = await createDatabase();
    const servers = await Promise.all([1, 2, 3, 4].map(() => serve(["--database", database.location], "none")));
    t.after(async () => {
      await Promise.all(servers.map((server) => server.stop()));
      await database.drop();
    });
    for (const server of servers)
      assert.deepEqual(await ask(server, undefined, "{ records { totalCount } }"), { records: { totalCount: 0 } });
  });

  test("show each other's edits, revocations and embargoes", async (t) => assertChangesCross(await twoServers(t)));

  test("notify each other, and catch up after a lost connection", async (t) => {
    const { archive, one, other } = await twoServers(t);
    const sql = await archive.database.connect();
    const payloads = [];
    sql.on("notification", ({ payload }) => payloads.push(payload));
    const listeners =
      "FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN \"fonds_changes%'";
    const bothListen = () =>
      pollUntil("two listeners", async () => (await sql.query(`SELECT 1 ${listeners}`)).rowCount === 2);
    await bothListen();
    await sql.query("LISTEN fonds_changes");
    const { endCursor } = (await ask(other, undefined, "{ changes(first: 1000) { pageInfo { endCursor } } }")).changes
      .pageInfo;
    const changes = openClient(t, other).iterate({
      query: `subscription { changed(after: "${endCursor}") { entity { name } } }`,
    });
    const nextLabel = async () => (await next(changes)).value.data.changed.entity.name;
    await label(other);

    await sql.query(`SELECT pg_terminate_backend(pid, 10000) ${listeners}`);
    await relabel(one, "Unheard");
    await sleep(DELAY);
    assert.equal(await label(other), "Unheard");
    await bothListen();
    await relabel(one, "Heard");
    assert.deepEqual([await nextLabel(), await nextLabel()], ["Unheard", "Heard"]);
    await pollUntil("both notifications", () => payloads.length === 2);
    await changes.return();
    await sql.end();
  });

  test("lose nothing when one is killed", async (t) => {
    const { one, other } = await twoServers(t);
    const acknowledged = [];
    const write = async (writer) => {
      for (let number = 0; ; number++) {
        const id = `made-${writer}-${number}`;
        const create = `mutation { createCollection(publish: true, input: {id: "${id}", name: "Made", members: {id: "${RECORD}"}}) { id } }`;
        acknowledged.push((await ask(one, one.token, create)).createCollection.id);
      }
    };
    const writers = Promise.allSettled([1, 2, 3].map(write));
    await pollUntil("some writes", () => acknowledged.length >= 12);
    await one.stop("SIGKILL");
    await writers;

    const made = '{ collections(first: 1000, filter: {nameContains: "Made"}) { nodes { id members { totalCount } } } }';
    const { nodes } = (await ask(other, other.token, made)).collections;
    assert.deepEqual(
      acknowledged.filter((id) => !nodes.some((node) => node.id === id)),
      [],
    );
    assert.deepEqual(
      nodes.filter((node) => node.members.totalCount !== 1),
      [],
    );
    await relabel(other, "Still writing");
  });
});

describe("a streaming replica", WITH_REPLICA, () => {
  const readsFromReplica = async (server) => {
    const before = await statements(server, "replica");
    // The comment keeps it from being a cached response.
    await ask(server, undefined, `{ records { totalCount } } # ${randomUUID()}`);
    return (await statements(server, "replica")) > before;
  };

  test("takes the reads, and changes cross all the same", async (t) => {
    const servers = await twoServers(t, true);
    await pollUntil("a read from the replica", () => readsFromReplica(servers.other));
    await assertChangesCross(servers);
  });

  test("takes most reads while writes keep coming", async (t) => {
    const { one } = await twoServers(t, true);
    await pollUntil("a read from the replica", () => readsFromReplica(one));
    // On a busy machine the replica may fall behind for a while, and is then left alone.
    await pollUntil("ten reads from the replica, each right after a write", async () => {
      for (let turn = 0; turn < 10; turn++) {
        await relabel(one, randomUUID());
        if (!(await readsFromReplica(one))) return false;
      }
      return true;
    });
  });

  test("that lags shows nobody an old state", async (t) => {
    const servers = await twoServers(t, true);
    await pollUntil("a read from the replica", () => readsFromReplica(servers.other));
    const resume = await servers.archive.database.pauseReplica();
    await assertChangesCross(servers).finally(async () => {
      const isUsed = await readsFromReplica(servers.other).finally(resume);
      assert.equal(isUsed, false);
    });
    await pollUntil("a read from the replica again", () => readsFromReplica(servers.other));
    assert.equal(await label(servers.other), undefined);
  });

  test("that is none is passed over", async (t) => {
    const [archive, stranger] = [await openArchive(), await openArchive()];
    t.after(() => Promise.all([archive.close(), stranger.close()]));
    const server = await archive.serve("--replica", stranger.database.location);
    assert.equal(await readsFromReplica(server), false);
    await pollUntil("a warning", () => server.stderr().includes("it is no standby"));
  });
});
