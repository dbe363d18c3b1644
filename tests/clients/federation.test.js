import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { composeServices } from "@apollo/composition";
import { buildSubgraphSchema } from "@apollo/subgraph";
import { parse } from "graphql";
import { createHandler } from "graphql-http/lib/use/http";
import { readPage } from "./manual.js";
import { ask, fonds, logged, openArchive, post, send } from "./server.js";

const LETTER = "letter-1888-avalanche";
const EMBARGOED = "interview-smuggler";
const DRAFT = "next-exhibition";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

let archive;
let server;
let reader;
let notes;
let gateway;
const cleanUps = [];

/** Runs a program of the manual's example, which prints its address. */
async function startExample(file, ...words) {
  // Nothing is inherited, so no APOLLO_KEY in the shell turns on usage reporting.
  const env = { PORT: "0", APOLLO_TELEMETRY_DISABLED: "1" };
  const child = spawn(process.execPath, [path(`supergraph/${file}`), ...words], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(child, "close");
  cleanUps.push(() => child.kill("SIGKILL") && closed);
  for await (const line of createInterface({ input: child.stdout })) {
    if (line.startsWith("http://")) return { origin: new URL(line).origin };
  }
  throw new Error(`${file} ended without an address`);
}

/** For the keys that the example does not use. Its field `byId` refers to these ids as that type. */
async function startSubgraph(byId, type, definition, resolvers) {
  const typeDefs = parse(`
    extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key", "@interfaceObject"])
    type Query { ${byId}(ids: [ID!]!): [${type}]! }
    type ${type} ${definition}
  `);
  const Query = { [byId]: (_, { ids }) => ids.map((id) => ({ id })) };
  const schema = buildSubgraphSchema({ typeDefs, resolvers: { Query, [type]: resolvers } });
  const http = createServer(createHandler({ schema }));
  await once(http.listen(0, "127.0.0.1"), "listening");
  cleanUps.push(() => http.close());
  return { origin: `http://127.0.0.1:${http.address().port}` };
}

before(async () => {
  archive = await openArchive();
  [server, reader, notes] = await Promise.all([
    archive.serve("--trusted-proxies", "127.0.0.1"),
    archive.createToken("reader", "reader"),
    startExample("notes.js"),
  ]);
  await ask(server, server.token, `mutation { createCollection(input: {id: "${DRAFT}", name: "Planned"}) { id } }`);
  const subgraphs = Object.entries({
    fonds: server,
    notes,
    projects: await startSubgraph("projectsById", "Project", '@key(fields: "id", resolvable: false) { id: ID! }', {}),
    shelves: await startSubgraph(
      "entitiesById",
      "Entity",
      '@key(fields: "id") @interfaceObject { id: ID! shelf: String! }',
      { shelf: ({ id }) => `shelf of ${id}` },
    ),
  });
  gateway = await startExample("gateway.js", ...subgraphs.map(([name, { origin }]) => `${name}=${origin}/graphql`));
});

after(async () => {
  await Promise.all(cleanUps.map((cleanUp) => cleanUp()));
  await archive?.close();
});

const sdlOf = async (subgraph) => (await ask(subgraph, undefined, "{ _service { sdl } }"))._service.sdl;

test("`fonds schema --federation` prints what `_service` gives", async () => {
  assert.equal(await fonds("schema", "--federation"), (await sdlOf(server)).trim());
});

test("the printed schema composes with a subgraph that extends Record and refers to Project", async () => {
  const { errors, schema } = composeServices([
    { name: "fonds", url: server.origin, typeDefs: parse(await fonds("schema", "--federation")) },
    { name: "notes", url: notes.origin, typeDefs: parse(await sdlOf(notes)) },
  ]);
  assert.equal(errors, undefined);
  const api = schema.toAPISchema().toGraphQLJSSchema();
  const fields = (type) => api.getType(type).getFields();
  assert.equal(String(fields("Record").notes.type), "[Note!]!");
  assert.equal(String(fields("Note").project.type), "Project");
  assert.ok(fields("Record").dataset && fields("Mutation").updateRecord && fields("Subscription").changed);
  assert.equal(fields("Query")._entities, undefined);
});

test("a query goes from fonds to the other subgraph, and back", async () => {
  const query = `{ record(id: "${LETTER}") { dataset { id } notes { text project { id name } } } }`;
  assert.deepEqual((await ask(gateway, undefined, query)).record, {
    dataset: { id: "correspondence" },
    notes: [{ text: "The ink has faded.", project: { id: "letters", name: "Letters of the Zumgrat Mountain Guides" } }],
  });
});

test("a query goes from the other subgraph to fonds and back, with the caller's token", async () => {
  const query =
    "{ notes { project { id } record { version dataset { records(first: 1) { nodes { notes { text } } } } } } }";
  const [open, embargoed] = (await ask(gateway, reader, query)).notes;
  assert.deepEqual([open.project.id, embargoed.project.id], ["letters", "voices"]);
  assert.equal(embargoed.record.version, 1);
  assert.ok(Array.isArray(embargoed.record.dataset.records.nodes[0].notes));
  assert.deepEqual((await ask(gateway, undefined, query)).notes, [open, { ...embargoed, record: null }]);
});

test("an embargoed record and its notes are found only with a token", async () => {
  const query = `{ record(id: "${EMBARGOED}") { notes { text } } }`;
  assert.deepEqual(await ask(gateway, reader, query), { record: { notes: [{ text: "The tape hums." }] } });
  assert.deepEqual(await ask(gateway, undefined, query), { record: null });
});

test("a project is found by its id, and an unknown key fails no other", async () => {
  const query = '{ projectsById(ids: ["glaciers", "nothing", "correspondence", "letters"]) { shortcode version } }';
  const { projectsById } = await ask(gateway, undefined, query);
  assert.deepEqual(
    projectsById.map((project) => project?.shortcode ?? null),
    ["0A02", null, null, "0A01"],
  );
});

test("every kind is found through the interface Entity, and gains its fields", async () => {
  const kinds = {
    "alpine-memory": "UmbrellaProject",
    letters: "Project",
    correspondence: "Dataset",
    "family-papers": "Collection",
    [LETTER]: "Record",
    "mirjam-talbruegger": "Person",
    "sarven-archive": "Organization",
  };
  const query = "query ($ids: [ID!]!) { entitiesById(ids: $ids) { __typename lifecycle shelf } }";
  assert.deepEqual(
    (await ask(gateway, undefined, query, { ids: Object.keys(kinds) })).entitiesById,
    Object.entries(kinds).map(([id, __typename]) => ({ __typename, lifecycle: "ACTIVE", shelf: `shelf of ${id}` })),
  );
  assert.deepEqual(await ask(gateway, undefined, '{ person(id: "mirjam-talbruegger") { shelf } }'), {
    person: { shelf: "shelf of mirjam-talbruegger" },
  });
});

test("a draft is found by its key only with a token that may see it", async () => {
  const find = (token) => ask(gateway, token, `{ entitiesById(ids: ["${DRAFT}"]) { lifecycle } }`);
  assert.deepEqual(await find(server.token), { entitiesById: [{ lifecycle: "DRAFT" }] });
  assert.deepEqual(await find(reader), { entitiesById: [null] });
  assert.deepEqual(await find(undefined), { entitiesById: [null] });
});

test("a mutation passes the gateway, as its caller", async () => {
  const edit = `mutation { updateRecord(id: "${LETTER}", patch: {size: "2 sheets"}) { size notes { text } } }`;
  assert.equal((await post(gateway, undefined, edit)).code, "UNAUTHENTICATED");
  assert.equal((await post(gateway, reader, edit)).code, "FORBIDDEN");
  assert.deepEqual(await ask(gateway, server.token, edit), {
    updateRecord: { size: "2 sheets", notes: [{ text: "The ink has faded." }] },
  });
});

test("the caller's trace and address reach the log of fonds", async () => {
  const trace = "5f1d0c7a9b3e4d2f8a6c1e0b7d9f3a24";
  const headers = { traceparent: `00-${trace}-1a2b3c4d5e6f7a8b-01`, "X-Forwarded-For": "203.0.113.9" };
  await send(gateway, { query: "{ notes { project { name } } }" }, headers);
  assert.equal((await logged(server, (line) => line.span?.trace_id === trace)).client, "203.0.113.9");
});

function blocksOfManual(language) {
  const { blocks } = readPage("docs/federation.md");
  return blocks.filter((block) => block.language === language).map((block) => block.text);
}

test("the manual shows the programs that run here", async () => {
  const programs = ["notes.js", "gateway.js"].map((file) => readFile(path(`supergraph/${file}`), "utf8"));
  assert.deepEqual(blocksOfManual("js"), await Promise.all(programs));
});

test("the manual's query gives the manual's answer", async () => {
  const [[query], [answer]] = [blocksOfManual("graphql"), blocksOfManual("json")];
  assert.deepEqual({ data: await ask(gateway, undefined, query) }, JSON.parse(answer));
});
