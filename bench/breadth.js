// How latency grows with ten times the projects, the embargoes or the hits.

import { alternate } from "./load.js";
import { figure, ratio, table, typical } from "./report.js";
import { loadStore } from "./store.js";
import { LAST_PAGE, WORD_OF_ALL, WORD_OF_ALL_SEARCH } from "./workloads.js";

/** @typedef {import("./archive.js").Size} Size */

const OPEN_PROJECTS = 20;
const RECORDS_PER_PROJECT = 10;
/** From this many records on, the archives here have their full size. */
const FULL_SIZE = 100_000;

/**
 * @param {Size} size
 * @param {number} count at full size
 */
const scaled = (size, count) => Math.ceil(count * Math.min(1, size.records / FULL_SIZE));

/**
 * An archive in which every record has `WORD_OF_ALL`.
 * @param {Size} size
 * @returns {Size}
 */
export const allHits = (size, records = scaled(size, 60_000)) => ({ ...size, records, word: WORD_OF_ALL });

/**
 * @param {string[]} engines
 * @param {Size} size
 * @param {import("./load.js").Plan} plan
 */
export async function breadth(engines, size, plan) {
  const ofProjects = (/** @type {number} */ projects, records = projects * RECORDS_PER_PROJECT) => ({
    ...size,
    projects,
    datasets: projects,
    records,
  });
  const cases = [
    {
      name: "the last page",
      request: LAST_PAGE,
      things: "embargoed projects",
      few: scaled(size, 200),
      archive: (/** @type {number} */ embargoed) => ({ ...ofProjects(OPEN_PROJECTS + embargoed), embargoed }),
    },
    {
      name: "an empty /search",
      request: { share: 1, body: "/search" },
      things: "projects",
      few: scaled(size, 500),
      archive: (/** @type {number} */ projects) => ofProjects(projects, scaled(size, 5000)),
    },
    {
      name: "a word that all records have, with facets",
      request: WORD_OF_ALL_SEARCH,
      things: "records",
      few: scaled(size, 6000),
      archive: (/** @type {number} */ records) => allHits(size, records),
    },
  ];
  const row = table("p50 in ms, with one connection", ["Database", "Request", "Among", "Few", "Many", "Ratio"]);
  for (const engine of engines) {
    for (const { name, request, things, few, archive } of cases) {
      const both = [];
      for (const count of [few, 10 * few]) {
        const store = await loadStore(engine, `breadth${count}`, plan.folder, archive(count));
        both.push({ store, server: await store.start() });
      }
      const [small, large] = await alternate(
        both.map(({ server }) => ({ url: `${server.origin}/graphql`, requests: [request] })),
        { ...plan, connections: 1, seconds: Math.min(plan.seconds, 3) },
      );
      const among = `${figure(few)} and ${figure(10 * few)} ${things}`;
      row(engine, name, among, typical(small, "p50"), typical(large, "p50"), ratio(large, small, "p50"));
      await Promise.all(both.map(({ server }) => server.stop()));
      for (const { store } of both) await store.drop();
    }
  }
}
