// Imports and exports stream: their memory does not grow with the number of records.

import assert from "node:assert/strict";
import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { createDatabase, ON_LINUX } from "./database.js";
import { projectFile, scratchFolder } from "./invented.js";
import { MEGABYTE, runCapped } from "./limits/caps.js";

/** Both are several batches. */
const [FEW, MANY] = [3000, 15_000];
/** Little in a file, and much in memory: with them, a parsed record takes over 10 kB. */
const READINGS = Array(100).fill(0);
/** Under half of what keeping them would take. */
const MAX_GROWTH = (MANY - FEW) * 5000;

async function peakOf(...words) {
  const { status, stderr, peak } = await runCapped(words, 1024, 300);
  assert.equal(status, 0, stderr);
  assert.ok(peak > 0);
  return peak * MEGABYTE;
}

async function measure(t, count) {
  const [database, folder, file] = [await createDatabase(), await scratchFolder(t), projectFile("rocks", count)];
  t.after(database.drop);
  for (const record of file.records) record.readings = READINGS;
  const [run, output] = [
    (...words) => peakOf("--database", database.location, ...words),
    join(folder.path, "out.json"),
  ];
  const imported = await run("import", await folder.save(file));
  const exported = await run("export", "--format", "dasch", "rocks", "--output", output);
  assert.deepEqual(JSON.parse(await readFile(output, "utf8")).records, file.records);
  // Until it is full at 128 MB, SQLite's cache holds every page that an import writes.
  const cached = database.location.startsWith("postgres") ? 0 : (await stat(database.location)).size;
  return { import: imported - cached, export: exported };
}

test(`${MANY} records take no more memory than ${FEW}, in and out`, { ...ON_LINUX, timeout: 900_000 }, async (t) => {
  const [few, many] = await Promise.all([measure(t, FEW), measure(t, MANY)]);
  for (const command of ["import", "export"]) {
    const figures = `${command}: ${[few, many].map((peaks) => Math.round(peaks[command] / MEGABYTE)).join(" and ")} MB`;
    t.diagnostic(figures);
    assert.ok(many[command] - few[command] < MAX_GROWTH, figures);
  }
});
