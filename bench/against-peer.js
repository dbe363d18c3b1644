// fonds against its peers.

import assert from "node:assert/strict";
import { alternate } from "./load.js";
import { startPeers } from "./peers.js";
import { figure, medianOf, ratio, table, times, typical } from "./report.js";
import { sampleAnswers } from "./samples.js";
import { comparedWorkloads, FONDS_OPERATIONS } from "./workloads.js";

/**
 * @typedef {import("./workloads.js").ComparedWorkload} Workload
 * @typedef {{ server: import("./processes.js").Server, requests: Record<Workload, import("./load.js").Request[]> }} Entrant
 */

/** Writes come last, since after them the servers no longer have the same labels. */
const UNCACHED = /** @type {const} */ ([
  "Lookup",
  "Page",
  "a cold Page",
  "a search with facets",
  "Lookup, 5% writes",
  "Page, 5% writes",
]);
const CACHED = /** @type {const} */ (["Page", "Page, 5% writes"]);

const COLUMNS = ["Workload", "Server", "Requests a second", "p50, ms", "p99, ms", "Against the faster peer"];

/**
 * Prints a row for each server, and gives the faster peer.
 * @param {ReturnType<typeof table>} row
 * @param {Workload} workload
 * @param {Entrant[]} peers
 * @param {Entrant[]} ours
 * @param {import("./load.js").Plan} plan
 */
async function race(row, workload, peers, ours, plan) {
  const all = [...peers, ...ours];
  const results = await alternate(
    all.map(({ server, requests }) => ({ url: `${server.origin}/graphql`, requests: requests[workload] })),
    plan,
  );
  const speeds = peers.map((_, index) => medianOf(results[index], "perSecond"));
  const faster = speeds.indexOf(Math.max(...speeds));
  for (const [index, { server }] of all.entries()) {
    const own = results[index];
    const lead = index < peers.length ? "" : ratio(own, results[faster], "perSecond");
    row(workload, server.name, typical(own, "perSecond"), typical(own, "p50"), typical(own, "p99"), lead);
  }
  return peers.slice(faster, faster + 1);
}

/** @param {Entrant[]} entrants */
const stop = (entrants) => Promise.all(entrants.map(({ server }) => server.stop()));

/**
 * @param {import("./store.js").Store[]} stores
 * @param {import("./archive.js").Size} size
 * @param {import("./load.js").Plan} plan
 */
export async function againstPeer(stores, size, plan) {
  /** @type {unknown[] | undefined} */
  let expected;
  /**
   * @param {import("./processes.js").Server} server
   * @param {import("./workloads.js").Operations} operations
   * @param {string} [token]
   * @returns {Promise<Entrant>}
   */
  async function enter(server, operations, token) {
    const answers = await sampleAnswers(server, operations, size);
    expected ??= answers;
    for (const [index, answer] of expected.entries()) {
      assert.deepEqual(answers[index], answer, `${server.name} gives other values`);
    }
    assert.equal(answers.length, expected.length, `${server.name} has more pages`);
    return { server, requests: await comparedWorkloads(server, operations, size, token) };
  }
  const [peers, uncached] = [/** @type {Entrant[]} */ ([]), /** @type {Entrant[]} */ ([])];
  for (const { server, operations } of await startPeers(size)) peers.push(await enter(server, operations));
  for (const store of stores) uncached.push(await enter(await store.start(), FONDS_OPERATIONS, store.token));

  let row = table(`Without cached responses, ${plan.connections} connections`, COLUMNS);
  /** @type {Map<Workload, Entrant[]>} */
  const faster = new Map();
  for (const workload of UNCACHED) faster.set(workload, await race(row, workload, peers, uncached, plan));

  row = table("Memory after those rounds", ["Server", "Resident, MB", "Against the smaller peer"]);
  const least = Math.min(...peers.map(({ server }) => server.megabytes()));
  for (const { server } of peers) row(server.name, figure(server.megabytes()), "");
  for (const { server } of uncached) row(server.name, figure(server.megabytes()), times(server.megabytes() / least));
  await stop(uncached);

  const cached = [];
  for (const store of stores) {
    const server = await store.start({});
    cached.push({ server, requests: await comparedWorkloads(server, FONDS_OPERATIONS, size, store.token) });
  }
  row = table(`With default settings, so with cached responses, ${plan.connections} connections`, COLUMNS);
  for (const workload of CACHED) await race(row, workload, faster.get(workload) ?? peers, cached, plan);
  await stop([...peers, ...cached]);
}
