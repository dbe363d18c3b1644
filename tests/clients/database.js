// An empty database: a SQLite file, or a new one on the server that FONDS_TEST_POSTGRES names.

import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";

const POSTGRES = process.env.FONDS_TEST_POSTGRES;

/** The options of a test that SQLite cannot run. */
export const ON_POSTGRES = { skip: !POSTGRES && "FONDS_TEST_POSTGRES is not set" };

async function administer(statement) {
  const client = new pg.Client(POSTGRES);
  await client.connect();
  try {
    await client.query(statement);
  } finally {
    await client.end();
  }
}

/** `location` is for `--database`. Only on PostgreSQL are there `connect`, `shut` and `reopen`. */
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
      t.after(() => client.end());
      return client;
    },
    /** Ends every connection, and refuses new ones. */
    async shut() {
      await administer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
      await administer(`SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '${name}'`);
    },
    reopen: () => administer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`),
  };
}
