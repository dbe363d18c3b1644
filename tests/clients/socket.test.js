// The protocol graphql-transport-ws, message by message, and its pings.

import assert from "node:assert/strict";
import { once } from "node:events";
import { after, before, describe, test } from "node:test";
import { startNginx } from "./nginx.js";
import { ask, openArchive } from "./server.js";
import { askOver, next, openBareSocket, openClient } from "./socket.js";

const BOUNDED = { timeout: 60_000 };
const INIT = { type: "connection_init" };
const TYPENAME = "{ __typename }";
const WATCH = "subscription { changed { entityId } }";

/** @type {(id: string, query: string) => object} */
const subscribe = (id, query) => ({ id, type: "subscribe", payload: { query } });
/** @type {(id: string) => object[]} */
const typenameAnswer = (id) => [
  { id, type: "next", payload: { data: { __typename: "Query" } } },
  { id, type: "complete" },
];

let archive;
let server;

before(async () => {
  archive = await openArchive();
  server = await archive.serve();
});

after(() => archive?.close());

/** @type {(size: string) => Promise<unknown>} */
const resize = (size) =>
  ask(server, server.token, `mutation { updateRecord(id: "tariff-1882", patch: {size: "${size}"}) { id } }`);

/** A subscription to what comes after now. */
async function watchFromNow(fields = "entityId") {
  const { changes } = await ask(server, undefined, "{ changes(first: 1000) { pageInfo { endCursor } } }");
  return `subscription { changed(after: "${changes.pageInfo.endCursor}") { ${fields} } }`;
}

/** @param {import("node:test").TestContext} t */
async function openAcknowledged(t, to = server) {
  const socket = await openBareSocket(t, to);
  assert.deepEqual(await socket.exchange(INIT), { type: "connection_ack" });
  return socket;
}

/** A query's answer is the next thing to arrive, so nothing else was on its way. */
async function assertQuiet(socket, id = "probe") {
  assert.deepEqual([await socket.exchange(subscribe(id, TYPENAME)), await socket.receive()], typenameAnswer(id));
}

describe("4400 closes the socket for", BOUNDED, () => {
  const payload = { query: TYPENAME };
  /** @type {[string, string | object, RegExp][]} */
  const cases = [
    ["text that is no JSON", "hello", /not a JSON object/],
    ["a list", ["ping", null, null], /not a JSON object/],
    ["a message without a type", { id: "1" }, /`type`/],
    ["an unknown type", { type: "hello" }, /`hello`/],
    ["a type that only servers send", { id: "1", type: "next", payload: {} }, /`next`/],
    ["a type of the older protocol", { id: "1", type: "start", payload }, /`start`/],
    ["a type too long for the reason", { type: "é".repeat(200) }, /éé$/],
    ["subscribe without an id", { type: "subscribe", payload }, /no `id`/],
    ["subscribe with an empty id", { id: "", type: "subscribe", payload }, /no `id`/],
    ["subscribe with a number as its id", { id: 1, type: "subscribe", payload }, /expected a string/],
    ["subscribe without a payload", { id: "1", type: "subscribe" }, /no `payload`/],
    ["subscribe without a query", { id: "1", type: "subscribe", payload: {} }, /no `query`/],
    ["variables that are a list", { id: "1", type: "subscribe", payload: { ...payload, variables: [] } }, /`payload`/],
    ["complete without an id", { type: "complete" }, /no `id`/],
    ...["connection_init", "ping", "pong"].map(
      (type) => /** @type {[string, object, RegExp]} */ ([`${type} with a text`, { type, payload: "a" }, /`payload`/]),
    ),
  ];
  for (const [fault, message, expected] of cases) {
    test(fault, async (t) => {
      const { code, reason } = await (await openAcknowledged(t)).exchange(message);
      assert.equal(code, 4400);
      assert.match(reason, expected);
    });
  }
});

test("subscribe before connection_init closes the socket with 4401", BOUNDED, async (t) => {
  const socket = await openBareSocket(t, server);
  assert.deepEqual(await socket.exchange(subscribe("1", TYPENAME)), { code: 4401, reason: "Unauthorized" });
});

