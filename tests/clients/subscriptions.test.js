import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { readContract, WITH_CORPUS } from "./contract.js";
import { ask, openArchive } from "./server.js";
import { next, openClient } from "./socket.js";

const LETTER = "letter-1888-avalanche";
const PLATE = "plate-1893-tongue";
/** Public, and changed only to show that all before it has arrived. */
const LAST = "minutes-1906";

const FIELDS = "cursor action kind entityId version";
const changed = (fields) =>
  `subscription ($after: String, $filter: ChangeFilter) { changed(after: $after, filter: $filter) { ${fields} } }`;
const editing = (id, size = randomUUID()) =>
  `mutation { updateRecord(id: "${id}", patch: {size: "${size}"}) { version } }`;

let archive;
let server;

before(async () => {
  archive = await openArchive();
  server = await archive.serve();
});

after(() => archive?.close());

const write = (query, variables) => ask(server, server.token, query, variables);
const edit = async (id) => (await write(editing(id))).updateRecord.version;
const editElsewhere = async (id) => JSON.parse(await archive.run("query", editing(id))).data.updateRecord.version;
const ids = (changes) => changes.map((change) => change.entityId);
const cursors = (changes) => changes.map((change) => change.cursor);

/** The whole feed from a cursor on, as an admin reads it over HTTP. */
async function feed(after) {
  const query = `query ($after: String) {
    changes(first: 1000, after: $after) { nodes { ${FIELDS} } pageInfo { hasNextPage endCursor } }
  }`;
  const { nodes, pageInfo } = (await write(query, { after })).changes;
  return pageInfo.hasNextPage ? [...nodes, ...(await feed(pageInfo.endCursor))] : nodes;
}

/** The protocol does not confirm a subscription, so only one with a cursor is sure to see the next write. */
const head = async () => (await feed()).at(-1).cursor;

const connect = (t, token, to = server) => openClient(t, to, token);
const subscribe = (client, variables, fields = FIELDS) => client.iterate({ query: changed(fields), variables });

async function nextChange(results) {
  const { done, value } = await next(results);
  assert.equal(done, false, "the subscription ended");
  assert.equal(value.errors, undefined);
  return value.data.changed;
}

async function take(results, count) {
  const changes = [];
  while (changes.length < count) changes.push(await nextChange(results));
  return changes;
}

/** The changes that come before the next one to this entity. */
async function takeUntil(results, id) {
  const changes = [];
  for (;;) {
    const change = await nextChange(results);
    if (change.entityId === id) return changes;
    changes.push(change);
  }
}

async function assertEndsWith(results, code) {
  // The client rejects with the payload of the message `error`.
  await assert.rejects(next(results), (errors) => errors[0].extensions.code === code);
}

for (const [writer, change] of [
  ["over HTTP", edit],
  ["by another process", editElsewhere],
]) {
  test(`changes made ${writer} are delivered, each with the entity as it then is`, async (t) => {
    const results = subscribe(connect(t), { after: await head() }, `${FIELDS} entity { id version }`);
    // From the second round on, the subscriber has caught up and must be woken.
    for (let round = 0; round < 3; round++) {
      const version = await change(LETTER);
      assert.deepEqual(await nextChange(results), {
        cursor: await head(),
        action: "UPDATED",
        kind: "RECORD",
        entityId: LETTER,
        version,
        entity: { id: LETTER, version },
      });
    }
  });
}

test("without a cursor, a subscription starts now", async (t) => {
  await edit(PLATE);
  let isWaiting = true;
  const first = nextChange(subscribe(connect(t))).finally(() => {
    isWaiting = false;
  });
  const writes = async () => {
    while (isWaiting) await edit(LETTER);
  };
  const [change] = await Promise.all([first, writes()]);
  assert.equal(change.entityId, LETTER);
});

test("Watch runs as the contract has it", WITH_CORPUS, async (t) => {
  const query = (await readContract()).get("Watch");
  const request = { query, operationName: "Watch", variables: { after: await head() } };
  const results = connect(t).iterate(request);
  for (const id of [LETTER, PLATE]) {
    const version = await edit(id);
    assert.deepEqual(await nextChange(results), { cursor: await head(), kind: "RECORD", entityId: id, version });
  }
});

test("a subscriber catches up on a long backlog, and goes on", async (t) => {
  const after = await head();
  const inputs = Array.from({ length: 450 }, (_, index) => ({ id: `backlog-${index}`, dataset: "glacier-surveys" }));
  await write("mutation ($inputs: [RecordInput!]!) { createRecords(inputs: $inputs) { id } }", {
    inputs,
  });
  const results = subscribe(connect(t, server.token), { after });
  assert.deepEqual(ids(await take(results, inputs.length)).sort(), inputs.map(({ id }) => id).sort());
  await edit(LAST);
  assert.deepEqual(await takeUntil(results, LAST), []);
});

