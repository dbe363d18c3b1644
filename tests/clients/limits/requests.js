// The limits on the size and number of requests, and on what a server keeps between them.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { times } from "../invented.js";
import { ask, bearer, get, metric, send, statements, upload } from "../server.js";
import { askOver, firstResult, openBareSocket, openClient } from "../socket.js";
import { MEGABYTE } from "./caps.js";
import { nestedLists, refusalIn } from "./row.js";

const PING = { query: "{ __typename }" };
const PING_TEXT = JSON.stringify(PING);
const withVariable = (json) => `{"query": "{ __typename }", "variables": {"a": ${json}}}`;

async function postText(server, body) {
  const { request, answer } = upload(server);
  request.end(body);
  return refusalIn(await answer.finally(() => request.destroy()));
}

/** Sends a body a megabyte at a time, with another request after each, until it is answered. */
const uploading =
  (headers) =>
  async (bytes, { server }) => {
    const { request, answer } = upload(server, headers(bytes));
    const blanks = Buffer.alloc(MEGABYTE, " ");
    let early;
    request.write(PING_TEXT);
    let left = bytes - PING_TEXT.length;
    for (; left > 0 && !early; left -= MEGABYTE) {
      const written = new Promise((resolve) => request.write(blanks.subarray(0, left), () => resolve()));
      early = await Promise.race([answer, written]);
      await ask(server, undefined, PING.query);
    }
    if (!early) request.end();
    const whole = await answer.finally(() => request.destroy());
    assert.ok(bytes - left < 256 * MEGABYTE, "the body was read on and on");
    assert.equal(whole.status, whole.errors ? 413 : 200);
    return refusalIn(whole);
  };

/** A message that is too much closes the socket. */
const overSocket =
  (message) =>
  async (size, { t, server }) => {
    const socket = await openBareSocket(t, server);
    await socket.exchange('{"type": "connection_init"}');
    const { payload, code, reason } = await socket.exchange(message(size));
    if (payload) return refusalIn(payload);
    assert.equal(code, 1009);
    return reason;
  };
const subscribing = (payload) => `{"id": "1", "type": "subscribe", "payload": ${payload}}`;

const BODY = { limit: "--max-body-bytes", works: 16 * MEGABYTE, refused: [16 * MEGABYTE + 1, 1024 * MEGABYTE] };
const NESTING = { limit: "nesting of JSON", refusal: /more than 64 deep/, works: 64, refused: [65, 5_000_000] };

