// The requests that are measured.

import { COMMON_WORD, FAMILY_NAME, RARE_WORD } from "./archive.js";
import { ask } from "./processes.js";

const ATTRIBUTIONS = "attributions { roles agent { id name } }";

export const FONDS_OPERATIONS = {
  lookup: `query Lookup($id: ID!) { record(id: $id) { id pid version label { text } ${ATTRIBUTIONS}
    dataset { id title project { id name } } } }`,
  page: `query Page($after: String) { projects(first: 10, after: $after) { pageInfo { hasNextPage endCursor }
    nodes { id name shortcode datasets(first: 5) { nodes { id title
      records(first: 10) { nodes { id pid label { text } typeOfData ${ATTRIBUTIONS} } } } } } } }`,
  relabel: `mutation Relabel($id: ID!, $text: String!) {
    updateRecord(id: $id, patch: { label: [{ lang: "en", value: $text }] }) { id version label { text } } }`,
  cursors: "{ projects(first: 1000) { edges { cursor } } }",
  newLabel: (/** @type {string} */ text) => /** @type {object} */ ({ text }),
};

/** @typedef {import("./load.js").Request} Request */

/**
 * @param {number} share
 * @param {string} query
 * @param {object} [variables]
 * @param {string} [token]
 * @returns {Request}
 */
export const graphql = (share, query, variables, token) => ({ share, token, body: { query, variables } });

/**
 * Where `Page` may start, so that all its pages are full.
 * @param {import("./processes.js").Server} server
 * @param {typeof FONDS_OPERATIONS} operations
 * @returns {Promise<(string | null)[]>}
 */
export async function pageStarts(server, operations) {
  const { edges } = (await ask(server, operations.cursors)).projects;
  return [null, ...edges.slice(0, -11).map((/** @type {{ cursor: string }} */ edge) => edge.cursor)];
}

/**
 * @param {import("./processes.js").Server} server
 * @param {typeof FONDS_OPERATIONS} operations
 * @param {import("./archive.js").Size} size
 * @param {string} [token]
 */
export async function workloads(server, operations, size, token) {
  const [id, starts] = [`r@${size.records}@`, await pageStarts(server, operations)];
  const lookup = (/** @type {number} */ share) => [graphql(share, operations.lookup, { id })];
  const page = (/** @type {number} */ share) =>
    starts.map((after) => graphql(share / starts.length, operations.page, { after }));
  const edit = graphql(0.05, operations.relabel, { id, ...operations.newLabel("revised label @1000000000@") }, token);
  const rollUp = `query($id: ID!) { project(id: $id) { licenses { uri recordCount } typeOfData attributions(first: 10) { name roles } } }`;
  const suggestion = (/** @type {string} */ text) => graphql(1, `{ suggest(text: "${text}", first: 10) { id name } }`);
  return {
    Lookup: lookup(1),
    Page: page(1),
    "Lookup, 5% writes": [...lookup(0.95), edit],
    "Page, 5% writes": [...page(0.95), edit],
    "the last page": [graphql(1, "{ records(last: 20) { nodes { id name } } }")],
    totalCount: [graphql(1, "{ records { totalCount } }")],
    "a roll-up": [graphql(1, rollUp, { id: `p@${size.projects}@` })],
    "a rare word": [graphql(1, `{ search(text: "${RARE_WORD}") { totalCount nodes { id name } } }`)],
    "a suggestion": [suggestion(COMMON_WORD.slice(0, 4))],
    "a suggestion from within names": [suggestion(FAMILY_NAME.slice(0, 4))],
    "no suggestion for a common word and a letter": [suggestion(`${COMMON_WORD} q`)],
    "a landing page": [{ share: 1, body: `/e/${id}` }],
    "an edit": [edit],
  };
}

/** @typedef {keyof Awaited<ReturnType<typeof workloads>>} Workload */
