// An empty database: a SQLite file, or a new one on the server that FONDS_TEST_POSTGRES names.

import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { pollUntil } from "./poll.js";

const POSTGRES = process.env.FONDS_TEST_POSTGRES;
const REPLICA = process.env.FONDS_TEST_REPLICA;

/** The options of a test that SQLite cannot run. */
export const ON_POSTGRES = { skip: !POSTGRES && "FONDS_TEST_POSTGRES is not set" };

export const WITH_REPLICA = { skip: !REPLICA && "FONDS_TEST_REPLICA is not set" };

async function administer(statement, server = POSTGRES) {
  const client = new pg.Client(server);
  await client.connect();
  try {
    return (await client.query(statement)).rows;
  } finally {
    await client.end();
  }
}

/** `location` is for `--database`. On SQLite there is only `drop` beside it. */
export async function createDatabase() {
  if (!POSTGRES) {
    const folder = await mkdtemp(join(tmpdir(), "fonds-clients-"));
    return { location: join(folder, "fonds.db"), drop: () => rm(folder, { recursive: true }) };
  }
  const name = `fonds_clients_${randomBytes(8).toString("hex")}`;
  await administer(`CREATE DATABASE ${name}`);
  const url = new URL(POSTGRES);
  url.pathname = name;
  return {
    location: url.href,
    drop: () => administer(`DROP DATABASE ${name} WITH (FORCE)`),
    /** A client that lasts as long as the test. */
    async connect(t) {
      const client = new pg.Client(url.href);
      await client.connect();
      t?.after(() => client.end());
      return client;
    },
    /** Its URL on the replica, once it has arrived there. */
    async replica() {
      const [{ lsn }] = await administer("SELECT pg_current_wal_lsn() AS lsn");
      await pollUntil(
        "the replica",
        async () => (await administer(`SELECT pg_last_wal_replay_lsn() >= '${lsn}' AS has`, REPLICA))[0].has,
      );
      return new URL(name, REPLICA).href;
    },
    /** Gives the function that lets it go on. */
    async pauseReplica() {
      await administer("SELECT pg_wal_replay_pause()", REPLICA);
      await pollUntil(
        "the pause",
        async () =>
          (await administer("SELECT pg_get_wal_replay_pause_state() AS state", REPLICA))[0].state === "paused",
      );
      return () => administer("SELECT pg_wal_replay_resume()", REPLICA);
    },
    /** Ends every connection, and refuses new ones. */
    async shut() {
      await administer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
      await administer(`SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '${name}'`);
    },
    reopen: () => administer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`),
  };
}
