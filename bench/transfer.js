// Import and export: ten times the records, and the import against bare inserts.

import { rm } from "node:fs/promises";
import { join } from "node:path";
import { timeBareInserts } from "./bare.js";
import { figure, table, times } from "./report.js";
import { createStore } from "./store.js";

/** @typedef {import("./growth.js").Loaded & { imported: { seconds: number, megabytes: number } }} Imported */

/**
 * @param {{ small: Imported, large: Imported }[]} pairs
 * @param {string} folder
 */
export async function transfer(pairs, folder) {
  const row = table("Import and export", [
    "Database",
    "Command",
    "A tenth: s, MB",
    "All: s, MB",
    "Time",
    "Memory",
    "Against bare inserts",
  ]);
  const exportAll = async (/** @type {Imported} */ { store }) => {
    const output = join(folder, "export");
    return store
      .fonds("export", "--format", "dasch", "--output", output)
      .finally(() => rm(output, { recursive: true, force: true }));
  };
  for (const { small, large } of pairs) {
    const { engine } = large.store;
    const compare = (/** @type {Imported["imported"]} */ few, /** @type {Imported["imported"]} */ many) => [
      ...[few, many].map(({ seconds, megabytes }) => `${figure(seconds)}, ${figure(megabytes)}`),
      times(many.seconds / few.seconds),
      times(many.megabytes / few.megabytes),
    ];
    const copy = await createStore(engine, "bare", folder);
    const bare = await timeBareInserts(large.store, copy);
    await copy.drop();
    row(
      engine,
      "import",
      ...compare(small.imported, large.imported),
      `${times(large.imported.seconds / bare)} of ${figure(bare)} s`,
    );
    row(engine, "export", ...compare(await exportAll(small), await exportAll(large)), "");
  }
}
