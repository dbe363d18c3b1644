// An empty database: a SQLite file, or a new one on the server that FONDS_TEST_POSTGRES names.

import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";

const POSTGRES = process.env.FONDS_TEST_POSTGRES;

async function administer(statement) {
  const client = new pg.Client(POSTGRES);
  await client.connect();
  try {
    await client.query(statement);
  } finally {
    await client.end();
  }
}

/** @returns {Promise<{ location: string, drop: () => Promise<void> }>} `location` is for `--database` */
export async function createDatabase() {
  if (!POSTGRES) {
    const folder = await mkdtemp(join(tmpdir(), "fonds-clients-"));
    return { location: join(folder, "fonds.db"), drop: () => rm(folder, { recursive: true }) };
  }
  const name = `fonds_clients_${randomBytes(8).toString("hex")}`;
  await administer(`CREATE DATABASE ${name}`);
  const url = new URL(POSTGRES);
  url.pathname = name;
  return { location: url.href, drop: () => administer(`DROP DATABASE ${name} WITH (FORCE)`) };
}
