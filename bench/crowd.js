// How quick requests fare while other clients keep the server busy with searches.

import { setTimeout as sleep } from "node:timers/promises";
import { COMMON_WORD } from "./archive.js";
import { alternate } from "./load.js";
import { ask } from "./processes.js";
import { figure, ratio, table, typical } from "./report.js";
import { workloads } from "./workloads.js";

const WORKLOADS = /** @type {const} */ (["Lookup", "Page", "a landing page", "a rare word", "an edit"]);
const CROWDS = [8, 32];
const SEARCH = `{ search(text: "${COMMON_WORD}") { totalCount nodes { id name } } }`;
/** For all clients to have sent their first search. */
const SETTLE_MILLISECONDS = 1000;

/**
 * Searches with this many clients for as long as `measure` takes.
 * @template T
 * @param {import("./processes.js").Server} server
 * @param {number} clients
 * @param {() => Promise<T>} measure
 */
async function whileSearching(server, clients, measure) {
  const [start, counts] = [performance.now(), { answered: 0, refused: 0 }];
  let isOver = false;
  async function search() {
    while (!isOver) {
      await ask(server, SEARCH).then(
        () => counts.answered++,
        (error) => {
          if (!String(error).includes("--slow-lane")) throw error;
          counts.refused++;
        },
      );
    }
  }
  const searching = Promise.all(Array.from({ length: clients }, search));
  const results = await sleep(SETTLE_MILLISECONDS).then(measure);
  isOver = true;
  await searching;
  return { results, perSecond: (1000 * counts.answered) / (performance.now() - start), refused: counts.refused };
}

/**
 * @param {import("./store.js").Store[]} stores
 * @param {import("./archive.js").Size} size
 * @param {import("./load.js").Plan} plan
 */
export async function crowd(stores, size, plan) {
  const crowded = CROWDS.map((clients) => `${clients} clients search`);
  const row = table("p50 in ms, beside searches for a common word", ["Database", "Request", "Idle", ...crowded]);
  for (const store of stores) {
    const server = await store.start();
    const requests = await workloads(server, size, store.token);
    async function measure() {
      const all = [];
      for (const workload of WORKLOADS) {
        const contender = { url: `${server.origin}/graphql`, requests: requests[workload] };
        all.push(...(await alternate([contender], { ...plan, connections: 1, seconds: 1 })));
      }
      return all;
    }
    const [idle, loaded] = [await measure(), /** @type {Awaited<ReturnType<typeof underLoad>>[]} */ ([])];
    const underLoad = (/** @type {number} */ clients) => whileSearching(server, clients, measure);
    for (const clients of CROWDS) loaded.push(await underLoad(clients));
    for (const [index, workload] of WORKLOADS.entries()) {
      const cells = loaded.map(
        ({ results }) => `${typical(results[index], "p50")}: ${ratio(results[index], idle[index], "p50")}`,
      );
      row(store.engine, workload, typical(idle[index], "p50"), ...cells);
    }
    const hits = figure((await ask(server, SEARCH)).search.totalCount);
    const rates = loaded.map(({ perSecond, refused }) => `${figure(perSecond)} a second, ${refused} refused`);
    row(store.engine, `the search, with ${hits} hits`, "", ...rates);
    await server.stop();
  }
}
