import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { after, before, test } from "node:test";
import { auditServer } from "graphql-http";
import { ask, bearer, get, openArchive, send } from "./server.js";

const JSON_TYPE = "application/json";
const RESPONSE_TYPE = "application/graphql-response+json";

const LETTER = "letter-1888-avalanche";
const PING = { query: "{ __typename }" };
const PONG = { data: { __typename: "Query" } };
const SIZE = { query: `{ record(id: "${LETTER}") { size } }` };
const resize = (size) => ({ query: `mutation { updateRecord(id: "${LETTER}", patch: {size: "${size}"}) { size } }` });

let archive;
let server;

before(async () => {
  archive = await openArchive();
  server = await archive.serve();
});

after(() => archive?.close());

const listOf = (headers, name) => (headers.get(name) ?? "").toLowerCase().split(/\s*,\s*/);
const currentSize = async () => (await send(server, SIZE)).data.record.size;

test("all 61 audits of graphql-http pass", async () => {
  const results = await auditServer({ url: `${server.origin}/graphql` });
  const failed = results.filter(({ status }) => status !== "ok");
  assert.deepEqual(
    failed.map(({ id, name, reason }) => `${id} ${name}: ${reason}`),
    [],
  );
  assert.equal(results.length, 61);
});

test("GET runs the operation that it names, and never a mutation", async () => {
  const query = `query Ping { __typename } ${resize("by GET").query.replace("mutation", "mutation Resize")}`;
  assert.deepEqual((await get(server, { query, operationName: "Ping" })).body, PONG);
  const { status, headers } = await get(server, { query, operationName: "Resize" }, bearer(server.token));
  assert.deepEqual([status, headers.get("allow")], [405, "POST"]);
  assert.notEqual(await currentSize(), "by GET");
});

test("Accept chooses the media type, and with it the status of an invalid query", async () => {
  for (const [Accept, type, status] of [
    ["*/*", JSON_TYPE, 200],
    [`${RESPONSE_TYPE}, ${JSON_TYPE}`, RESPONSE_TYPE, 400],
    [`${RESPONSE_TYPE};q=0.5, ${JSON_TYPE}`, JSON_TYPE, 200],
    [`${JSON_TYPE};q=0, application/*`, RESPONSE_TYPE, 400],
    [`${RESPONSE_TYPE}; charset=utf-8, ${JSON_TYPE}; charset=utf-8`, RESPONSE_TYPE, 400],
    ["text/html, *; q=.2, */*; q=.2", JSON_TYPE, 200],
  ]) {
    const answer = await send(server, { query: "{ nothing }" }, { Accept });
    assert.deepEqual([answer.headers.get("content-type"), answer.status], [`${type}; charset=utf-8`, status], Accept);
    assert.deepEqual(Object.keys(answer.body), ["errors"]);
  }
});

test("an Accept without JSON gives 406, and nothing runs", async () => {
  assert.equal((await get(server, PING, { Accept: "text/html" })).status, 406);
  const { status, code } = await send(server, resize("unacceptable"), { ...bearer(server.token), Accept: "text/html" });
  assert.deepEqual([status, code], [406, "BAD_USER_INPUT"]);
  assert.notEqual(await currentSize(), "unacceptable");
});

test("a body that is not plain JSON in UTF-8 gives 415", async () => {
  for (const headers of [
    { "Content-Type": "text/plain" },
    { "Content-Type": "application/x-www-form-urlencoded" },
    { "Content-Type": "application/json; charset=iso-8859-1" },
    { "Content-Encoding": "gzip" },
  ]) {
    const { status, code } = await send(server, PING, headers);
    assert.deepEqual([status, code], [415, "BAD_USER_INPUT"], JSON.stringify(headers));
  }
});

test("a batch runs in order, and one bad operation fails no other", async () => {
  const batch = [resize("first"), SIZE, { query: "{ nothing }" }, resize("second"), SIZE];
  const { status, body } = await send(server, batch, { ...bearer(server.token), Accept: RESPONSE_TYPE });
  assert.equal(status, 200);
  assert.deepEqual(
    body.map(({ data, errors }) => errors?.[0].extensions.code ?? Object.values(data)[0].size),
    ["first", "first", "BAD_USER_INPUT", "second", "second"],
  );
});

test("a batch holds from 1 to 20 requests", async () => {
  assert.deepEqual((await send(server, [PING])).body, [PONG]);
  assert.deepEqual((await send(server, Array(20).fill(PING))).body, Array(20).fill(PONG));
  for (const [batch, expected] of [
    [[], "BAD_USER_INPUT"],
    [[PING, 1], "BAD_USER_INPUT"],
    [[[PING.query]], "BAD_USER_INPUT"],
    [Array(21).fill(PING), "LIMIT_EXCEEDED"],
  ]) {
    const { status, code } = await send(server, batch);
    assert.deepEqual([status, code], [400, expected]);
  }
});

const MISS = "PERSISTED_QUERY_NOT_FOUND";
const hashOf = (query) => ({
  extensions: { persistedQuery: { version: 1, sha256Hash: createHash("sha256").update(query).digest("hex") } },
});

for (const [method, request] of [
  ["GET", get],
  ["POST", send],
]) {
  test(`a persisted query over ${method} misses, is registered, and then hits`, async () => {
    const query = `query By${method}($id: ID!) { record(id: $id) { id } }`;
    const byHash = (id) => request(server, { ...hashOf(query), variables: { id } });
    const miss = await byHash(LETTER);
    assert.deepEqual([miss.status, miss.code, miss.errors[0].message], [200, MISS, "PersistedQueryNotFound"]);
    assert.equal(miss.headers.get("cache-control"), "no-store");

    const registered = await request(server, { ...hashOf(query), query, variables: { id: LETTER } });
    assert.deepEqual(registered.body, { data: { record: { id: LETTER } } });
    assert.deepEqual((await byHash("minutes-1906")).body, { data: { record: { id: "minutes-1906" } } });
  });

  test(`a query with another's hash is refused over ${method}, and not kept`, async () => {
    const hash = hashOf(`query Other${method} { __typename }`);
    const { code, data } = await request(server, { ...hash, ...PING });
    assert.deepEqual([code, data], ["BAD_USER_INPUT", undefined]);
    assert.equal((await request(server, hash)).code, MISS);
  });
}

