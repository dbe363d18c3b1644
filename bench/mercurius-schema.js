// The schema, resolvers and loaders for Mercurius. All statements are prepared, and each loader sends one for a
// whole level of the query. Rows come in the shape of the schema, so scalars need no resolvers.

import DataLoader from "dataloader";

const SCHEMA = `
  type Query {
    record(id: ID!): Record
    dataset(id: ID!): Dataset
    projects(first: Int!, after: String): ProjectConnection!
    search(words: String!, top: Int!): SearchResult!
  }
  type Mutation { updateRecord(id: ID!, patch: RecordPatch!): Record }
  input RecordPatch { label: [LabelInput!]! }
  input LabelInput { lang: String!, value: String! }
  input RecordOrder { field: OrderField! }
  enum OrderField { NAME }

  type Project { id: ID!, name: String!, shortcode: String, datasets(first: Int!): DatasetConnection! }
  type Dataset {
    id: ID!, title: String, project: Project!
    records(first: Int!, after: String, orderBy: RecordOrder): RecordConnection!
  }
  type Record {
    id: ID!, pid: String, version: Int!, label: Label!, typeOfData: String
    attributions: [Attribution!]!, dataset: Dataset!
  }
  type Label { text: String! }
  type Attribution { roles: [String!]!, agent: Agent! }
  type Agent { id: ID!, name: String! }

  type PageInfo { hasNextPage: Boolean!, endCursor: String }
  type Edge { cursor: String! }
  type ProjectConnection { nodes: [Project!]!, edges: [Edge!]!, pageInfo: PageInfo! }
  type DatasetConnection { nodes: [Dataset!]!, edges: [Edge!]!, pageInfo: PageInfo! }
  type RecordConnection { nodes: [Record!]!, edges: [Edge!]!, pageInfo: PageInfo! }

  type SearchResult { totalCount: Int!, nodes: [SearchHit!]!, facets: [Facet!]! }
  type SearchHit { code: ID!, name: String! }
  type Facet { field: String!, values: [FacetValue!]! }
  type FacetValue { value: String!, count: Int! }`;

const RECORD = `key, code AS id, dataset_key, pid, version, label, type_of_data AS "typeOfData"`;
const DATASET = `key, code AS id, title,
  (SELECT json_build_object('key', key, 'id', code, 'name', name, 'shortcode', shortcode)
   FROM project WHERE key = project_key) AS project`;

/**
 * A page for each of the parents in $1, of $2 rows after the position $3.
 * @param {string} columns
 * @param {string} table
 * @param {string} parent
 * @param {string} order
 */
const nestedPages = (columns, table, parent, order) => `
  SELECT page.* FROM unnest($1::integer[]) AS parents (parent), LATERAL (
    SELECT parent, ${columns}, ${order} AS position FROM ${table}
    WHERE ${parent} = parent AND ${order} > $3 ORDER BY ${order} LIMIT $2) AS page`;

const STATEMENTS = {
  record: `SELECT ${RECORD} FROM record WHERE code = $1`,
  dataset: `SELECT ${DATASET} FROM dataset WHERE code = $1`,
  projects:
    "SELECT key, code AS id, name, shortcode, key AS position FROM project WHERE key > $2 ORDER BY key LIMIT $1",
  search: "SELECT total_count, to_json(nodes) AS nodes, to_json(facets) AS facets FROM search($1, $2)",
  relabel: `UPDATE record SET label = $2, version = version + 1 WHERE code = $1 RETURNING ${RECORD}`,
  datasetsByKey: `SELECT key AS parent, ${DATASET} FROM dataset WHERE key = ANY($1)`,
  datasets: nestedPages("key, code AS id, title", "dataset", "project_key", "key"),
  records: nestedPages(RECORD, "record", "dataset_key", "key"),
  recordsByName: nestedPages(RECORD, "record", "dataset_key", "sort_name"),
  attributions: `SELECT record_key AS parent, to_json(roles) AS roles, code AS id, name
    FROM attribution JOIN agent ON agent.key = agent_key WHERE record_key = ANY($1) ORDER BY record_key, attribution.key`,
};

