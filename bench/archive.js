// An invented archive, the same for the same seed and size.

import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";

/**
 * @typedef {object} Size
 * @property {number} seed
 * @property {number} projects
 * @property {number} datasets
 * @property {number} records
 * @property {number} agents
 * @property {number} [embargoed] how many of the last projects are under an embargo, with their records
 * @property {string} [word] one that every label has
 */

/** Ten records have it in their label, whatever the size. */
export const RARE_WORD = "zymurgy";
/** One of `WORDS`, so a tenth of the records have it. */
export const COMMON_WORD = "glacier";

/** All persons have it, with a number, and no name starts with it. */
export const FAMILY_NAME = "Keeper";

export const WORDS =
  `letter map drawing ledger photograph recording diary contract sermon survey alpine river harvest market
  chapel bridge glacier village railway winter spring estate guild mill border pasture school tithe flood fair`.split(
    /\s+/,
  );
const TYPES = ["Text", "Image", "Audio", "Video"];
const ROLES = ["Author", "Editor", "Photographer", "Collector"];
const LICENSES = ["licenses/by/4.0", "licenses/by-sa/4.0", "publicdomain/zero/1.0"];
const CHAPTERS = 3;
const RECORDS_PER_CHAPTER = 50;

/**
 * A linear congruential generator, of which the high bits are used.
 * @param {number} seed
 */
export function randomBelow(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (/** @type {number} */ limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

/**
 * The numbers of the things that fall to one of several owners.
 * @param {number} things
 * @param {number} owners
 * @param {number} owner
 */
function shareOf(things, owners, owner) {
  const first = Math.floor((things * owner) / owners);
  return Array.from({ length: Math.floor((things * (owner + 1)) / owners) - first }, (_, index) => first + index);
}

/**
 * The numbers of a project's records, which follow each other.
 * @param {Size} size
 * @param {number} project
 */
export const recordsOfProject = (size, project) =>
  shareOf(size.datasets, size.projects, project).flatMap((dataset) => shareOf(size.records, size.datasets, dataset));

/** @param {string} address */
const url = (address) => ({ __type: "URL", type: "URL", url: address });

/** @param {Size} size */
export function persons(size) {
  return shareOf(size.agents, 1, 0).map((number) => ({
    __id: `a${number}`,
    __type: "Person",
    givenNames: ["Alex"],
    familyNames: [`${FAMILY_NAME}${number}`],
  }));
}

/**
 * One project's file in the format `dasch`. The one after the last is empty and under an embargo, so
 * that every statement carries the condition that hides one.
 * @param {Size} size
 * @param {number} number
 */
export function projectFile(size, number) {
  const [below, isEmpty] = [randomBelow(size.seed * 100_003 + number), number === size.projects];
  const prefix = size.word ? `${size.word} ` : "";
  const pick = (/** @type {string[]} */ options) => String(options[below(options.length)]);
  const phrase = () => `${pick(WORDS)} ${pick(WORDS)} ${pick(WORDS)}`;
  // Nine in ten records credit one of the project's own people, and the rest anyone.
  const team = shareOf(size.agents, size.projects, number).map((agent) => `a${agent}`);
  const recordsOf = (/** @type {number} */ dataset) =>
    shareOf(size.records, size.datasets, dataset).map((record) => ({
      __id: `r${record}`,
      __type: "Record",
      pid: `https://example.org/id/r${record}`,
      dataset: `d${dataset}`,
      label: { en: `${prefix}${record % Math.ceil(size.records / 10) === 0 ? RARE_WORD : phrase()} ${record}` },
      typeOfData: pick(TYPES),
      publisher: "Valley Archive",
      license: {
        __type: "License",
        license: url(`https://creativecommons.org/${pick(LICENSES)}/`),
        date: "2020-01-01",
      },
      copyright: `Estate ${number}`,
      attribution: {
        __type: "Attribution",
        agent: pick(below(10) === 0 || team.length === 0 ? [`a${below(size.agents)}`] : team),
        roles: [pick(ROLES)],
      },
      rights: "open",
    }));
  const numbers = isEmpty ? [] : shareOf(size.datasets, size.projects, number);
  const records = numbers.flatMap(recordsOf);
  const collection = (/** @type {string} */ id, /** @type {object} */ members) => ({
    __id: id,
    __type: "Collection",
    name: phrase(),
    description: [phrase()],
    languages: [{ en: "English" }],
    ...members,
  });
  const chapters = shareOf(isEmpty ? 0 : CHAPTERS, 1, 0).map((chapter) =>
    collection(`c${number}-${chapter}`, {
      records: records.slice(chapter * RECORDS_PER_CHAPTER, (chapter + 1) * RECORDS_PER_CHAPTER).map((one) => one.__id),
    }),
  );
  return {
    project: {
      __id: `p${number}`,
      __type: "Project",
      shortcode: number.toString(16).toUpperCase().padStart(4, "0"),
      name: `Project ${phrase()}`,
      status: "Ongoing",
      permissions: number >= size.projects - (size.embargoed ?? 0) ? "embargo" : "open",
      startDate: "2020-01-01",
      teaserText: phrase(),
      description: { en: phrase() },
      url: url("https://example.org/"),
      keywords: [{ en: pick(WORDS) }],
      disciplines: [{ en: "History" }],
      temporalCoverage: [{ en: "1900s" }],
      spatialCoverage: [url("https://example.org/valley")],
      datasets: numbers.map((dataset) => `d${dataset}`),
    },
    datasets: numbers.map((dataset) => ({ __id: `d${dataset}`, __type: "Dataset", title: `Dataset ${phrase()}` })),
    collections: isEmpty
      ? []
      : [collection(`c${number}`, { collections: chapters.map((one) => one.__id) }), ...chapters],
    records,
  };
}

/**
 * @param {Size} size
 * @param {string} folder
 */
export async function writeArchive(size, folder) {
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, "agents.json"), JSON.stringify({ persons: persons(size) }));
  for (let number = 0; number <= size.projects; number++) {
    await writeFile(
      join(folder, `p${String(number).padStart(6, "0")}.json`),
      JSON.stringify(projectFile(size, number)),
    );
  }
}
