// PgBouncer with its default settings, which are those of session mode.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmod, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { administer, createDatabase, ON_POSTGRES } from "./database.js";
import { assertAllDoors, learnDoors } from "./doors.js";
import { scratchFolder } from "./invented.js";
import { pollUntil } from "./poll.js";
import { ask, fonds, openArchive } from "./server.js";
import { next, openClient } from "./socket.js";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/**
 * Gives the URL of the tests' PostgreSQL through it.
 * @param {import("node:test").TestContext} t
 */
async function startPgBouncer(t) {
  const [{ path }, url, port] = [await scratchFolder(t), new URL(process.env.FONDS_TEST_POSTGRES), await freePort()];
  const settings = [
    "[databases]",
    `* = host=${url.hostname} port=${url.port}`,
    "[pgbouncer]",
    "listen_addr = 127.0.0.1",
    `listen_port = ${port}`,
    "unix_socket_dir =",
    "auth_file = users",
  ];
  await writeFile(join(path, "settings"), `${settings.join("\n")}\n`);
  await writeFile(join(path, "users"), `"${url.username}" "${url.password}"\n`);
  // It refuses to run as root.
  const user = process.getuid?.() === 0 ? ["--user=nobody"] : [];
  await chmod(path, user.length > 0 ? 0o755 : 0o700);
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn("pgbouncer", [...user, "--quiet", "settings"], { cwd: path, env, stdio: "inherit" });
  await once(child, "spawn");
  url.host = `127.0.0.1:${port}`;
  await pollUntil("PgBouncer", () => administer("SELECT 1", url.href).catch(() => false));
  return { url: url.href, stop: () => child.kill() };
}

test("behind PgBouncer", ON_POSTGRES, async (t) => {
  const { url, stop } = await startPgBouncer(t);
  t.after(stop);

  await t.test("a server reads, writes and hears of other writes", async (t) => {
    const archive = await openArchive(url);
    t.after(() => archive.close());
    const server = await archive.serve();
    await assertAllDoors(await learnDoors(server), true);
    const { changes } = await ask(server, undefined, "{ changes(first: 1000) { pageInfo { endCursor } } }");
    const results = openClient(t, server).iterate({
      query: `subscription { changed(after: "${changes.pageInfo.endCursor}") { entityId } }`,
    });
    await archive.run("query", 'mutation { updateRecord(id: "front-positions", patch: {size: "1"}) { id } }');
    assert.deepEqual((await next(results)).value, { data: { changed: { entityId: "front-positions" } } });
    const listeners = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'";
    await pollUntil("a listener", async () => (await administer(listeners, archive.database.location)).length);
  });

  await t.test("the settings of fonds and of the URL hold", async (t) => {
    const database = await createDatabase(url);
    t.after(database.drop);
    await administer('CREATE SCHEMA "the archive"', database.location);
    const run = (parameters, ...words) => fonds("--database", `${database.location}?${parameters}`, ...words);
    await run('options[search_path]="the archive"', "token", "list");
    const record = `ALTER TABLE "the archive".token ADD settings TEXT
      DEFAULT current_setting('jit') || ' ' || current_setting('lock_timeout')`;
    await administer(record, database.location);
    const options = encodeURIComponent('-c search_path="the\\ archive" --lock-timeout=7s');
    await run(`options=${options}`, "token", "create", "--name", "clerk", "--role", "reader");
    const tokens = await administer('SELECT name, settings FROM "the archive".token', database.location);
    assert.deepEqual(tokens, [{ name: "clerk", settings: "off 7s" }]);
  });
});
