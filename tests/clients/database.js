// An empty database: a SQLite file, or a new one on the server that FONDS_TEST_POSTGRES names.

import { randomBytes } from "node:crypto";
import { mkdtemp, readFile, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { pollUntil } from "./poll.js";

const POSTGRES = process.env.FONDS_TEST_POSTGRES;
const REPLICA = process.env.FONDS_TEST_REPLICA;

/** The options of a test that SQLite cannot run. */
export const ON_POSTGRES = { skip: !POSTGRES && "FONDS_TEST_POSTGRES is not set" };

/** The options of a test that looks into /proc, or sets limits with prlimit. */
export const ON_LINUX = { skip: process.platform !== "linux" && "this is not Linux" };

export const WITH_REPLICA = { skip: !REPLICA && "FONDS_TEST_REPLICA is not set" };

export async function administer(statement, server) {
  const client = new pg.Client(server);
  await client.connect();
  try {
    return (await client.query(statement)).rows;
  } finally {
    await client.end();
  }
}

/** A SQLite writer locks this byte of the file `-shm` from its BEGIN to its COMMIT. */
const WRITER_BYTE = 120;

async function hasWriter(file) {
  const { ino } = await stat(`${file}-shm`).catch(() => ({}));
  const locks = (await readFile("/proc/locks", "utf8")).matchAll(/POSIX +ADVISORY +WRITE \d+ \S+:(\d+) (\d+) (\d+)/g);
  // A lock that goes on from there is that of a recovery.
  return [...locks].some((lock) => lock.slice(1).join() === [ino, WRITER_BYTE, WRITER_BYTE].join());
}

/** `location` is for `--database`. On SQLite there are only `drop` and `isMidWrite` beside it. */
export async function createDatabase(server = POSTGRES) {
  if (!server) {
    const folder = await mkdtemp(join(tmpdir(), "fonds-clients-"));
    const location = join(folder, "fonds.db");
    return { location, drop: () => rm(folder, { recursive: true }), isMidWrite: () => hasWriter(location) };
  }
  const name = `fonds_clients_${randomBytes(8).toString("hex")}`;
  await administer(`CREATE DATABASE ${name}`, server);
  const url = new URL(server);
  url.pathname = name;
  return {
    location: url.href,
    drop: () => administer(`DROP DATABASE ${name} WITH (FORCE)`, server),
    /** Whether a transaction has changed entities, and has not yet ended. */
    async isMidWrite() {
      const locks = "SELECT FROM pg_locks WHERE relation = 'entity'::regclass AND mode = 'RowExclusiveLock'";
      const here = "database = (SELECT oid FROM pg_database WHERE datname = current_database())";
      return (await administer(`${locks} AND ${here}`, url.href)).length > 0;
    },
    isCounterLocked: async () =>
      (await administer("SELECT FROM counter FOR UPDATE SKIP LOCKED", url.href)).length === 0,
    /** A client that lasts as long as the test. */
    async connect(t) {
      const client = new pg.Client(url.href);
      await client.connect();
      t?.after(() => client.end());
      return client;
    },
    /** Its URL on the replica, once it has arrived there. */
    async replica() {
      const [{ lsn }] = await administer("SELECT pg_current_wal_lsn() AS lsn", server);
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
      await administer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`, server);
      await administer(
        `SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '${name}'`,
        server,
      );
    },
    reopen: () => administer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`, server),
  };
}
