// How latency grows with ten times the records.

import { alternate } from "./load.js";
import { figure, ratio, table, typical } from "./report.js";
import { workloads } from "./workloads.js";

const WORKLOADS = /** @type {const} */ ([
  "Lookup",
  "Page",
  "the last page",
  "totalCount",
  "a roll-up",
  "a rare word",
  "a suggestion",
  "a suggestion from within names",
  "no suggestion for a common word and a letter",
  "the sitemap",
  "a page of a small OAI set",
  "an edit",
]);

/** @typedef {{ store: import("./store.js").Store, size: import("./archive.js").Size }} Loaded */

/**
 * @param {{ small: Loaded, large: Loaded }[]} pairs
 * @param {import("./load.js").Plan} plan
 */
export async function growth(pairs, plan) {
  const sizes = pairs
    .slice(0, 1)
    .flatMap(({ small, large }) => [small, large].map(({ size }) => `${figure(size.records)} records`));
  const row = table("p50 in ms, with one connection", ["Database", "Request", ...sizes, "Ratio"]);
  for (const { small, large } of pairs) {
    const both = await Promise.all(
      [small, large].map(async ({ store, size }) => {
        const server = await store.start();
        return { server, requests: await workloads(server, size, store.token) };
      }),
    );
    for (const workload of WORKLOADS) {
      const contenders = both.map(({ server, requests }) => ({
        url: `${server.origin}/graphql`,
        requests: requests[workload],
      }));
      const [few, many] = await alternate(contenders, { ...plan, connections: 1, seconds: 1 });
      row(small.store.engine, workload, typical(few, "p50"), typical(many, "p50"), ratio(many, few, "p50"));
    }
    await Promise.all(both.map(({ server }) => server.stop()));
  }
}
