// The requests that are measured.

import { COMMON_WORD, FAMILY_NAME, RARE_WORD, WORDS } from "./archive.js";
import { OneOf } from "./load.js";
import { ask } from "./processes.js";

const ATTRIBUTIONS = "attributions { roles agent { id name } }";
const BY_NAME = "after: $from, orderBy: { field: NAME }";
/** The most cursors that a cold Page chooses from. */
const NAME_STARTS = 1000;

/** Any two words. About one record in 160 has both. */
export const SEARCH_TEXTS = WORDS.flatMap((word, index) => WORDS.slice(0, index).map((other) => `${word} ${other}`));

/** For an archive in which every record has it. */
export const WORD_OF_ALL = "folio";

export const searchResult = (facetArguments = "", id = "id") =>
  `totalCount nodes { ${id} name } facets${facetArguments} { field values { value count } }`;

const page = (name = "Page", variables = "", paging = "") => `query ${name}($after: String${variables}) {
  projects(first: 10, after: $after) { pageInfo { hasNextPage endCursor }
    nodes { id name shortcode datasets(first: 5) { nodes { id title
      records(first: 10${paging}) { nodes { id pid label { text } typeOfData ${ATTRIBUTIONS} } } } } } } }`;

export const FONDS_OPERATIONS = {
  lookup: `query Lookup($id: ID!) { record(id: $id) { id pid version label { text } ${ATTRIBUTIONS}
    dataset { id title project { id name } } } }`,
  page: page(),
  coldPage: page("ColdPage", ", $from: String", `, ${BY_NAME}`),
  search: `query Search($text: String!, $top: Int!) { search(text: $text, first: 10, filter: { kind: [RECORD] }) {
    ${searchResult("(fields: [TYPE_OF_DATA, LICENSE, PROJECT], first: $top)")} } }`,
  relabel: `mutation Relabel($id: ID!, $text: String!) {
    updateRecord(id: $id, patch: { label: [{ lang: "en", value: $text }] }) { id version label { text } } }`,
  cursors: "{ projects(first: 1000) { edges { cursor } } }",
  nameCursors: `query($from: String) { dataset(id: "d0") { records(first: 1000, ${BY_NAME}) { edges { cursor } } } }`,
  newLabel: (/** @type {string} */ text) => /** @type {object} */ ({ text }),
};

/**
 * @typedef {import("./load.js").Request} Request
 * @typedef {typeof FONDS_OPERATIONS} Operations
 */

/**
 * @param {number} share
 * @param {string} query
 * @param {object} [variables]
 * @param {string} [token]
 * @returns {Request}
 */
export const graphql = (share, query, variables, token) => ({ share, token, body: { query, variables } });

export const LAST_PAGE = graphql(1, "{ records(last: 20) { nodes { id name } } }");
export const WORD_OF_ALL_SEARCH = graphql(1, `{ search(text: "${WORD_OF_ALL}") { ${searchResult()} } }`);

/**
 * @param {Operations} operations
 * @param {string} id
 * @param {string} [token]
 */
export const relabel = (operations, id, token) =>
  graphql(0.05, operations.relabel, { id, ...operations.newLabel("revised label @1000000000@") }, token);

/** @param {{ cursor: string }} edge */
const cursorOf = (edge) => edge.cursor;

/**
 * Where `Page` may start, so that all its pages are full.
 * @param {import("./processes.js").Server} server
 * @param {Operations} operations
 * @returns {Promise<(string | null)[]>}
 */
export async function pageStarts(server, operations) {
  const { edges } = (await ask(server, operations.cursors)).projects;
  return [null, ...edges.slice(0, -11).map(cursorOf)];
}

/**
 * Where the records of a cold Page may start, in the order of names. Labels are drawn at random, so the cursors of one
 * dataset cut every other dataset evenly too.
 * @param {import("./processes.js").Server} server
 * @param {Operations} operations
 */
export async function nameStarts(server, operations) {
  const all = /** @type {(string | null)[]} */ ([null]);
  for (;;) {
    const { edges } = (await ask(server, operations.nameCursors, { from: all.at(-1) })).dataset.records;
    if (edges.length === 0) break;
    all.push(...edges.map(cursorOf));
  }
  const step = Math.ceil((all.length - 1) / NAME_STARTS);
  return all.filter((_, index) => index === 0 || (index % step === 0 && index < all.length - 10));
}

/**
 * What the peers can answer too.
 * @param {import("./processes.js").Server} server
 * @param {Operations} operations
 * @param {import("./archive.js").Size} size
 * @param {string} [token]
 */
export async function comparedWorkloads(server, operations, size, token) {
  const [id, after] = [`r@${size.records}@`, new OneOf(await pageStarts(server, operations))];
  const lookup = (/** @type {number} */ share) => graphql(share, operations.lookup, { id });
  const page = (/** @type {number} */ share) => graphql(share, operations.page, { after });
  const edit = relabel(operations, id, token);
  return {
    Lookup: [lookup(1)],
    Page: [page(1)],
    "a cold Page": [graphql(1, operations.coldPage, { after, from: new OneOf(await nameStarts(server, operations)) })],
    "a search with facets": [graphql(1, operations.search, { text: new OneOf(SEARCH_TEXTS), top: 10 })],
    "Lookup, 5% writes": [lookup(0.95), edit],
    "Page, 5% writes": [page(0.95), edit],
    "an edit": [edit],
  };
}

/**
 * @param {import("./processes.js").Server} server of fonds
 * @param {import("./archive.js").Size} size
 * @param {string} token
 */
export async function workloads(server, size, token) {
  const get = (/** @type {string} */ path) => [{ share: 1, body: path }];
  const rollUp = `query($id: ID!) { project(id: $id) { licenses { uri recordCount } typeOfData attributions(first: 10) { name roles } } }`;
  const suggestion = (/** @type {string} */ text) => graphql(1, `{ suggest(text: "${text}", first: 10) { id name } }`);
  return {
    ...(await comparedWorkloads(server, FONDS_OPERATIONS, size, token)),
    "the last page": [LAST_PAGE],
    totalCount: [graphql(1, "{ records { totalCount } }")],
    "a roll-up": [graphql(1, rollUp, { id: `p@${size.projects}@` })],
    "a rare word": [graphql(1, `{ search(text: "${RARE_WORD}") { totalCount nodes { id name } } }`)],
    "a suggestion": [suggestion(COMMON_WORD.slice(0, 4))],
    "a suggestion from within names": [suggestion(FAMILY_NAME.slice(0, 4))],
    "no suggestion for a common word and a letter": [suggestion(`${COMMON_WORD} q`)],
    "a landing page": get(`/e/r@${size.records}@`),
    "the sitemap": get("/sitemap.xml"),
    "a page of a small OAI set": get(
      `/oai?verb=ListRecords&metadataPrefix=oai_dc&set=collection-c@${size.projects}@-0`,
    ),
  };
}

/** @typedef {keyof Awaited<ReturnType<typeof comparedWorkloads>>} ComparedWorkload */
