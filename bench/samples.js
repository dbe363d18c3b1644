// Answers that all servers must agree on before they are compared.

import assert from "node:assert/strict";
import { randomBelow } from "./archive.js";
import { ask } from "./processes.js";
import { nameStarts, pageStarts, SEARCH_TEXTS } from "./workloads.js";

const LOOKUPS = 200;
const COLD_PAGES = 20;
const SEARCHES = 10;
/** Servers break ties in their own ways, so only whole facets can be compared. */
const ALL_VALUES = 1000;

/** @typedef {{ field: string, values: { value: string, count: number }[] }} Facet */

/**
 * Each server ranks in its own way, so of the hits only their number counts.
 * @param {{ totalCount: number, nodes: unknown[], facets: Facet[] }} result
 */
function unranked({ totalCount, nodes, facets }) {
  assert(
    facets.every(({ values }) => values.length < ALL_VALUES),
    "a facet has too many values to compare: give fewer --projects",
  );
  const counts = facets.flatMap(({ field, values }) => values.map(({ value, count }) => `${field} ${value} ${count}`));
  return [totalCount, nodes.length, counts.sort()];
}

/**
 * @param {import("./processes.js").Server} server
 * @param {import("./workloads.js").Operations} operations
 * @param {import("./archive.js").Size} size
 */
export async function sampleAnswers(server, operations, size) {
  const [below, answers] = [randomBelow(size.seed), /** @type {unknown[]} */ ([])];
  const pick = (/** @type {unknown[]} */ options) => options[below(options.length)];
  async function page(/** @type {string} */ query, /** @type {object} */ variables) {
    const { nodes, pageInfo } = (await ask(server, query, variables)).projects;
    return [nodes, pageInfo.hasNextPage];
  }
  for (let count = 0; count < LOOKUPS; count++) {
    answers.push(await ask(server, operations.lookup, { id: `r${below(size.records)}` }));
  }
  const [starts, names] = [await pageStarts(server, operations), await nameStarts(server, operations)];
  for (const after of starts) answers.push(await page(operations.page, { after }));
  for (let count = 0; count < COLD_PAGES; count++) {
    answers.push(await page(operations.coldPage, { after: pick(starts), from: pick(names) }));
  }
  for (let count = 0; count < SEARCHES; count++) {
    answers.push(
      unranked((await ask(server, operations.search, { text: pick(SEARCH_TEXTS), top: ALL_VALUES })).search),
    );
  }
  return answers;
}