/** @type {import("./row.js").Row[]} */
export const REQUEST_LIMITS = [
  { ...BODY, where: "announced", attempt: uploading((bytes) => ({ "Content-Length": bytes })) },
  { ...BODY, where: "chunked", attempt: uploading(() => ({ "Transfer-Encoding": "chunked" })) },
  {
    ...BODY,
    where: "over a WebSocket",
    refused: [16 * MEGABYTE + 1, 128 * MEGABYTE],
    attempt: overSocket((bytes) => subscribing(PING_TEXT).padEnd(bytes)),
  },
  {
    limit: "--max-body-bytes",
    where: "in JSON values",
    works: MEGABYTE,
    refused: [MEGABYTE + 1, 8_000_000],
    attempt: (count, { server }) => postText(server, withVariable(`[${"0,".repeat(count - 4)}0]`)),
  },
  {
    ...NESTING,
    where: "in a body",
    attempt: (depth, { server }) => postText(server, withVariable(nestedLists(depth - 2))),
  },
  {
    ...NESTING,
    where: "in a URL",
    refused: [65, 10_000],
    attempt: async (depth, { server }) =>
      refusalIn(await get(server, { ...PING, variables: `{"a": ${nestedLists(depth - 1)}}` })),
  },
  {
    ...NESTING,
    where: "over a WebSocket",
    attempt: overSocket((depth) => subscribing(withVariable(nestedLists(depth - 3)))),
  },
  {
    limit: "--max-batch",
    works: 20,
    refused: [21, 400_000],
    async attempt(count, { server }) {
      const answer = await send(server, Array(count).fill(PING));
      if (answer.errors) return refusalIn(answer);
      assert.deepEqual(answer.body, Array(count).fill({ data: { __typename: "Query" } }));
    },
  },
  {
    limit: "--rate-limit",
    flags: ["--rate-limit-exempt", "none"],
    works: 1200,
    refused: [100_000],
    async attempt(count, { server, archive }) {
      const headers = bearer(await archive.createToken(`rationed-${count}`, "reader"));
      for (let sent = 0; sent < count; sent += 20) {
        const answer = await send(server, Array(20).fill(PING), headers);
        if (answer.status !== 200) return refusalIn(answer);
      }
    },
  },
  {
    limit: "--max-socket-operations",
    works: 100,
    refused: [101, 2000],
    async attempt(count, { t, server }) {
      const client = openClient(t, server);
      const { cursor } = (await ask(server, undefined, "{ changes(first: 1) { nodes { cursor } } }")).changes.nodes[0];
      const watch = {
        query: `subscription { changed(after: "${cursor}", filter: {kind: UMBRELLA_PROJECT}) { cursor } }`,
      };
      const firsts = await Promise.all(times(count, () => firstResult(client.iterate(watch))));
      const refusals = firsts.map(refusalIn).filter(Boolean);
      assert.equal(count - refusals.length, 100);
      assert.equal((await askOver(openClient(t, server), PING.query)).errors, undefined);
      await client.dispose();
      return refusals[0];
    },
  },
  {
    limit: "--persisted-query-bytes",
    where: "in queries of 1,000 bytes",
    refusal: /PersistedQueryNotFound/,
    flags: ["--persisted-query-bytes", "20000"],
    works: 15,
    refused: [300],
    async attempt(count, { server }) {
      const queries = times(count, (number) => `query Q${number} { __typename }`.padEnd(1000));
      const hashOf = (query) => ({
        extensions: { persistedQuery: { version: 1, sha256Hash: createHash("sha256").update(query).digest("hex") } },
      });
      const register = async (query) => refusalIn(await send(server, { ...hashOf(query), query }));
      for (const query of queries) await register(query);
      const evicted = [];
      for (const query of queries) if ((await send(server, hashOf(query))).errors) evicted.push(query);
      const kept = queries.length - evicted.length;
      assert.ok(kept > 0 && kept <= 20, `${kept} are kept`);
      if (evicted.length === 0) return;
      const { errors } = await send(server, hashOf(evicted[0]));
      await register(evicted[0]);
      refusalIn(await send(server, hashOf(evicted[0])));
      return errors[0].message;
    },
  },
  {
    limit: "--cache-bytes",
    where: "in records",
    refusal: /read again/,
    flags: ["--cache-bytes", "500000", "--response-cache-bytes", "0"],
    works: 100,
    refused: [1000],
    async attempt(count, { server }) {
      const page = `{ records(first: ${count}, filter: {project: "rocks"}) { nodes { name } } }`;
      const statementsFor = async (query) => {
        const before = await statements(server, "read");
        await ask(server, undefined, query);
        return (await statements(server, "read")) - before;
      };
      const one = page.replace(`first: ${count}`, "first: 1");
      await statementsFor(one);
      const ofCachedPage = await statementsFor(one);
      await statementsFor(page);
      if ((await statementsFor(page)) > ofCachedPage) return "some are read again";
    },
  },
  {
    limit: "--response-cache-bytes",
    where: "in responses",
    refusal: /run again/,
    flags: ["--response-cache-bytes", "40000"],
    works: 20,
    refused: [300],
    async attempt(count, { server }) {
      const hitsOfRound = async () => {
        const before = await metric(server, "cached_responses_total");
        for (const query of times(
          count,
          (number) => `query Q${count}_${number} { records(first: 5) { nodes { id } } }`,
        )) {
          await ask(server, undefined, query);
        }
        return (await metric(server, "cached_responses_total")) - before;
      };
      await hitsOfRound();
      if ((await hitsOfRound()) < count) return "some are run again";
    },
  },
];
