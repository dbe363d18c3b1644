import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { pollWhile } from "./poll.js";
import { ask, openArchive, post } from "./server.js";

let archive;

before(async () => {
  archive = await openArchive();
});

after(() => archive?.close());

test("--hide-emails hides addresses from anonymous callers only, in history too", async () => {
  const [open, hiding] = [await archive.serve(), await archive.serve("--hide-emails")];
  const reader = await archive.createToken("reader", "reader");
  const edits = `mutation {
    updatePerson(id: "mirjam-talbruegger", patch: {email: "mirjam@example.org", jobTitles: ["Keeper"]}) { id }
    updateOrganization(id: "sarven-archive", patch: {email: "desk@example.org"}) { id }
  }`;
  await ask(hiding, hiding.token, edits);
  const current = ["desk@example.org", "mirjam@example.org", "reading-room@example.org"];
  const all = [...current, "archive@example.org", "mirjam.talbruegger@example.org"];

  for (const [person, organization, expected] of [
    ["jobTitles email secondaryEmail", "email", current],
    ["versions { nodes { snapshot } }", "versions { nodes { snapshot } }", all],
    ["versions { nodes { diff } }", "versions { nodes { diff } }", all],
  ]) {
    const query = `{
      person(id: "mirjam-talbruegger") { ${person} }
      organization(id: "sarven-archive") { ${organization} }
    }`;
    const addresses = async (server, token) => {
      const text = JSON.stringify(await ask(server, token, query));
      assert.match(text, /Keeper/);
      return new Set(text.match(/[\w.-]+@[\w.-]+/g));
    };
    assert.deepEqual(await addresses(hiding), new Set(), person);
    assert.deepEqual(await addresses(hiding, reader), new Set(expected), person);
    assert.deepEqual(await addresses(open), new Set(expected), person);
  }
});

test("--hide-emails also hides those in the frame that a document came in", async () => {
  const filter = { "ods:predicateType": "equals", "ods:predicateKey": "$.size", "ods:predicateValue": "none" };
  const attributes = { "@id": "framed", "@type": "VirtualCollection", "ods:hasTargetDigitalObjectFilter": filter };
  await archive.importJson({ data: { id: "framed", attributes }, meta: { contact: "frame@example.org" } });
  const exported = async (...flags) =>
    (await fetch(new URL("/export/opends/framed", (await archive.serve(...flags)).origin))).text();
  assert.match(await exported(), /frame@example\.org/);
  const hidden = await exported("--hide-emails");
  assert.match(hidden, /VirtualCollection/);
  assert.doesNotMatch(hidden, /frame@example\.org/);
});

test("--hide-emails also hides those in any column of a record", async () => {
  const [open, hiding] = [await archive.serve(), await archive.serve("--hide-emails")];
  const extras = '{Donor: "Ida Roth <ida@example.org>, by letter"}';
  await ask(
    hiding,
    hiding.token,
    `mutation { updateRecord(id: "plate-1893-tongue", patch: {extras: ${extras}}) { id } }`,
  );
  const page = async (server) => (await fetch(new URL("/e/plate-1893-tongue", server.origin))).text();
  assert.match(await page(hiding), /Ida Roth \(hidden\) by letter/);
  assert.doesNotMatch(await page(hiding), /ida@example\.org/);
  assert.match(await page(open), /ida@example\.org/);
});

async function mint(...flags) {
  const server = await archive.serve(...flags);
  const create = 'mutation { createCollection(input: {name: "Cited"}, publish: true) { pid } }';
  const { createCollection } = await ask(server, server.token, create);
  await server.stop();
  return { pid: createCollection.pid, stderr: server.stderr() };
}

test("by default ARKs are minted under the test NAAN, with a notice", async () => {
  const { pid, stderr } = await mint();
  assert.match(pid, /ark:\/99999\/\w+$/);
  assert.match(stderr, /99999, the NAAN for tests.*--naan/);
});

test("--naan mints under that number, without a notice", async () => {
  const { pid, stderr } = await mint("--naan", "12345");
  assert.match(pid, /ark:\/12345\/\w+$/);
  assert.doesNotMatch(stderr, /NAAN/i);
});

test("an API token works until it expires, and then gives 401", async () => {
  const server = await archive.serve();
  const start = Date.now();
  const token = await archive.createToken("brief", "reader", "--expires", "2s");
  const read = () => post(server, token, '{ record(id: "interview-smuggler") { id } }');
  assert.deepEqual((await read()).data, { record: { id: "interview-smuggler" } });

  const { status, code, errors } = await pollWhile(200, read);
  assert.deepEqual([status, code], [401, "UNAUTHENTICATED"]);
  assert.match(errors[0].message, /expired/);
  assert.ok(Date.now() - start >= 2000, "it expired early");
});
