// This build against another, such as the last release, on the same archive.

import { join } from "node:path";
import { recordsOfProject, writeArchive } from "./archive.js";
import { allHits } from "./breadth.js";
import { alternate } from "./load.js";
import { figure, ratio, table, typical } from "./report.js";
import { createStore, loadStore } from "./store.js";
import { FONDS_OPERATIONS, relabel, WORD_OF_ALL_SEARCH, workloads } from "./workloads.js";

/** Imports are long, and a few of them even out the noise. */
const MOST_IMPORTS = 4;
const EDITORS = 16;

/**
 * @typedef {import("./store.js").Store} Store
 * @typedef {{ name: string, binary: string | undefined, store?: Store, rounds: import("./load.js").Round[] }} Build
 */

/**
 * Imports the archive anew for each round, with the builds taking turns to go first. Each keeps its last store.
 * @param {string} engine
 * @param {(string | undefined)[]} binaries
 * @param {string} archive
 * @param {import("./load.js").Plan} plan
 */
async function importInTurns(engine, binaries, archive, plan) {
  /** @type {Build[]} */
  const builds = binaries.map((binary, index) => ({ name: `build${index}`, binary, rounds: [] }));
  for (let round = 0; round < Math.min(plan.rounds, MOST_IMPORTS); round++) {
    for (const build of round % 2 ? builds.toReversed() : builds) {
      await build.store?.drop();
      build.store = await createStore(engine, build.name, plan.folder, build.binary);
      const { seconds } = await build.store.fonds("import", archive);
      build.rounds.push({ perSecond: 1 / seconds, p50: seconds, p99: seconds });
      await build.store.settle();
    }
  }
  return { stores: builds.flatMap(({ store }) => store ?? []), rounds: builds.map(({ rounds }) => rounds) };
}

/**
 * An edit for each editor, of any record in a project that no other editor has.
 * @param {import("./archive.js").Size} size
 * @param {string} token
 */
function editsInOwnProjects(size, token) {
  return Array.from({ length: EDITORS }, (_, editor) => {
    const records = recordsOfProject(size, Math.floor((editor * size.projects) / EDITORS));
    if (size.projects < EDITORS || records.length === 0) throw new Error(`give ${EDITORS} projects with records`);
    return relabel(FONDS_OPERATIONS, `r@${records.length}+${records[0]}@`, token);
  });
}

/**
 * @param {string} baseline the path of the other build
 * @param {string[]} engines
 * @param {import("./archive.js").Size} size
 * @param {import("./load.js").Plan} plan
 */
export async function againstBaseline(baseline, engines, size, plan) {
  const archive = join(plan.folder, "archive");
  await writeArchive(size, archive);
  const row = table("Against the baseline", ["Database", "Workload", "Baseline", "This build", "Speed"]);
  const binaries = [baseline, undefined];
  for (const engine of engines) {
    const { stores, rounds } = await importInTurns(engine, binaries, archive, plan);
    const seconds = rounds.map((own) => `${typical(own, "p50")} s`);
    row(engine, "an import", ...seconds, ratio(rounds[1], rounds[0], "perSecond"));
    /**
     * @param {string} workload
     * @param {import("./load.js").Contender[]} contenders
     */
    async function compare(workload, contenders, connections = plan.connections) {
      const results = await alternate(contenders, { ...plan, connections });
      const rates = results.map((own) => `${typical(own, "perSecond")} a second`);
      row(engine, workload, ...rates, ratio(results[1], results[0], "perSecond"));
    }

    const all = [];
    for (const store of stores) {
      const [server, { token }] = [await store.start(), store];
      all.push({ server, token, url: `${server.origin}/graphql`, requests: await workloads(server, size, token) });
    }
    for (const workload of /** @type {const} */ (["Lookup", "Page", "an edit"])) {
      const contenders = all.map(({ url, requests }) => ({ url, requests: requests[workload] }));
      await compare(workload, contenders);
    }
    const editors = all.map(({ url, token }) => ({ url, requests: editsInOwnProjects(size, token), oneEach: true }));
    await compare("sixteen editors in different projects", editors);
    await Promise.all(all.map(({ server }) => server.stop()));

    const [hits, servers] = [allHits(size), /** @type {import("./processes.js").Server[]} */ ([])];
    for (const [index, binary] of binaries.entries()) {
      servers.push(await (await loadStore(engine, `hits${index}`, plan.folder, hits, binary)).start());
    }
    const searchers = servers.map(({ origin }) => ({ url: `${origin}/graphql`, requests: [WORD_OF_ALL_SEARCH] }));
    await compare(`a word that all of ${figure(hits.records)} records have, with facets`, searchers, 1);
    await Promise.all(servers.map((server) => server.stop()));
  }
}
