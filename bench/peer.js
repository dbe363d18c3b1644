// The archive as a team would model it for PostGraphile, and the workloads in its terms.

import { fileURLToPath } from "node:url";
import { persons, projectFile } from "./archive.js";
import { serve } from "./processes.js";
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

const ATTRIBUTIONS = "attributions: attributionsByRecordKeyList { roles agent: agentByAgentKey { id: code name } }";

export const PEER_OPERATIONS = {
  lookup: `query Lookup($id: String!) { record: recordByCode(code: $id) { id: code pid version label ${ATTRIBUTIONS}
    dataset: datasetByDatasetKey { id: code title project: projectByProjectKey { id: code name } } } }`,
  page: `query Page($after: Cursor) { projects: allProjects(first: 10, after: $after) { pageInfo { hasNextPage endCursor }
    nodes { id: code name shortcode datasets: datasetsByProjectKey(first: 5) { nodes { id: code title
      records: recordsByDatasetKey(first: 10) { nodes { id: code pid label typeOfData ${ATTRIBUTIONS} } } } } } } }`,
  relabel: `mutation Relabel($id: String!, $label: JSON!) {
    updateRecordByCode(input: { code: $id, recordPatch: { label: $label } }) { record { id: code version label } } }`,
  cursors: "{ projects: allProjects { edges { cursor } } }",
  newLabel: (/** @type {string} */ text) => ({ label: { text } }),
};

const keyOf = (/** @type {string} */ id) => Number(id.slice(1));

/** @param {import("./archive.js").Size} size */
export async function startPeer(size) {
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
    await client.query(LINKS);
  });
  await settlePostgres(url);
  return serve("PostGraphile", process.execPath, [fileURLToPath(new URL("postgraphile.js", import.meta.url)), url]);
}
