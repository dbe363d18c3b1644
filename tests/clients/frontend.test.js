// Builds the example in frontend/ with the real code generators, and runs it with their clients at default settings.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cp, mkdtemp, readdir, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { gql } from "@apollo/client";
import { addTypenameToDocument } from "@apollo/client/utilities";
import { print } from "graphql";
import relay from "relay-runtime";
import { CHECKOUT, readPage } from "./manual.js";
import { ask, bearer, send, startServer } from "./server.js";

const EXAMPLE = join(CHECKOUT, "tests/clients/frontend");
const MODULES = join(CHECKOUT, "tests/clients/node_modules");

/** It is in both collections, at different indexes, and is renamed after one of them was frozen. */
const LETTER = "letter-1895-caucasus";
const COLLECTIONS = ["letters-from-abroad", "guiding-career", "frozen"];
const DETAILS = { id: LETTER, collection: "guiding-career" };

let server;
let folder;

const load = (file) => import(pathToFileURL(join(folder, file)));
const answer = (query, variables) => ask(server, server.token, query, variables);

before(async () => {
  server = await startServer();
  await answer(`mutation {
    freezeCollection(id: "guiding-career", newId: "frozen") { id }
    updateCollection(id: "guiding-career", patch: { name: "A guide's career" }) { id }
    updateRecord(id: "${LETTER}", patch: { label: { lang: "en", value: "From the Caucasus" } }) { id }
  }`);

  folder = await mkdtemp(join(tmpdir(), "fonds-frontend-"));
  await cp(EXAMPLE, folder, { recursive: true });
  await cp(join(CHECKOUT, "schema.graphql"), join(folder, "schema.graphql"));
  await symlink(MODULES, join(folder, "node_modules"));
  const env = { ...process.env, FONDS_URL: `${server.origin}/graphql` };
  const run = (program, ...words) =>
    promisify(execFile)(join(MODULES, ".bin", program), words, { cwd: folder, env }).catch((error) =>
      assert.fail(`${program} failed:\n${error.stdout}${error.stderr}`),
    );
  await Promise.all([run("graphql-codegen").then(() => run("tsc")), run("relay-compiler", "--noWatchman")]);

  // Relay's artifacts import one another without `.js`, which a bundler would add.
  const generated = join(folder, "relay/__generated__");
  for (const name of await readdir(generated)) {
    const code = await readFile(join(generated, name), "utf8");
    await writeFile(join(generated, name), code.replaceAll(".graphql';", ".graphql.js';"));
  }
});

after(async () => {
  await server?.stop();
  if (folder) await rm(folder, { recursive: true });
});

async function apolloClient() {
  const { connect } = await load("apollo/client.js");
  return connect(`${server.origin}/graphql`, server.token);
}

/** Runs all queries, and then gives for each what the cache has and what the server says. */
async function throughApollo(requests) {
  const client = await apolloClient();
  for (const request of requests) await client.query(request);
  const direct = ({ query, variables }) => answer(print(addTypenameToDocument(query)), variables);
  return [requests.map((request) => client.readQuery(request)), await Promise.all(requests.map(direct))];
}

test("Apollo's cache has the server's answers", async () => {
  const { CollectionPage, RecordDetails } = await load("apollo/pages.js");
  const collections = COLLECTIONS.map((id) => ({ query: CollectionPage, variables: { id } }));
  const details = { query: RecordDetails, variables: DETAILS };
  assert.deepEqual(...(await throughApollo([details, ...collections])));
});

test("that comparison fails for the deprecated members and versions", async () => {
  for (const queries of [
    COLLECTIONS.slice(0, 2).map((id) => `{ collection(id: "${id}") { id members { nodes { id index } } } }`),
    ["", ", version: 1"].map((version) => `{ record(id: "${LETTER}"${version}) { id name } }`),
  ]) {
    assert.notDeepEqual(...(await throughApollo(queries.map((query) => ({ query: gql(query) })))));
  }
});

test("the manual's list gives all records that meet its filter, page by page", async () => {
  const { recordPages } = await load("apollo/records.js");
  const pages = [];
  for await (const page of recordPages(await apolloClient(), { typeOfData: "Image", dateUntil: "1920" })) {
    pages.push(page.nodes.map(({ id }) => ({ id })));
  }
  const { records } = await answer(
    '{ records(filter: { typeOfData: "Image", dateUntil: "1920" }, orderBy: { field: DATE }) { nodes { id } } }',
  );
  assert.ok(pages.length > 1);
  assert.deepEqual(pages.flat(), records.nodes);
});

