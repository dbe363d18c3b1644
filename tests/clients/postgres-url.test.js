// What a URL may hold, and which databases it may lead to.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { chmod } from "node:fs/promises";
import { describe, test } from "node:test";
import { gunzipSync } from "node:zlib";
import { administer, createDatabase, ON_POSTGRES } from "./database.js";
import { scratchFolder } from "./invented.js";
import { launch, outcomeOf } from "./server.js";

/** @type {(location: string, ...variables: string[]) => ReturnType<typeof outcomeOf>} */
const open = (location, ...variables) =>
  outcomeOf(launch(["--database", location, "token", "list"], ["env", "FONDS_LOG=trace", ...variables]));

/** @param {import("node:test").TestContext} t */
async function emptyDatabase(t) {
  const { location, drop } = await createDatabase();
  t.after(drop);
  return location;
}

describe("a PostgreSQL URL", ON_POSTGRES, () => {
  test("has an unknown parameter named once, without its value", async (t) => {
    const { status, stderr } = await open(`${await emptyDatabase(t)}?sslpassword=opensesame&opensesame2`);
    assert.equal(status, 0, stderr);
    assert.equal(stderr.match(/`sslpassword` is ignored/g)?.length, 1, stderr);
    assert.doesNotMatch(stderr, /opensesame/);
  });

  test("that cannot be read is not quoted", async () => {
    const { status, stderr } = await open("postgres://clerk:open?sesame@127.0.0.1/fonds");
    assert.equal(status, 1);
    assert.doesNotMatch(stderr, /clerk:open|sesame/);
  });

  test("takes its password from a file, whose malformed lines are not quoted", async (t) => {
    const url = new URL(await emptyDatabase(t));
    const file = await (await scratchFolder(t)).save([`*:*:opensesame\n*:*:*:*:${url.password}\n`, ""]);
    await chmod(file, 0o600);
    url.password = "";
    const { status, stderr } = await open(url.href, `PGPASSFILE=${file}`);
    assert.equal(status, 0, stderr);
    assert.doesNotMatch(stderr, /opensesame/);
  });

  test("may have options that work only at the start of a session", async (t) => {
    const { status, stderr } = await open(`${await emptyDatabase(t)}?options[log_disconnections]=on&options=-e`);
    assert.equal(status, 0, stderr);
  });

  for (const [encoding, isTaken] of [
    ["LATIN1", false],
    ["SQL_ASCII", true],
  ]) {
    test(`of a database in ${encoding} is ${isTaken ? "taken" : "refused"}`, async (t) => {
      const location = await emptyDatabase(t);
      const name = new URL(location).pathname.slice(1);
      const settings = `ENCODING ${encoding} LOCALE 'C' LOCALE_PROVIDER libc TEMPLATE template0`;
      for (const statement of [`DROP DATABASE ${name}`, `CREATE DATABASE ${name} ${settings}`])
        await administer(statement, process.env.FONDS_TEST_POSTGRES);
      const { status, stderr } = await open(location);
      const tables = await administer("SELECT FROM pg_tables WHERE schemaname = 'public'", location);
      const outcome = [status, tables.length > 0, /its encoding is LATIN1.*UTF8/.test(stderr)];
      assert.deepEqual(outcome, [isTaken ? 0 : 1, isTaken, !isTaken]);
    });
  }

  test("of a catalog that was made in LATIN1 is taken with a warning", async (t) => {
    const location = await emptyDatabase(t);
    const name = new URL(location).pathname.slice(1);
    const settings = "ENCODING LATIN1 LOCALE 'C' LOCALE_PROVIDER libc TEMPLATE template0";
    for (const statement of [`DROP DATABASE ${name}`, `CREATE DATABASE ${name} ${settings}`])
      await administer(statement, process.env.FONDS_TEST_POSTGRES);
    const dump = gunzipSync(readFileSync(new URL("../stored/1/postgres.sql.gz", import.meta.url)));
    await administer(dump.toString().replaceAll(/[^\0-\xff]/gu, "x"), location);
    const { status, stderr } = await open(location);
    assert.equal(status, 0, stderr);
    assert.match(stderr, /the encoding of the database is LATIN1.*UTF8/);
    assert.notEqual((await administer("SELECT id FROM record", location)).length, 0);
  });
});
