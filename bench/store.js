// A database of fonds, on SQLite or PostgreSQL.

import { rm } from "node:fs/promises";
import { join } from "node:path";
import pg from "pg";
import { writeArchive } from "./archive.js";
import { run, serve } from "./processes.js";

const BINARY = String(process.env.FONDS_BIN);
const POSTGRES = String(process.env.FONDS_TEST_POSTGRES);
/** As a variable, since a build without the cache would refuse the flag. */
const NO_RESPONSE_CACHE = { FONDS_RESPONSE_CACHE_BYTES: "0" };

/**
 * @template T
 * @param {string} url
 * @param {(client: pg.Client) => Promise<T>} work
 */
export async function connected(url, work) {
  const client = new pg.Client(url);
  await client.connect();
  return work(client).finally(() => client.end());
}

/** @param {string} name */
export async function createPostgres(name) {
  await connected(POSTGRES, (client) => client.query(`CREATE DATABASE ${client.escapeIdentifier(name)}`));
  return new URL(name, POSTGRES).href;
}

/**
 * Does now what the server would otherwise do by itself in the middle of a measurement.
 * @param {string} url
 */
export function settlePostgres(url) {
  return connected(url, async (client) => {
    await client.query("VACUUM ANALYZE");
    await client.query("CHECKPOINT");
  });
}

/**
 * @param {string} engine `sqlite` or `postgres`
 * @param {string} name
 * @param {string} folder
 * @param {string} [binary]
 */
export async function createStore(engine, name, folder, binary = BINARY) {
  const location = engine === "sqlite" ? join(folder, `${name}.db`) : await createPostgres(name);
  const fonds = (/** @type {string[]} */ ...words) => run(binary, ["--database", location, ...words]);
  const token = (await fonds("token", "create", "--name", name, "--role", "editor")).output;
  const settle = async () => engine === "postgres" && settlePostgres(location);
  const start = (/** @type {Record<string, string>} */ settings = NO_RESPONSE_CACHE) =>
    serve(`fonds on ${engine}`, binary, ["--database", location, "serve", "--listen", "127.0.0.1:0"], settings);
  const drop = () =>
    engine === "sqlite"
      ? rm(location)
      : connected(POSTGRES, (client) => client.query(`DROP DATABASE ${client.escapeIdentifier(name)}`));
  return { engine, location, token, fonds, settle, start, drop };
}

/**
 * A store with an archive whose import is not measured.
 * @param {string} engine
 * @param {string} name
 * @param {string} folder
 * @param {import("./archive.js").Size} size
 * @param {string} [binary]
 */
export async function loadStore(engine, name, folder, size, binary) {
  const [store, archive] = [await createStore(engine, name, folder, binary), join(folder, name)];
  await writeArchive(size, archive);
  await store.fonds("import", archive);
  await rm(archive, { recursive: true });
  await store.settle();
  return store;
}

/** @typedef {Awaited<ReturnType<typeof createStore>>} Store */
