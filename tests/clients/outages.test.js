// PostgreSQL goes away under load, and comes back.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { ON_POSTGRES } from "./database.js";
import { assertAllDoors, learnDoors } from "./doors.js";
import { pollUntil, pollWhile } from "./poll.js";
import { startPostgres } from "./postgres.js";
import { fractionsFrom, SEED } from "./random.js";
import { ask, openArchive, post } from "./server.js";
import { next, openClient } from "./socket.js";
import { assertWhole, readAll } from "./wholeness.js";
import { Writer } from "./writers.js";

const RESIZE = 'mutation { updateRecord(id: "front-positions", patch: {size: "never"}) { id } }';

/** Keeps asking at all doors, until the function that it gives is called. */
function keepReading(doors, readers) {
  let isWanted = true;
  const read = async (_, reader) => {
    for (let turn = reader * 5; isWanted; turn++) if (!(await doors[turn % doors.length]())) await sleep(10);
  };
  const reading = Promise.allSettled(Array.from({ length: readers }, read));
  return async () => {
    isWanted = false;
    for (const { status, reason } of await reading) if (status === "rejected") throw reason;
  };
}

async function writeUntilRefused(server, writer) {
  for (;;) {
    const failure = await writer.write(server);
    if (failure) return failure;
  }
}

test("PostgreSQL restarts under load", { ...ON_POSTGRES, timeout: 900_000 }, async (t) => {
  const postgres = await startPostgres();
  let archive;
  t.after(() => Promise.resolve(archive?.close()).finally(postgres.close));
  archive = await openArchive(postgres.url);
  const [server, idle] = [await archive.serve(), await archive.serve()];
  const [doors, idleDoors, fraction] = [await learnDoors(server), await learnDoors(idle), fractionsFrom(SEED)];
  const probe = (which) => fetch(`${server.origin}/health/${which}`);
  const writers = ["ada", "ben", "cleo"].map((name) => new Writer(name));
  const acknowledged = () => writers.reduce((sum, writer) => sum + writer.acknowledged, 0);

  const logged = async () => (await readAll(server, "changes", "cursor")).map((change) => change.cursor);
  const heard = await logged();
  const subscribe = (to) =>
    openClient(t, to, to.token).iterate({ query: `subscription { changed(after: "${heard.at(-1)}") { cursor } }` });
  const subscribers = [server, await archive.serve()].map((to) => ({ results: subscribe(to), cursors: [...heard] }));

  async function assertSubscribersCatchUp() {
    const all = await logged();
    for (const { results, cursors } of subscribers) {
      while (cursors.length < all.length) {
        const { done, value } = await next(results);
        assert.deepEqual([done, value?.errors], [false, undefined]);
        cursors.push(value.data.changed.cursor);
      }
      assert.deepEqual(cursors, all);
    }
  }

  async function assertUnavailable() {
    assert.deepEqual([(await probe("ready")).status, (await probe("live")).status], [503, 200]);
    // The cache may answer for 50 ms more.
    await sleep(100);
    await assertAllDoors(doors, false);
    assert.equal((await post(server, server.token, RESIZE)).code, "UNAVAILABLE");
  }

  // The protocol does not confirm a subscription, but a change does.
  await writers[0].write(server);
  await assertSubscribersCatchUp();

  for (const mode of ["fast", "immediate", "fast", "immediate"]) {
    await t.test(`after a stop that is ${mode}, requests are UNAVAILABLE, and then all recovers`, async () => {
      const stopReading = keepReading(doors, 3);
      try {
        const writing = Promise.all(writers.map((writer) => writeUntilRefused(server, writer)));
        const enough = acknowledged() + 3 + Math.floor(10 * fraction());
        while (acknowledged() < enough) assert.equal(await Promise.race([writing, sleep(20)]), undefined);
        await pollUntil("a write under way", archive.database.isMidWrite);
        await postgres.stop(mode);
        try {
          for (const { errors, lost } of await writing) assert.equal(errors?.[0].extensions.code, "UNAVAILABLE", lost);
          await assertUnavailable();
        } finally {
          await postgres.start();
        }
        assert.equal((await pollWhile(503, () => probe("ready"))).status, 200);
      } finally {
        await stopReading();
      }
      await assertAllDoors(doors, true);
      // This one has not noticed, and still has its old connections.
      await assertAllDoors(idleDoors, true);
      const entities = await assertWhole(archive, server);
      for (const writer of writers) writer.settle(entities);
      for (const [index, writer] of writers.entries())
        assert.equal(await writer.write(index ? server : idle), undefined);
      await assertSubscribersCatchUp();
    });
  }
  assert.doesNotMatch(
    JSON.stringify(await ask(server, undefined, '{ record(id: "front-positions") { size } }')),
    /never/,
  );
});
