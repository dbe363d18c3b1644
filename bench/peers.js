// The servers that fonds is measured against, and the workloads in their terms.

import { fileURLToPath } from "node:url";
import { createPeerDatabase } from "./peer-database.js";
import { serve } from "./processes.js";
import { FONDS_OPERATIONS, searchResult } from "./workloads.js";

const ATTRIBUTIONS = "attributions: attributionsByRecordKeyList { roles agent: agentByAgentKey { id: code name } }";
const BY_NAME = "after: $from, orderBy: SORT_NAME_ASC";

const search = `query Search($text: String!, $top: Int!) { search(words: $text, top: $top) { ${searchResult("", "id: code")} } }`;

const page = (name = "Page", variables = "", paging = "") => `query ${name}($after: Cursor${variables}) {
  projects: allProjects(first: 10, after: $after) { pageInfo { hasNextPage endCursor }
    nodes { id: code name shortcode datasets: datasetsByProjectKey(first: 5) { nodes { id: code title
      records: recordsByDatasetKey(first: 10${paging}) { nodes { id: code pid label typeOfData ${ATTRIBUTIONS} } } } } } } }`;

/** @type {import("./workloads.js").Operations} */
const POSTGRAPHILE_OPERATIONS = {
  lookup: `query Lookup($id: String!) { record: recordByCode(code: $id) { id: code pid version label ${ATTRIBUTIONS}
    dataset: datasetByDatasetKey { id: code title project: projectByProjectKey { id: code name } } } }`,
  page: page(),
  coldPage: page("ColdPage", ", $from: Cursor", `, ${BY_NAME}`),
  search,
  relabel: `mutation Relabel($id: String!, $label: JSON!) {
    updateRecordByCode(input: { code: $id, recordPatch: { label: $label } }) { record { id: code version label } } }`,
  cursors: "{ projects: allProjects { edges { cursor } } }",
  nameCursors: `query($from: Cursor) { dataset: datasetByCode(code: "d0") {
    records: recordsByDatasetKey(first: 1000, ${BY_NAME}) { edges { cursor } } } }`,
  newLabel: (text) => ({ label: { text } }),
};

const PEERS = [
  { name: "PostGraphile", file: "postgraphile.js", operations: POSTGRAPHILE_OPERATIONS },
  { name: "Mercurius", file: "mercurius.js", operations: { ...FONDS_OPERATIONS, search } },
];

/** @param {import("./archive.js").Size} size */
export async function startPeers(size) {
  const url = await createPeerDatabase(size);
  return Promise.all(
    PEERS.map(async ({ name, file, operations }) => ({
      server: await serve(name, process.execPath, [fileURLToPath(new URL(file, import.meta.url)), url]),
      operations,
    })),
  );
}
