// The numbers in the change log go back, or a notification has those of another log.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { administer, createDatabase, ON_POSTGRES } from "./database.js";
import { pollUntil } from "./poll.js";
import { ask, fonds, openArchive, serve } from "./server.js";
import { next, openClient } from "./socket.js";

const POSTGRES = process.env.FONDS_TEST_POSTGRES;
const [PLATE, LETTER, TABLE] = ["plate-1904-laerchfirn", "letter-1888-avalanche", "front-positions"];

/** @type {(id: string, size: string) => string} */
const resize = (id, size) => `mutation { updateRecord(id: "${id}", patch: {size: "${size}"}) { id } }`;

/**
 * Gives the function that waits for the id in the next change.
 * @param {import("node:test").TestContext} t
 * @param {{ origin: string }} server
 */
async function subscribe(t, server) {
  const { changes } = await ask(server, undefined, "{ changes(first: 1000) { pageInfo { endCursor } } }");
  const results = openClient(t, server).iterate({
    query: `subscription { changed(after: "${changes.pageInfo.endCursor}") { entityId } }`,
  });
  return async () => (await next(results)).value.data.changed.entityId;
}

describe("subscriptions and the cache", { ...ON_POSTGRES, concurrency: true }, () => {
  for (const [state, writesMeanwhile] of [
    ["is behind", 0],
    ["has drawn level", 2],
    ["has gone further", 3],
  ]) {
    test(`go on after a failover to an older copy that ${state}`, async (t) => {
      const archive = await openArchive();
      t.after(() => archive.close());
      const name = new URL(archive.database.location).pathname.slice(1);
      await administer(`CREATE DATABASE ${name}_old TEMPLATE ${name}`, POSTGRES);
      const server = await archive.serve();
      const size = async () => (await ask(server, undefined, `{ record(id: "${PLATE}") { size } }`)).record.size;
      const [original, heard] = [await size(), await subscribe(t, server)];
      for (const lost of ["lost", "lost too"]) {
        await ask(server, server.token, resize(PLATE, lost));
        assert.deepEqual([await heard(), await size()], [PLATE, lost]);
      }

      for (let number = 0; number < writesMeanwhile; number++)
        await fonds("--database", `${archive.database.location}_old`, "query", resize(LETTER, `${number}`));
      await archive.database.drop();
      await administer(`ALTER DATABASE ${name}_old RENAME TO ${name}`, POSTGRES);

      for (let number = 0; number < writesMeanwhile; number++) assert.equal(await heard(), LETTER);
      await archive.run("query", resize(TABLE, "new"));
      assert.deepEqual([await heard(), await size()], [TABLE, original]);
    });
  }

  test("go on beside a larger catalog in another schema", async (t) => {
    const database = await createDatabase();
    await administer("CREATE SCHEMA small; CREATE SCHEMA large", database.location);
    const [small, large] = ["small", "large"].map((schema) => `${database.location}?options[search_path]=${schema}`);
    /** @type {(location: string, ...ids: string[]) => Promise<string>} */
    const create = (location, ...ids) => {
      const fields = ids.map(
        (id) => `${id}: createPerson(input: {id: "${id}", givenNames: "Ida", familyNames: "Roth"}) { id }`,
      );
      return fonds("--database", location, "query", `mutation { ${fields.join(" ")} }`);
    };
    await create(small, "first");
    const server = await serve(["--database", small], "none");
    t.after(() => server.stop().then(database.drop));
    const listeners = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'";
    await pollUntil("a listener", async () => (await administer(listeners, database.location)).length);
    const heard = await subscribe(t, server);

    await create(large, "a", "b", "c", "d", "e");
    await create(small, "second");
    assert.equal(await heard(), "second");
  });
});
