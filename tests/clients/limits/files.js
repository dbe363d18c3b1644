// The limits on what `fonds import` reads.

import assert from "node:assert/strict";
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
