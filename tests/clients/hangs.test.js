// One side stops answering, and closes nothing. These tests mostly wait, so they run at once.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { administer, ON_LINUX, ON_POSTGRES } from "./database.js";
import { assertAllDoors, learnDoors } from "./doors.js";
import { scratchFolder } from "./invented.js";
import { pollUntil, pollWhile } from "./poll.js";
import { startPostgres } from "./postgres.js";
import { startProxy } from "./proxy.js";
import { ask, bearer, launch, openArchive, outcomeOf, post, serve } from "./server.js";
import { askOver, next, openClient } from "./socket.js";

const SIZE = '{ record(id: "front-positions") { size } }';
/** @param {string} size */
const resize = (size) => `mutation { updateRecord(id: "front-positions", patch: {size: "${size}"}) { size } }`;
/** It needs the same lock. */
const OTHER_WRITE = 'mutation { updateProject(id: "glaciers", patch: {teaserText: "Ice"}) { id } }';
const CHANGES = "{ changes(first: 1000) { pageInfo { endCursor } } }";

/** @param {import("node:test").TestContext} t */
async function archiveFor(t) {
  const archive = await openArchive();
  t.after(() => archive.close());
  return archive;
}

/**
 * Freezes a process in the middle of a transaction, where it has waited for a table.
 * @template {{ child: import("node:child_process").ChildProcess }} T
 * @param {import("node:test").TestContext} t
 * @param {{ location: string, connect: () => Promise<import("pg").Client> }} database
 * @param {string} lock
 * @param {() => T} start
 */
async function freezeAt(t, database, lock, start) {
  const holder = await database.connect();
  await holder.query(`BEGIN; LOCK TABLE ${lock}`);
  const started = start();
  const waiting = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
  await pollUntil("a wait for the table", async () => (await administer(waiting, database.location)).length);
  started.child.kill("SIGSTOP");
  // A frozen process would hold up the end of the test.
  t.signal.addEventListener("abort", () => started.child.kill("SIGCONT"));
  await holder.end();
  return started;
}

describe("when one side hangs", { ...ON_LINUX, ...ON_POSTGRES, concurrency: true, timeout: 300_000 }, () => {
  test("a frozen server loses the write lock, and is named until then, while a frozen backup goes on", async (t) => {
    const [archive, folder] = [await archiveFor(t), await scratchFolder(t)];
    const { database } = archive;
    const server = await archive.serve("--request-timeout", "600");
    const before = await ask(server, undefined, SIZE);
    const backup = await freezeAt(t, database, "token", () => {
      const child = launch(["--database", database.location, "backup", `${folder.path}/backup`]);
      return { child, outcome: outcomeOf(child) };
    });
    const { answer } = await freezeAt(t, database, "change IN EXCLUSIVE MODE", () => ({
      child: server.child,
      answer: post(server, server.token, resize("frozen")),
    }));

    const hasty = `${database.location}?options[lock_timeout]=100ms`;
    const { stderr } = await outcomeOf(launch(["--database", hasty, "query", OTHER_WRITE]));
    assert.match(stderr, new RegExp(`held by the session \\d+ \\(fonds process ${server.child.pid}, user postgres`));
    await archive.run("query", OTHER_WRITE);

    for (const { child } of [server, backup]) child.kill("SIGCONT");
    assert.equal((await answer).code, "UNAVAILABLE");
    assert.deepEqual(await ask(server, undefined, SIZE), before);
    await ask(server, server.token, resize("thawed"));
    assert.equal((await backup.outcome).status, 0);
  });

  test("a writer that takes no more rows loses the write lock", async (t) => {
    const archive = await archiveFor(t);
    // More than the buffers of a connection hold.
    const grow = `UPDATE entity SET metadata = metadata || repeat(' ', 30000000) WHERE id = 'front-positions'`;
    await administer(grow, archive.database.location);
    const proxy = await startProxy(t, archive.database.location, 1_000_000);
    const writer = launch(["--database", proxy.location, "query", resize("stalled")]);
    t.after(() => writer.kill());
    await pollUntil("the rows to stall", proxy.hasStalled);
    await archive.run("query", OTHER_WRITE);
  });

  test("a frozen database is UNAVAILABLE and 503 at every door, and all recovers", async (t) => {
    const postgres = await startPostgres();
    let archive;
    t.after(() => Promise.resolve(archive?.close()).finally(postgres.close));
    archive = await openArchive(postgres.url);
    // One finds out before its time is up, and the other after.
    const servers = [await archive.serve(), await archive.serve("--request-timeout", "3")];
    const { endCursor } = (await ask(servers[0], undefined, CHANGES)).changes.pageInfo;
    const learn = async (server) => {
      const client = openClient(t, server);
      const changes = client.iterate({ query: `subscription { changed(after: "${endCursor}") { entityId } }` });
      await askOver(client, SIZE);
      return { server, client, changes, doors: await learnDoors(server) };
    };
    const all = [await learn(servers[0]), await learn(servers[1])];

    const assertUnavailable = async ({ server, client, doors }) => {
      const remove = { method: "DELETE", headers: bearer(server.token) };
      const [areOpen, write, overSocket, ...others] = await Promise.all([
        Promise.all(doors.map((door) => door())),
        post(server, server.token, resize("never")),
        askOver(client, SIZE),
        fetch(`${server.origin}/v1/collections/family-papers`, remove),
        fetch(`${server.origin}/health/ready`),
      ]);
      assert.ok(!areOpen.includes(true));
      assert.deepEqual([write.code, overSocket.code], ["UNAVAILABLE", "UNAVAILABLE"]);
      assert.deepEqual(
        [write, ...others].map(({ status }) => status),
        [503, 503, 503],
      );
    };
    const thaw = await postgres.freeze();
    try {
      // The cache may answer for 50 ms more.
      await sleep(100);
      await Promise.all(all.map(assertUnavailable));
    } finally {
      thaw();
    }

    for (const { server } of all) await pollWhile(503, () => post(server, server.token, resize(server.origin)));
    for (const { changes, doors } of all) {
      assert.deepEqual((await next(changes)).value, { data: { changed: { entityId: "front-positions" } } });
      await assertAllDoors(doors, true);
    }
  });

  test("idle connections that a firewall has forgotten cost no request its answer", async (t) => {
    const archive = await archiveFor(t);
    const proxy = await startProxy(t, archive.database.location);
    const server = await serve(["--database", proxy.location], archive.token);
    t.after(() => server.stop("SIGKILL"));
    const doors = await learnDoors(server);
    await ask(server, server.token, resize("before"));
    const listeners = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'";
    const listening = (count) => async () => (await administer(listeners, archive.database.location)).length === count;
    await pollUntil("a listener", listening(1));

    proxy.forget();
    assert.deepEqual(await ask(server, server.token, resize("after")), { updateRecord: { size: "after" } });
    await assertAllDoors(doors, true);
    await pollUntil("a new listener beside the dead one", listening(2));
  });

  test("a statement that takes long on a healthy database is waited for", async (t) => {
    const archive = await archiveFor(t);
    const [server, holder] = [await archive.serve("--request-timeout", "600"), await archive.database.connect()];
    await holder.query("BEGIN; LOCK TABLE change IN EXCLUSIVE MODE");
    const answer = ask(server, server.token, resize("late"));
    await Promise.race([answer, sleep(9000)]).finally(() => holder.end());
    assert.deepEqual(await answer, { updateRecord: { size: "late" } });
  });
});
