// Several operations on one socket, and the subprotocols that a client may offer.

import assert from "node:assert/strict";
import { once } from "node:events";
import { after, before, test } from "node:test";
import WebSocket from "ws";
import { times } from "./invented.js";
import { ask, startServer } from "./server.js";
import { openBareSocket, socketUrl } from "./socket.js";

const BOUNDED = { timeout: 60_000 };
const INIT = { type: "connection_init" };

let server;

before(async () => {
  server = await startServer();
});

after(() => server?.stop());

test("subscriptions with a backlog take turns", BOUNDED, async (t) => {
  const { changes } = await ask(server, undefined, "{ changes(first: 1) { nodes { cursor } } }");
  const create = "mutation ($inputs: [RecordInput!]!) { createRecords(inputs: $inputs) { id } }";
  await ask(server, server.token, create, { inputs: Array(500).fill({ dataset: "glass-plates" }) });
  const socket = await openBareSocket(t, server);
  await socket.exchange({ ...INIT, payload: { Authorization: `Bearer ${server.token}` } });
  const query = `subscription { changed(after: "${changes.nodes[0].cursor}") { cursor } }`;
  const counts = times(4, () => 0);
  for (const id of counts.keys()) socket.send({ id: String(id), type: "subscribe", payload: { query } });
  while (Math.max(...counts) < 500) counts[(await socket.receive()).id]++;
  assert.ok(Math.min(...counts) > 100, String(counts));
});

test("a payload may have null or nothing for each optional parameter", BOUNDED, async (t) => {
  const socket = await openBareSocket(t, server);
  await socket.exchange(INIT);
  for (const operationName of [null, ""]) {
    const payload = { query: "{ __typename }", operationName, variables: null, extensions: null };
    const answer = await socket.exchange({ id: "1", type: "subscribe", payload });
    assert.deepEqual(answer.payload, { data: { __typename: "Query" } });
    assert.equal((await socket.receive()).type, "complete");
  }
});

test("a client that also offers the retired protocol, or none, gets graphql-transport-ws", BOUNDED, async (t) => {
  for (const offers of [["graphql-ws", "graphql-transport-ws"], []]) {
    const socket = new WebSocket(socketUrl(server), offers);
    t.after(() => socket.terminate());
    await once(socket, "open");
    assert.equal(socket.protocol, offers.at(-1) ?? "");
    const exchange = async (message) => {
      socket.send(JSON.stringify(message));
      return JSON.parse(String((await once(socket, "message"))[0])).type;
    };
    assert.equal(await exchange(INIT), "connection_ack");
    assert.equal(await exchange({ id: "1", type: "subscribe", payload: { query: "{ __typename }" } }), "next");
  }
});
