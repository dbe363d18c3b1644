// What of review needs a server of its own, or a socket.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { ask, openArchive, send } from "./server.js";
import { firstResult, next, openClient } from "./socket.js";

const LETTER = "letter-1888-avalanche";
const EMBARGOED = "interview-smuggler";
const PLATE = "plate-1893-tongue";

const proposing = (edit, title = "T") => ({
  query: `mutation ($title: String!) { propose(title: $title, edits: ${edit}) { id author edits { totalCount } } }`,
  variables: { title },
});
const resizing = (id) => `{ updateRecord: { id: "${id}", patch: { size: "<b>1</b>" } } }`;

let archive;
let server;

before(async () => {
  archive = await openArchive();
  server = await archive.serve("--suggestions");
});

after(() => archive?.close());

async function tokenFor(role, project) {
  const name = `${role} of ${project}`;
  return (await archive.run("token", "create", "--name", name, "--role", role, "--project", project)).trim();
}

test("a visitor may suggest only where that is on, and only for the fields of what is public", async () => {
  assert.equal((await send(await archive.serve(), proposing(resizing(LETTER)))).code, "UNAUTHENTICATED");
  for (const [edit, code] of [
    [resizing(EMBARGOED), "NOT_FOUND"],
    [`{ tombstone: { id: "${LETTER}", reason: "R" } }`, "FORBIDDEN"],
    ["{ createCollection: { input: {} } }", "FORBIDDEN"],
  ]) {
    assert.equal((await send(server, proposing(edit))).code, code, edit);
  }

  const { id, ...shown } = (await send(server, proposing(resizing(LETTER), "<i>Size</i>"))).data.propose;
  assert.deepEqual(shown, { author: null, edits: { totalCount: 0 } });
  assert.equal((await send(server, { query: `{ proposal(id: "${id}") { id } }` })).code, "UNAUTHENTICATED");
  const accept = `mutation { acceptProposal(id: "${id}") { batch { author note } } }`;
  assert.deepEqual((await ask(server, server.token, accept)).acceptProposal.batch, {
    author: "a visitor",
    note: "<i>Size</i>",
  });
  assert.equal((await ask(server, undefined, `{ record(id: "${LETTER}") { size } }`)).record.size, "<b>1</b>");
});

test("the changes of a proposal reach only its author and its editors", async (t) => {
  const [author, editor] = [await tokenFor("contributor", "glaciers"), await tokenFor("editor", "glaciers")];
  const [outsider, reader] = [await tokenFor("editor", "letters"), await tokenFor("reader", "glaciers")];
  const { nodes } = (await ask(server, server.token, "{ proposals(last: 1) { nodes { cursor } } }")).proposals;
  const query = `subscription { proposalChanged(after: "${nodes[0]?.cursor ?? "n0"}") { title status } }`;
  const subscribe = (token) => openClient(t, server, token).iterate({ query });
  const nextOf = async (results) => (await next(results)).value;
  assert.equal((await firstResult(subscribe())).errors[0].extensions.code, "UNAUTHENTICATED");
  assert.equal((await firstResult(subscribe(reader))).errors[0].extensions.code, "FORBIDDEN");

  const [insiders, ofOutsider] = [[author, editor].map(subscribe), subscribe(outsider)];
  async function expect(all, title, status) {
    for (const results of all) assert.deepEqual((await nextOf(results)).data.proposalChanged, { title, status });
  }
  const plate = proposing(resizing(PLATE), "Plate");
  const { id } = (await ask(server, author, plate.query, plate.variables)).propose;
  await expect(insiders, "Plate", "OPEN");
  await ask(server, editor, `mutation { rejectProposal(id: "${id}", reason: "R") { id } }`);
  await expect(insiders, "Plate", "REJECTED");

  const own = proposing(resizing("minutes-1906"), "Minutes");
  await ask(server, outsider, own.query, own.variables);
  await expect([ofOutsider], "Minutes", "OPEN");
});
