// fonds against PostGraphile.

import assert from "node:assert/strict";
import { randomBelow } from "./archive.js";
import { alternate } from "./load.js";
import { PEER_OPERATIONS, startPeer } from "./peer.js";
import { ask } from "./processes.js";
import { figure, ratio, table, times, typical } from "./report.js";
import { FONDS_OPERATIONS, pageStarts, workloads } from "./workloads.js";

const SAMPLES = 200;

/**
 * @param {import("./processes.js").Server} server
 * @param {typeof FONDS_OPERATIONS} operations
 * @param {import("./archive.js").Size} size
 */
async function sampleAnswers(server, operations, size) {
  const [below, answers] = [randomBelow(size.seed), /** @type {unknown[]} */ ([])];
  for (let count = 0; count < SAMPLES; count++) {
    answers.push(await ask(server, operations.lookup, { id: `r${below(size.records)}` }));
  }
  for (const after of await pageStarts(server, operations)) {
    const { nodes, pageInfo } = (await ask(server, operations.page, { after })).projects;
    answers.push([nodes, pageInfo.hasNextPage]);
  }
  return answers;
}

/**
 * @param {import("./store.js").Store[]} stores
 * @param {import("./archive.js").Size} size
 * @param {import("./load.js").Plan} plan
 */
export async function againstPeer(stores, size, plan) {
  const peer = await startPeer(size);
  const expected = await sampleAnswers(peer, PEER_OPERATIONS, size);
  const all = [{ server: peer, requests: await workloads(peer, PEER_OPERATIONS, size) }];
  for (const store of stores) {
    const server = await store.start();
    assert.deepEqual(
      await sampleAnswers(server, FONDS_OPERATIONS, size),
      expected,
      `${server.name} gives other values`,
    );
    all.push({ server, requests: await workloads(server, FONDS_OPERATIONS, size, store.token) });
  }
  const measure = (/** @type {import("./workloads.js").Workload} */ workload, /** @type {typeof plan} */ how) =>
    alternate(
      all.map(({ server, requests }) => ({ url: `${server.origin}/graphql`, requests: requests[workload] })),
      how,
    );

  // Node.js needs some seconds to compile the code that runs most.
  for (const workload of /** @type {const} */ (["Lookup, 5% writes", "Page"])) {
    await measure(workload, { ...plan, rounds: 0, seconds: 2 * plan.seconds });
  }

  let row = table(`${plan.connections} connections`, [
    "Workload",
    "Server",
    "Requests a second",
    "p50, ms",
    "p99, ms",
    "Throughput against PostGraphile",
  ]);
  for (const workload of /** @type {const} */ (["Lookup", "Page", "Lookup, 5% writes", "Page, 5% writes"])) {
    const results = await measure(workload, plan);
    for (const [index, { server }] of all.entries()) {
      const own = results[index];
      row(
        workload,
        server.name,
        typical(own, "perSecond"),
        typical(own, "p50"),
        typical(own, "p99"),
        index ? ratio(own, results[0], "perSecond") : "",
      );
    }
  }

  const alone = { ...plan, connections: 1, seconds: 1 };
  const [lookups, pages] = [await measure("Lookup", alone), await measure("Page", alone)];
  row = table("One connection, and memory after all rounds", [
    "Server",
    "Lookup p50, ms",
    "Page p50, ms",
    "Resident, MB",
  ]);
  for (const [index, { server }] of all.entries()) {
    const p50 = (/** @type {typeof pages} */ results) =>
      typical(results[index], "p50") + (index ? `: ${ratio(results[index], results[0], "p50")}` : "");
    row(
      server.name,
      p50(lookups),
      p50(pages),
      figure(server.megabytes()) + (index ? `: ${times(server.megabytes() / peer.megabytes())}` : ""),
    );
  }
  await Promise.all(all.map(({ server }) => server.stop()));
}
