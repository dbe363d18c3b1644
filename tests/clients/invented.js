// Invented files of any size, in a folder that lasts as long as the test.

import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The label of every invented record starts with one of these, and nothing in the demo has them. */
export const WORDS = ["gneiss", "basalt", "dolomite"];
export const LICENSES = ["by", "by-sa"].map((kind) => `https://creativecommons.org/licenses/${kind}/4.0/`);
const TYPES = ["Text", "Image", "Audio"];

/**
 * @template T
 * @param {number} count
 * @param {(number: number) => T} each
 */
export const times = (count, each) => Array.from({ length: count }, (_, number) => each(number));

/** What sets a record apart for search and roll-ups. The next edition differs in each. */
export function traits(number, edition) {
  const pick = (options) => options[(number + edition) % options.length];
  return { name: `${pick(WORDS)} ${number}`, typeOfData: pick(TYPES), license: pick(LICENSES) };
}

/** A project in the format `dasch`, with one dataset, and a collection of its first records. */
export function projectFile(id, recordCount, edition = 0) {
  const records = times(recordCount, (number) => {
    const { name, typeOfData, license } = traits(number, edition);
    return {
      __id: `${id}-record-${number}`,
      label: { en: name },
      typeOfData,
      license: { license: { url: license }, date: "2020-01-01" },
      rights: "open",
    };
  });
  return {
    project: { __id: id, name: "Rocks", permissions: "open" },
    datasets: [{ __id: `${id}-dataset`, title: "Samples" }],
    collections: [{ __id: `${id}-finest`, name: "Finest", records: records.slice(0, 20).map((one) => one.__id) }],
    records,
  };
}

/** `save` takes a JSON object, or the parts of a text, and gives the path of its file. */
export async function scratchFolder(t) {
  const path = await mkdtemp(join(tmpdir(), "fonds-files-"));
  t.after(() => rm(path, { recursive: true }));
  let files = 0;
  async function save(content) {
    const file = join(path, `${files++}.json`);
    await writeFile(file, Array.isArray(content) ? content : JSON.stringify(content));
    return file;
  }
  return { path, save };
}