test("resuming while writes go on misses nothing and repeats nothing", async (t) => {
  const start = await head();
  const writers = [
    [LETTER, edit],
    [PLATE, edit],
    ["tariff-1882", editElsewhere],
  ];
  let isWriting = true;
  const written = Promise.all(
    writers.map(async ([id, change]) => {
      const versions = [];
      while (isWriting) versions.push(await change(id));
      return versions;
    }),
  );

  const seen = [];
  const resume = (client) => subscribe(client, { after: seen.at(-1)?.cursor ?? start });
  try {
    for (let round = 0; round < 12; round++) {
      const client = connect(t);
      seen.push(...(await take(resume(client), 5)));
      await client.dispose();
    }
  } finally {
    isWriting = false;
  }
  const rest = resume(connect(t));
  const versions = await written;
  await edit(LAST);
  seen.push(...(await takeUntil(rest, LAST)));

  assert.deepEqual(seen, (await feed(start)).slice(0, -1));
  assert.deepEqual(
    writers.map(([id]) => seen.filter((change) => change.entityId === id).map((change) => change.version)),
    versions,
  );
});

test("filters keep a project, a collection with what is nested in it, kinds, or what meets several", async (t) => {
  const [after, client] = [await head(), connect(t)];
  const cases = [
    [{ project: "letters" }, ["guide-book-1898", "letters", "letters-from-home"]],
    [{ collection: "family-letters" }, ["letters-from-home"]],
    [{ kind: ["RECORD"] }, [PLATE, "guide-book-1898"]],
    [{ kind: ["PERSON", "RECORD"] }, [PLATE, "guide-book-1898", "noe-chervallaz"]],
    [{ project: "letters", kind: ["RECORD"] }, ["guide-book-1898"]],
  ].map(([filter, expected]) => ({ filter, expected, results: subscribe(client, { after, filter }) }));

  await edit(PLATE);
  await edit("guide-book-1898");
  await write('mutation { updatePerson(id: "noe-chervallaz", patch: {jobTitles: ["Surveyor"]}) { id } }');
  await write('mutation { updateProject(id: "letters", patch: {provenance: "An attic"}) { id } }');
  await write('mutation { updateCollection(id: "letters-from-home", patch: {provenance: "A chest"}) { id } }');
  // This record meets every filter.
  await edit(LETTER);

  for (const { filter, expected, results } of cases) {
    assert.deepEqual(ids(await takeUntil(results, LETTER)), expected, JSON.stringify(filter));
  }
});

test("a draft and what is under embargo reach only those whose token shows them", async (t) => {
  const after = await head();
  const anonymous = subscribe(connect(t), { after });
  const reader = subscribe(connect(t, await archive.createToken("reader", "reader")), { after });
  const editorOf = async (project) => {
    const token = await archive.run("token", "create", "--name", project, "--role", "editor", "--project", project);
    return subscribe(connect(t, token.trim()), { after });
  };
  const [insider, outsider] = [await editorOf("voices"), await editorOf("letters")];
  const admin = subscribe(connect(t, server.token), { after });

  await write('mutation { createCollection(input: {id: "draft", name: "Draft"}) { id } }');
  await write('mutation { updateCollection(id: "draft", patch: {name: "Ready"}) { id } }');
  await edit("interview-smuggler");
  await edit(LAST);
  assert.deepEqual(ids(await takeUntil(anonymous, LAST)), []);
  assert.deepEqual(ids(await takeUntil(reader, LAST)), ["interview-smuggler"]);
  assert.deepEqual(ids(await takeUntil(insider, LAST)), ["interview-smuggler"]);
  assert.deepEqual(ids(await takeUntil(outsider, LAST)), []);
  assert.deepEqual(ids(await takeUntil(admin, LAST)), ["draft", "draft", "interview-smuggler"]);

  await write('mutation { publish(id: "draft") { id } }');
  const { action, entityId } = await nextChange(anonymous);
  assert.deepEqual([action, entityId], ["PUBLISHED", "draft"]);
});

