// This build against another, such as the last release, on the same archive.

import { join } from "node:path";
import { writeArchive } from "./archive.js";
import { alternate } from "./load.js";
import { ratio, table, typical } from "./report.js";
import { createStore } from "./store.js";
import { FONDS_OPERATIONS, workloads } from "./workloads.js";

/** An import is long enough to even out the noise by itself. */
const MOST_IMPORTS = 2;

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
 * @param {string} baseline the path of the other build
 * @param {string[]} engines
 * @param {import("./archive.js").Size} size
 * @param {import("./load.js").Plan} plan
 */
export async function againstBaseline(baseline, engines, size, plan) {
  const archive = join(plan.folder, "archive");
  await writeArchive(size, archive);
  const row = table("Against the baseline", ["Database", "Workload", "Baseline", "This build", "Speed"]);
  for (const engine of engines) {
    const { stores, rounds } = await importInTurns(engine, [baseline, undefined], archive, plan);
    const seconds = rounds.map((own) => `${typical(own, "p50")} s`);
    row(engine, "an import", ...seconds, ratio(rounds[1], rounds[0], "perSecond"));
    const all = [];
    for (const store of stores) {
      const server = await store.start();
      all.push({ server, requests: await workloads(server, FONDS_OPERATIONS, size, store.token) });
    }
    for (const workload of /** @type {const} */ (["Lookup", "Page", "an edit"])) {
      const results = await alternate(
        all.map(({ server, requests }) => ({ url: `${server.origin}/graphql`, requests: requests[workload] })),
        plan,
      );
      const rates = results.map((own) => `${typical(own, "perSecond")} a second`);
      row(engine, workload, ...rates, ratio(results[1], results[0], "perSecond"));
    }
    await Promise.all(all.map(({ server }) => server.stop()));
  }
}