test("a persisted mutation runs as its caller, and never over GET", async () => {
  const { query } = resize("persisted");
  assert.equal((await send(server, { ...hashOf(query), query }, bearer(server.token))).errors, undefined);
  assert.equal((await send(server, hashOf(query))).code, "UNAUTHENTICATED");
  assert.equal((await get(server, hashOf(query), bearer(server.token))).status, 405);
});

test("GET gives 304 for its ETag, until an edit changes the answer", async () => {
  const tag = (await get(server, SIZE)).headers.get("etag");
  assert.match(tag, /^(W\/)?"\w+"$/);
  for (const known of [tag, `"other", ${tag}`]) {
    const { status, headers, body } = await get(server, SIZE, { "If-None-Match": known });
    assert.deepEqual([status, headers.get("etag"), body], [304, tag, undefined]);
    assert.equal(headers.get("cache-control"), "public, no-cache");
  }

  await ask(server, server.token, resize("3 sheets").query);
  const { status, headers, data } = await get(server, SIZE, { "If-None-Match": tag });
  assert.deepEqual([status, data], [200, { record: { size: "3 sheets" } }]);
  assert.notEqual(headers.get("etag"), tag);
});

test("a shared cache may keep only an anonymous answer to GET without errors", async () => {
  const embargoed = { query: '{ record(id: "interview-smuggler") { id } }' };
  const [anonymous, admin] = [await get(server, embargoed), await get(server, embargoed, bearer(server.token))];
  assert.equal(anonymous.headers.get("cache-control"), "public, no-cache");
  assert.equal(admin.headers.get("cache-control"), "private, no-cache");
  assert.notEqual(anonymous.headers.get("etag"), admin.headers.get("etag"));
  for (const name of ["accept", "accept-language", "authorization"]) {
    assert.ok(listOf(anonymous.headers, "vary").includes(name), name);
  }

  for (const { headers } of [
    await send(server, PING),
    await send(server, PING, bearer(server.token)),
    await get(server, { query: "{ nothing }" }),
    await get(server, PING, bearer("fonds_wrong")),
  ]) {
    assert.deepEqual([headers.get("cache-control"), headers.get("etag")], ["no-store", null]);
  }
});

for (const encoding of ["gzip", "br"]) {
  test(`a large answer is compressed with ${encoding} on request, and a small one is not`, async () => {
    const large = { query: "{ records(first: 100) { nodes { id name howToCite } } }" };
    const plain = await get(server, large, { "Accept-Encoding": "identity" });
    assert.equal(plain.headers.get("content-encoding"), null);
    for (const request of [get, send]) {
      const { headers, body } = await request(server, large, { "Accept-Encoding": encoding });
      assert.equal(headers.get("content-encoding"), encoding);
      assert.ok(listOf(headers, "vary").includes("accept-encoding"));
      assert.deepEqual(body, plain.body);
    }
    assert.equal((await get(server, PING, { "Accept-Encoding": encoding })).headers.get("content-encoding"), null);
  });
}

const APP = "https://app.example.org";
const OTHER = "https://other.example.org";

const preflight = ({ origin }, Origin) =>
  fetch(`${origin}/graphql`, {
    method: "OPTIONS",
    headers: {
      Origin,
      "Access-Control-Request-Method": "POST",
      "Access-Control-Request-Headers": "authorization,content-type",
    },
  });

/** The origin that is allowed, which must be the same for a preflight, an answer and a refusal. */
async function allowed(target, Origin) {
  const answers = [
    await preflight(target, Origin),
    await send(target, PING, { Origin }),
    await send(target, PING, { Origin, ...bearer("fonds_wrong") }),
  ];
  const origins = new Set(answers.map(({ headers }) => headers.get("access-control-allow-origin")));
  assert.equal(origins.size, 1);
  return [...origins][0];
}

test("by default a page of any origin may call with a token, and without cookies", async () => {
  assert.equal(await allowed(server, APP), "*");
  const { ok, headers } = await preflight(server, APP);
  assert.ok(ok);
  assert.ok(listOf(headers, "access-control-allow-methods").includes("post"));
  assert.deepEqual(listOf(headers, "access-control-allow-headers"), ["authorization", "content-type"]);
  assert.equal(headers.get("access-control-allow-credentials"), null);
  const answer = await get(server, PING, { Origin: APP });
  assert.deepEqual(listOf(answer.headers, "access-control-expose-headers"), ["etag", "retry-after", "x-request-id"]);
});

test("--cors-origins allows those in its list", async () => {
  const listed = await archive.serve("--cors-origins", `${APP},http://localhost:3000`);
  assert.equal(await allowed(listed, APP), APP);
  assert.equal(await allowed(listed, "http://localhost:3000"), "http://localhost:3000");
  for (const origin of [OTHER, `${APP}.example.com`, "http://app.example.org", "null"]) {
    assert.equal(await allowed(listed, origin), null, origin);
  }
  assert.ok(listOf((await get(listed, PING)).headers, "vary").includes("origin"));
});

test("--cors-origins none allows no origin", async () => {
  assert.equal(await allowed(await archive.serve("--cors-origins", "none"), APP), null);
});