test("lifting an embargo reveals what it hid, without new versions", async (t) => {
  // The other tests need the embargo.
  const own = await openArchive();
  t.after(own.close);
  const other = await own.serve();
  const admin = (query) => ask(other, other.token, query);
  const OWNED = `{ project(id: "voices") {
    datasets { nodes { id version records { nodes { id version } } } }
    collections { nodes { id version } }
  } }`;
  await admin(editing("interview-smuggler"));
  const { project } = await admin(OWNED);
  const datasets = project.datasets.nodes;
  const hidden = [...datasets, ...datasets.flatMap(({ records }) => records.nodes), ...project.collections.nodes];
  assert.equal(hidden.length, 8);

  const { changes } = await admin("{ changes(first: 1000) { pageInfo { endCursor } } }");
  const results = subscribe(connect(t, undefined, other), { after: changes.pageInfo.endCursor });
  await admin(editing(LAST));
  assert.deepEqual(await takeUntil(results, LAST), []);
  await admin('mutation { updateProject(id: "voices", patch: {accessRights: OPEN}) { id } }');
  await admin(editing(LAST));

  const seen = await takeUntil(results, LAST);
  assert.deepEqual(
    seen.map(({ action, entityId, version }) => `${action} ${entityId} ${version}`).sort(),
    ["UPDATED voices 2", ...hidden.map(({ id, version }) => `REVEALED ${id} ${version}`)].sort(),
  );
  assert.deepEqual(await ask(other, undefined, OWNED), { project });
});

test("a wrong token closes the socket with 4403", async (t) => {
  await assert.rejects(next(subscribe(connect(t, "fonds_wrong"))), { code: 4403, reason: /token/ });
});

test("revoking a token ends its subscription at the next change", async (t) => {
  const client = connect(t, await archive.createToken("revoked", "reader"));
  const results = subscribe(client, { after: await head() });
  await edit("interview-smuggler");
  assert.equal((await nextChange(results)).entityId, "interview-smuggler");

  await archive.run("token", "revoke", "revoked");
  await edit("interview-smuggler");
  await assertEndsWith(results, "UNAUTHENTICATED");
});

test("a bad cursor ends its own subscription, and no other on the socket", async (t) => {
  const client = connect(t);
  const good = subscribe(client, { after: await head() });
  await assertEndsWith(subscribe(client, { after: "nonsense" }), "BAD_USER_INPUT");
  await edit(LETTER);
  assert.equal((await nextChange(good)).entityId, LETTER);
});

test("queries and mutations run over the socket, with its token's rights", async (t) => {
  const run = async (client, query) => (await next(client.iterate({ query }))).value;
  const { data } = await run(connect(t, server.token), editing(LETTER, "3 pages"));
  const refused = await run(connect(t), editing(LETTER, "4 pages"));
  assert.equal(refused.errors[0].extensions.code, "UNAUTHENTICATED");
  assert.deepEqual(await run(connect(t), `{ record(id: "${LETTER}") { size version } }`), {
    data: { record: { size: "3 pages", version: data.updateRecord.version } },
  });
});

test("a subscriber that stops reading is dropped, holds up nobody, and can resume", async (t) => {
  const strict = await archive.serve("--subscriber-timeout", "1");
  const start = await head();
  const witness = subscribe(connect(t, undefined, strict), { after: start });
  const client = connect(t, undefined, strict);
  const opened = new Promise((resolve) => client.on("opened", resolve));
  const copies = Array.from({ length: 16 }, (_, index) => `copy${index}: entity { ... on Record { size } }`);
  const slow = subscribe(client, { after: start }, `cursor ${copies.join(" ")}`);

  async function change(query, variables) {
    await ask(strict, strict.token, query, variables);
    return (await nextChange(witness)).cursor;
  }

  const written = [await change(editing(LETTER))];
  const seen = cursors(await take(slow, 1));
  const socket = await opened;
  socket.pause();
  try {
    // Twelve messages of 4 MB are more than the buffers of both ends hold.
    const large = 'mutation ($size: String) { updateRecord(id: "front-positions", patch: {size: $size}) { id } }';
    for (let count = 0; count < 12; count++) {
      written.push(await change(large, { size: `${count}`.padEnd(250_000, "x") }));
    }
    // A paused socket cannot hear that it was dropped, so the timeout has to be sat out.
    for (let count = 0; count < 8; count++) {
      await sleep(500);
      written.push(await change(editing(LETTER)));
    }
  } finally {
    socket.resume();
  }
  assert.deepEqual(written, cursors(await feed(start)));

  const readOn = async () => {
    while (seen.length < written.length) seen.push((await nextChange(slow)).cursor);
  };
  await assert.rejects(readOn, { code: 1013, reason: /too slowly.*last cursor as `after`/ });

  const resumed = subscribe(connect(t, undefined, strict), { after: seen.at(-1) });
  await edit(LAST);
  assert.deepEqual([...seen, ...cursors(await takeUntil(resumed, LAST))], written);
});
