// Copies all rows of a database into an empty one, and times the inserts and the commit alone.

import { DatabaseSync } from "node:sqlite";
import { connected } from "./store.js";

/** Those that are referred to come first. */
const TABLES = [
  "entity",
  "member",
  "former_member",
  "revision",
  "change",
  "commit_time",
  "term",
  "search",
  "rollup",
  "record_count",
  "source",
  "source_entry",
];
const BATCH = 1000;

function stopwatch() {
  let milliseconds = 0;
  return {
    seconds: () => milliseconds / 1000,
    async time(/** @type {() => unknown} */ work) {
      const start = performance.now();
      await work();
      milliseconds += performance.now() - start;
    },
  };
}

/**
 * @param {string} from
 * @param {string} to
 */
async function copySqlite(from, to) {
  const [source, target, clock] = [new DatabaseSync(from), new DatabaseSync(to), stopwatch()];
  target.exec("PRAGMA synchronous = FULL; PRAGMA cache_size = -128000; BEGIN");
  for (const table of TABLES) {
    const select = source.prepare(`SELECT ${table === "search" ? "rowid, " : ""}* FROM ${table}`);
    const columns = select.columns().map((column) => column.name);
    const insert = target.prepare(`INSERT INTO ${table} (${columns}) VALUES (${columns.map(() => "?")})`);
    /** @type {import("node:sqlite").SQLInputValue[][]} */
    const batch = [];
    const flush = () => clock.time(() => batch.splice(0).map((row) => insert.run(...row)));
    select.setReadBigInts(true);
    for (const row of select.iterate()) {
      if (batch.push(Object.values(row)) === BATCH) await flush();
    }
    await flush();
  }
  await clock.time(() => target.exec("COMMIT; PRAGMA wal_checkpoint(TRUNCATE)"));
  source.close();
  target.close();
  return clock.seconds();
}

/**
 * @param {import("pg").Client} source
 * @param {import("pg").Client} target
 */
async function copyPostgres(source, target) {
  const clock = stopwatch();
  await Promise.all([source.query("BEGIN"), target.query("BEGIN; SET enable_seqscan = off")]);
  for (const table of TABLES) {
    const order = table === "entity" ? "ORDER BY key" : "";
    await source.query(`DECLARE batches CURSOR FOR SELECT * FROM ${table} ${order}`);
    for (;;) {
      const { rows, fields } = await source.query({ text: `FETCH ${BATCH} FROM batches`, rowMode: "array" });
      if (rows.length === 0) break;
      const places = rows.map((_, row) => `(${fields.map((_, column) => `$${row * fields.length + column + 1}`)})`);
      const insert = {
        name: `${table} ${rows.length}`,
        text: `INSERT INTO ${table} VALUES ${places}`,
        values: rows.flat(),
      };
      await clock.time(() => target.query(insert));
    }
    await source.query("CLOSE batches");
  }
  await clock.time(() => target.query("COMMIT"));
  return clock.seconds();
}

/**
 * In seconds.
 * @param {import("./store.js").Store} from
 * @param {import("./store.js").Store} to
 */
export function timeBareInserts(from, to) {
  if (from.engine === "sqlite") return copySqlite(from.location, to.location);
  return connected(from.location, (source) => connected(to.location, (target) => copyPostgres(source, target)));
}