/**
 * @typedef {import("pg").QueryResultRow} Row
 * @typedef {{ first: number, after?: string | null, orderBy?: object }} Paging
 * @typedef {(name: keyof STATEMENTS, parent: number, ...values: unknown[]) => Promise<Row[]>} Load
 * @typedef {import("mercurius").MercuriusContext & { load: Load }} Context
 */

/** @param {Row} row */
const cursorOf = (row) => Buffer.from(String(row.position)).toString("base64url");

/** @param {Paging} paging */
const positionOf = ({ after, orderBy }) => (after ? Buffer.from(after, "base64url").toString() : orderBy ? "" : -1);

/**
 * @param {Row[]} rows with one more than the page, if there is one
 * @param {number} first
 */
const connection = (rows, first) => ({ nodes: rows.slice(0, first), hasNextPage: rows.length > first });

/**
 * @param {Load} load
 * @param {keyof STATEMENTS} name
 * @param {Row} parent
 * @param {Paging} paging
 */
const nestedPage = async (load, name, parent, paging) =>
  connection(await load(name, parent.key, paging.first + 1, positionOf(paging)), paging.first);

/** Cursors are made only for a query that asks for them. */
const CONNECTION = {
  edges: (/** @type {Row} */ { nodes }) => nodes.map((/** @type {Row} */ row) => ({ cursor: cursorOf(row) })),
  pageInfo: (/** @type {Row} */ { nodes, hasNextPage }) => ({
    hasNextPage,
    endCursor: nodes.slice(-1).map(cursorOf)[0],
  }),
};

/** @param {import("pg").Pool} pool */
export function handWritten(pool) {
  const rowsOf = async (/** @type {keyof STATEMENTS} */ name, /** @type {unknown[]} */ ...values) =>
    (await pool.query({ name, text: STATEMENTS[name], values })).rows;

  /**
   * The rows of each parent.
   * @param {keyof STATEMENTS} name
   * @param {readonly number[]} parents
   * @param {unknown[]} values
   */
  async function children(name, parents, values) {
    const found = new Map(parents.map((parent) => [parent, /** @type {Row[]} */ ([])]));
    for (const row of await rowsOf(name, [...found.keys()], ...values)) found.get(row.parent)?.push(row);
    return parents.map((parent) => found.get(parent) ?? []);
  }

  /**
   * A request has a loader for each statement and its arguments. Mercurius's own loaders would serialise every
   * parent, which takes a fifth of the time of a Page.
   */
  function context() {
    /** @type {Map<string, DataLoader<number, Row[]>>} */
    const loaders = new Map();
    /** @type {Load} */
    function load(name, parent, ...values) {
      const id = values.length > 0 ? `${name} ${values}` : name;
      let loader = loaders.get(id);
      if (!loader) {
        loader = new DataLoader((parents) => children(name, parents, values), { cache: false });
        loaders.set(id, loader);
      }
      return loader.load(parent);
    }
    return { load };
  }

  /** @type {import("mercurius").IResolvers<Row, Context>} */
  const resolvers = {
    Query: {
      record: async (_, { id }) => (await rowsOf("record", id))[0],
      dataset: async (_, { id }) => (await rowsOf("dataset", id))[0],
      projects: async (_, paging) =>
        connection(await rowsOf("projects", paging.first + 1, positionOf(paging)), paging.first),
      search: async (_, { words, top }) => (await rowsOf("search", words, top))[0],
    },
    Mutation: {
      updateRecord: async (_, { id, patch }) => (await rowsOf("relabel", id, { text: patch.label[0].value }))[0],
    },
    Project: { datasets: (row, paging, { load }) => nestedPage(load, "datasets", row, paging) },
    Dataset: {
      records: (row, paging, { load }) => nestedPage(load, paging.orderBy ? "recordsByName" : "records", row, paging),
    },
    Record: {
      attributions: (row, _, { load }) => load("attributions", row.key),
      dataset: async (row, _, { load }) => (await load("datasetsByKey", row.dataset_key))[0],
    },
    Attribution: { agent: (row) => row },
    SearchResult: { totalCount: (row) => row.total_count },
    ProjectConnection: CONNECTION,
    DatasetConnection: CONNECTION,
    RecordConnection: CONNECTION,
  };
  // Mercurius's types know nothing of what `context` adds.
  return { schema: SCHEMA, resolvers: /** @type {import("mercurius").IResolvers} */ (resolvers), context };
}
