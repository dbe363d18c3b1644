// The limits on what `fonds import` reads.

import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { projectFile, scratchFolder, times } from "../invented.js";
import { MEGABYTE } from "./caps.js";
import { nestedLists } from "./row.js";

/** The limit on an entity holds to within half of this. */
const BLOCK_BYTES = 32 * 1024;

/** `content` gives what `save` takes. */
const importing =
  (content) =>
  async (size, { t, importFile }) => {
    const { status, stderr } = await importFile(await (await scratchFolder(t)).save(content(size)));
    if (status === 0) return;
    assert.equal(status, 1, stderr);
    assert.match(stderr, /^error\[LIMIT_EXCEEDED\]: \S+\.json/);
    return stderr;
  };

let slabs = 0;

/** A file of 20 records, of which one has a property of these parts. */
function withProperty(record, parts) {
  const file = projectFile(`slab-${slabs++}`, 20);
  file.records[record].remark = "HERE";
  const [before, after] = JSON.stringify(file).split('"HERE"');
  return [before, ...parts, after];
}

/** The first is read to tell the format, and the last only afterwards. */
const [FIRST, LAST] = [0, 19];
const textOf = (bytes) => ['"', ...Array(bytes / BLOCK_BYTES).fill("x".repeat(BLOCK_BYTES)), '"'];
const zeros = (count) => Array(count).fill(0);

/** A ZIP file with one table, which empty lines fill up to this size. */
function zippedTable(bytes) {
  const [name, table] = [Buffer.from("a.csv"), Buffer.alloc(bytes, "\n")];
  table.write("id,label\npebble,Pebble");
  // A gzip file has the packed bytes and their checksum between a head of 10 bytes and the length.
  const gzipped = gzipSync(table, { level: 1 });
  const [packed, checksum] = [gzipped.subarray(10, -8), gzipped.subarray(-8, -4)];
  const words = (...all) => Buffer.from(Uint16Array.from(all).buffer);
  const longs = (...all) => Buffer.from(Uint32Array.from(all).buffer);
  const about = [words(20, 0, 8, 0, 33), checksum, longs(packed.length, bytes), words(name.length, 0)];
  const file = Buffer.concat([longs(0x04034b50), ...about, name, packed]);
  const directory = Buffer.concat([longs(0x02014b50), words(20), ...about, words(0, 0, 0), longs(0, 0), name]);
  const end = [longs(0x06054b50), words(0, 0, 1, 1), longs(directory.length, file.length), words(0)];
  return Buffer.concat([file, directory, ...end]);
}

/** @type {import("./row.js").Row[]} */
export const FILE_LIMITS = [
  ...[FIRST, LAST].map((record) => ({
    limit: "--max-entity-bytes",
    where: `in record ${record + 1}`,
    works: 8 * MEGABYTE - BLOCK_BYTES,
    refused: [8 * MEGABYTE + BLOCK_BYTES, 600 * MEGABYTE],
    attempt: importing((bytes) => withProperty(record, textOf(bytes))),
  })),
  {
    limit: "--max-entity-bytes",
    where: "in values",
    megabytes: 1280,
    works: MEGABYTE - 100,
    refused: [MEGABYTE, 4_000_000],
    attempt: importing((count) => withProperty(LAST, [JSON.stringify(zeros(count))])),
  },
  {
    limit: "--max-unpacked-bytes",
    works: 100_000,
    refused: [100_001, 300 * MEGABYTE],
    async attempt(bytes, { t, importFile }) {
      const file = join((await scratchFolder(t)).path, "table.zip");
      await writeFile(file, zippedTable(bytes));
      const flags = ["--dataset", "rocks-dataset", "--max-unpacked-bytes", "100000"];
      const { status, stderr } = await importFile(file, ...flags);
      if (status === 0) return;
      assert.equal(status, 1, stderr);
      assert.match(stderr, /^error\[LIMIT_EXCEEDED\]/);
      return stderr;
    },
  },
  {
    limit: "nesting of JSON",
    where: "in a file",
    refusal: /line 1, column \d+: .*more than 64 levels/,
    works: 64,
    refused: [65, 5_000_000],
    attempt: importing((depth) => withProperty(LAST, [nestedLists(depth - 3)])),
  },
  {
    limit: "nesting of collections",
    where: "in a file",
    refusal: /collections more than 64 deep/,
    works: 64,
    seconds: 60,
    refused: [65, 1000],
    attempt: importing((depth) => {
      const id = (level) => `crate-${depth}-${level}`;
      const collections = times(depth, (level) => ({
        __id: id(level),
        name: "Crate",
        collections: level ? [id(level - 1)] : [],
      }));
      return { ...projectFile(`crates-${depth}`, 0), collections };
    }),
  },
];