test("an edit through Apollo reaches cached lists, and a refused one names its fields", async () => {
  const { CollectionPage, EditRecord } = await load("apollo/pages.js");
  const [client, list] = [await apolloClient(), { query: CollectionPage, variables: { id: "letters-from-home" } }];
  const { entity } = (await client.query(list)).data.collection.memberships.nodes[0];
  const edit = (patch) => client.mutate({ mutation: EditRecord, variables: { id: entity.entityId, patch } });

  await edit({ label: [{ lang: "en", value: "Renamed" }] });
  assert.equal(client.readQuery(list).collection.memberships.nodes[0].entity.name, "Renamed");

  const refusal = await edit({ dateCreated: "soon", dateModified: "later" }).catch((error) => error);
  assert.deepEqual(
    refusal.errors[0].extensions.violations.map(({ inputPath }) => inputPath.join(".")),
    ["patch.dateCreated", "patch.dateModified"],
  );
});

function relayEnvironment() {
  const post = async ({ text }, variables) =>
    (await send(server, { query: text, variables }, bearer(server.token))).body;
  return new relay.Environment({
    network: relay.Network.create(post),
    store: new relay.Store(new relay.RecordSource()),
  });
}

const artifact = async (name) => (await load(`relay/__generated__/${name}.graphql.js`)).default;

/** What a fragment has in the store, after its query has been run as `useRefetchableFragment` would. */
async function refetch(environment, name, variables) {
  const { node } = await relay.fetchQuery(environment, await artifact(`${name}Query`), variables).toPromise();
  return environment.lookup(relay.getSelector(await artifact(name), node)).data;
}

test("Relay's store has the server's answers", async () => {
  const [environment, source] = [relayEnvironment(), await readFile(join(EXAMPLE, "relay/pages.js"), "utf8")];
  const requests = [["pagesRecordQuery", DETAILS], ...COLLECTIONS.map((id) => ["pagesCollectionQuery", { id }])];
  for (const [name, variables] of requests) {
    await relay.fetchQuery(environment, await artifact(name), variables).toPromise();
  }
  for (const [name, variables] of requests) {
    const { fragment } = relay.createOperationDescriptor(await artifact(name), variables);
    const asWritten = source.split("`").find((text) => text.includes(`query ${name}`));
    assert.deepEqual(environment.lookup(fragment).data, await answer(asWritten, variables));
  }
});

for (const [kind, id, list, fields] of [
  ["UmbrellaProject", "alpine-memory", "projects", "name"],
  ["Project", "letters", "records", "name"],
  ["Dataset", "guide-books", "records", "name"],
  ["Collection", "guiding-career", "memberships", "memberId index"],
  ["Record", LETTER, "collections", "name"],
  ["Person", "benedikt-zumgrat", "records", "name"],
  ["Organization", "cembrina-foundation", "projects", "name"],
]) {
  test(`Relay refetches a ${kind} and pages through its ${list}`, async () => {
    const environment = relayEnvironment();
    const { entity } = await answer(
      `{ entity(id: "${id}") { name summary ... on ${kind} { ${list} { nodes { ${fields} } } } } }`,
    );
    const { name, summary } = await refetch(environment, "pagesHeading", { id });
    assert.deepEqual([name, summary], [entity.name, entity.summary]);

    let connection;
    do {
      const variables = { id, first: 1, after: connection?.pageInfo.endCursor };
      connection = (await refetch(environment, `lists${kind}`, variables))[list];
    } while (connection.pageInfo.hasNextPage);
    assert.ok(connection.edges.length > 1);
    assert.deepEqual(
      connection.edges.map(({ node: { __typename, ...shown } }) => shown),
      entity[list].nodes,
    );
  });
}

test("the manual shows the files that have run", async () => {
  const shown = readPage("docs/frontends.md").blocks.filter(({ mark }) => mark.includes("frontend.test.js runs"));
  const files = ["codegen.yml", "apollo/client.ts", "apollo/records.ts", "relay.config.json", "relay/lists.js"];
  assert.equal(shown.length, files.length);
  for (const [index, file] of files.entries()) {
    assert.ok((await readFile(join(EXAMPLE, file), "utf8")).includes(shown[index].text), file);
  }
});
