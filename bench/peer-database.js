// The archive as a team would model it in plain tables, which both peers serve.

import { persons, projectFile } from "./archive.js";
import { connected, createPostgres, settlePostgres } from "./store.js";

const TABLES = `
  CREATE TABLE agent (key integer PRIMARY KEY, code text NOT NULL UNIQUE, name text NOT NULL);
  CREATE TABLE project (key integer PRIMARY KEY, code text NOT NULL UNIQUE, name text NOT NULL, shortcode text);
  CREATE TABLE dataset (key integer PRIMARY KEY, code text NOT NULL UNIQUE, project_key integer NOT NULL, title text);
  CREATE TABLE record (
    key integer PRIMARY KEY, code text NOT NULL UNIQUE, dataset_key integer NOT NULL, pid text, version integer NOT NULL,
    label jsonb NOT NULL, type_of_data text, publisher text, license jsonb, copyright text, rights text);
  CREATE TABLE attribution (key integer PRIMARY KEY, record_key integer NOT NULL, agent_key integer NOT NULL, roles text[] NOT NULL)`;

const LINKS = `
  ALTER TABLE dataset ADD CONSTRAINT dataset_project FOREIGN KEY (project_key) REFERENCES project;
  ALTER TABLE record ADD CONSTRAINT record_dataset FOREIGN KEY (dataset_key) REFERENCES dataset;
  ALTER TABLE attribution ADD CONSTRAINT attribution_record FOREIGN KEY (record_key) REFERENCES record;
  ALTER TABLE attribution ADD FOREIGN KEY (agent_key) REFERENCES agent;
  CREATE INDEX ON dataset (project_key, key);
  CREATE INDEX ON record (dataset_key, key);
  CREATE INDEX ON attribution (record_key, key);
  CREATE INDEX ON attribution (agent_key);
  COMMENT ON CONSTRAINT attribution_record ON attribution IS '@behavior +list'`;

/** `sort_name` orders labels as fonds does. PostGraphile can seek to a cursor only in an order that is unique. */
const DERIVED = `
  ALTER TABLE record
    ADD sort_name text COLLATE "C" NOT NULL
      GENERATED ALWAYS AS (rtrim(label ->> 'text', '0123456789') || lpad(key::text, 10, '0')) STORED,
    ADD words tsvector GENERATED ALWAYS AS (to_tsvector('simple', label ->> 'text')) STORED;
  CREATE INDEX ON record (dataset_key, sort_name);
  CREATE INDEX ON record USING gin (words);
  COMMENT ON TABLE record IS '@unique sort_name';
  COMMENT ON COLUMN record.sort_name IS '@behavior +orderBy'`;

/** One scan of the hits gives the best ten, the total, and the `top` values of each facet. */
const SEARCH = `
  CREATE TYPE search_hit AS (code text, name text);
  CREATE TYPE facet_value AS (value text, count integer);
  CREATE TYPE facet AS (field text, "values" facet_value[]);
  CREATE TYPE search_result AS (total_count integer, nodes search_hit[], facets facet[]);
  CREATE FUNCTION search(words text, top integer) RETURNS search_result STABLE STRICT LANGUAGE sql AS $$
    WITH hit AS MATERIALIZED (
      SELECT key, dataset_key, type_of_data, license #>> '{license,url}' AS license, ts_rank(record.words, query) AS rank
      FROM record, websearch_to_tsquery('simple', search.words) AS query WHERE record.words @@ query
    ), counted (field, value, count) AS (
      SELECT 'TYPE_OF_DATA', type_of_data, count(*) FROM hit GROUP BY 2
      UNION ALL SELECT 'LICENSE', license, count(*) FROM hit GROUP BY 2
      UNION ALL SELECT 'PROJECT', project.code, sum(count)::bigint
        FROM (SELECT dataset_key, count(*) FROM hit GROUP BY 1) AS datasets
        JOIN dataset ON dataset.key = dataset_key JOIN project ON project.key = project_key GROUP BY 2
    )
    SELECT
      (SELECT count(*)::integer FROM hit),
      ARRAY(SELECT (code, label ->> 'text')::search_hit
        FROM (SELECT key, rank FROM hit ORDER BY rank DESC, key LIMIT 10) AS best JOIN record USING (key)
        ORDER BY rank DESC, key),
      ARRAY(SELECT (field, (array_agg((value, count)::facet_value ORDER BY count DESC, value))[:top])::facet
        FROM counted GROUP BY field)
  $$`;

const keyOf = (/** @type {string} */ id) => Number(id.slice(1));

/** @param {import("./archive.js").Size} size */
export async function createPeerDatabase(size) {
  const url = await createPostgres("peer");
  await connected(url, async (client) => {
    const insert = (/** @type {string} */ table, /** @type {object[]} */ rows) =>
      client.query(`INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::public.${table}, $1)`, [
        JSON.stringify(rows),
      ]);
    const named = (/** @type {{ __id: string }} */ entity) => ({
      ...entity,
      key: keyOf(entity.__id),
      code: entity.__id,
    });
    await client.query(TABLES);
    await insert(
      "agent",
      persons(size).map((one) => ({ ...named(one), name: [...one.givenNames, ...one.familyNames].join(" ") })),
    );
    for (let number = 0; number <= size.projects; number++) {
      const { project, datasets, records } = projectFile(size, number);
      await insert("project", [named(project)]);
      await insert(
        "dataset",
        datasets.map((one) => ({ ...named(one), project_key: number })),
      );
      await insert(
        "record",
        records.map((one) => ({
          ...named(one),
          dataset_key: keyOf(one.dataset),
          version: 1,
          label: { text: one.label.en },
          type_of_data: one.typeOfData,
        })),
      );
      await insert(
        "attribution",
        records.map(({ __id, attribution: { agent, roles } }) => ({
          key: keyOf(__id),
          record_key: keyOf(__id),
          agent_key: keyOf(agent),
          roles,
        })),
      );
    }
    for (const statements of [DERIVED, LINKS, SEARCH]) await client.query(statements);
    // Compiling a nested statement takes longer than running it.
    await client.query("ALTER DATABASE peer SET jit = off");
  });
  await settlePostgres(url);
  return url;
}