test("subscribe may follow connection_init at once", BOUNDED, async (t) => {
  const socket = await openBareSocket(t, server);
  socket.send({ ...INIT, payload: { Authorization: `Bearer ${server.token}` } });
  assert.deepEqual(await socket.exchange(subscribe("1", TYPENAME)), { type: "connection_ack" });
  assert.deepEqual([await socket.receive(), await socket.receive()], typenameAnswer("1"));
});

test("a second connection_init closes the socket with 4429", BOUNDED, async (t) => {
  assert.equal((await (await openAcknowledged(t)).exchange(INIT)).code, 4429);
});

test("an id that is in use closes the socket with 4409", BOUNDED, async (t) => {
  const socket = await openAcknowledged(t);
  socket.send(subscribe("twice", WATCH));
  const closed = await socket.exchange(subscribe("twice", TYPENAME));
  assert.deepEqual(closed, { code: 4409, reason: "Subscriber for twice already exists" });
});

test("after the client's complete nothing more is sent, and the id is free", BOUNDED, async (t) => {
  const socket = await openAcknowledged(t);
  socket.send(subscribe("1", await watchFromNow()));
  await resize("heard");
  assert.equal((await socket.receive()).type, "next");
  socket.send({ id: "1", type: "complete" });
  socket.send({ id: "unknown", type: "complete" });
  await assertQuiet(socket, "1");
  await resize("unheard");
  await assertQuiet(socket, "1");
});

test("a ping gets a pong at any time, and a pong gets nothing", BOUNDED, async (t) => {
  const socket = await openBareSocket(t, server);
  socket.send({ type: "pong" });
  assert.deepEqual(await socket.exchange({ type: "ping", payload: null }), { type: "pong" });
  assert.deepEqual(await socket.exchange({ type: "ping", payload: { n: 1 } }), { type: "pong", payload: { n: 1 } });
});

describe("`error`, with no `complete` after it, answers", BOUNDED, () => {
  for (const [fault, query, code] of [
    ["a syntax error", "{", "BAD_USER_INPUT"],
    ["an unknown field", "subscription { nothing }", "BAD_USER_INPUT"],
    ["a query over a limit", "{ records(first: 1001) { totalCount } }", "LIMIT_EXCEEDED"],
    ["a subscription that cannot go on", 'subscription { changed(after: "nonsense") { cursor } }', "BAD_USER_INPUT"],
  ]) {
    test(fault, async (t) => {
      const socket = await openAcknowledged(t);
      const { id, type, payload } = await socket.exchange(subscribe("1", query));
      assert.deepEqual([id, type, payload[0]?.extensions.code], ["1", "error", code]);
      await assertQuiet(socket, "1");
    });
  }
});

test("an error in a field is part of a result", BOUNDED, async (t) => {
  const socket = await openAcknowledged(t);
  const { type, payload } = await socket.exchange(subscribe("1", '{ records(after: "nonsense") { totalCount } }'));
  assert.deepEqual([type, payload.errors[0].path], ["next", ["records"]]);
  assert.deepEqual(await socket.receive(), { id: "1", type: "complete" });
});

test("a change that is too large to send does not end its subscription", BOUNDED, async (t) => {
  const narrow = await archive.serve("--max-response-bytes", "20000");
  const results = openClient(t, narrow).iterate({
    query: await watchFromNow("entity { ... on Record { size } } kind"),
  });
  await resize("x".repeat(30_000));
  assert.equal((await next(results)).value.errors[0].extensions.code, "LIMIT_EXCEEDED");
  await resize("small");
  assert.deepEqual((await next(results)).value, { data: { changed: { entity: { size: "small" }, kind: "RECORD" } } });
});

test("behind nginx, pings keep an idle subscription that would be cut without them", BOUNDED, async (t) => {
  const [pinging, silent] = await Promise.all(
    ["1", "600"].map(async (seconds) => startNginx(t, await archive.serve("--ping-interval", seconds), 3)),
  );
  const client = openClient(t, pinging);
  const opened = new Promise((resolve) => client.on("opened", resolve));
  const kept = client.iterate({ query: await watchFromNow() });
  const socket = await opened;
  await askOver(client, TYPENAME);

  await assert.rejects(next(openClient(t, silent).iterate({ query: WATCH })), { code: 1006 });
  await once(socket, "ping");
  await resize("after the wait");
  assert.deepEqual((await next(kept)).value, { data: { changed: { entityId: "tariff-1882" } } });
});
