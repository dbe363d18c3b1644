import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { after, before, test } from "node:test";
import { ON_POSTGRES } from "./database.js";
import { pollUntil, pollWhile } from "./poll.js";
import { ask, bearer, get, logged, openArchive, post, send, sendHalf, upload } from "./server.js";
import { askOver, next, openClient } from "./socket.js";

const LETTER = "letter-1888-avalanche";
const PING = { query: "query Ping { __typename }" };
const READ = `{ record(id: "${LETTER}") { size } }`;
const resize = (size) => `mutation { updateRecord(id: "${LETTER}", patch: {size: "${size}"}) { size } }`;

const TRACE = "7c0e5a1f3b9d4e68a2c4f60d8b1e3a57";
const PARENT = "9d3f1b7e5a2c4068";

let archive;
let server;

before(async () => {
  archive = await openArchive();
  server = await archive.serve();
});

after(() => archive?.close());

/** The line of a request with these headers, found by the id in its answer. */
async function lineFor(headers) {
  const id = (await send(server, PING, headers)).headers.get("x-request-id");
  return logged(server, (line) => line.span?.request_id === id);
}

test("each request has a line of JSON, with the id that its answer names", async () => {
  const [first, second] = [await lineFor(), await lineFor()];
  const { timestamp, milliseconds, span, ...rest } = first;
  assert.deepEqual(rest, {
    level: "INFO",
    message: "answered",
    method: "POST",
    route: "/graphql",
    status: 200,
    client: "127.0.0.1",
    operation: "Ping",
  });
  assert.ok(Date.parse(timestamp) > 0 && milliseconds > 0);
  assert.match(span.request_id, /^[0-9a-f]{32}$/);
  assert.notEqual(span.request_id, second.span.request_id);
  assert.equal((await lineFor(bearer("fonds_wrong"))).status, 401);
});

test("a request's own id is kept, if it looks like one", async () => {
  const idFor = async (given) => (await lineFor({ "X-Request-Id": given })).span.request_id;
  const id = randomUUID();
  assert.equal(await idFor(id), id);
  for (const given of ["", 'two "words"', "x".repeat(65)]) assert.match(await idFor(given), /^[0-9a-f]{32}$/);
});

test("a traceparent gives the line its trace and its parent", async () => {
  for (const traceparent of [`00-${TRACE}-${PARENT}-01`, `00-${TRACE}-${PARENT}-00`, `01-${TRACE}-${PARENT}-01-more`]) {
    const { span } = await lineFor({ traceparent });
    assert.deepEqual([span.trace_id, span.parent_id], [TRACE, PARENT], traceparent);
  }
});

test("a malformed traceparent is ignored", async () => {
  for (const traceparent of [
    "nonsense",
    `00-${TRACE}-${PARENT}`,
    `00-${TRACE}-${PARENT}-01-more`,
    `ff-${TRACE}-${PARENT}-01`,
    `00-${TRACE.toUpperCase()}-${PARENT}-01`,
    `00-${TRACE.slice(1)}-${PARENT}-01`,
    `00-${"0".repeat(32)}-${PARENT}-01`,
    `00-${TRACE}-${"0".repeat(16)}-01`,
  ]) {
    const { status, span } = await lineFor({ traceparent });
    assert.deepEqual([status, span.trace_id, span.parent_id], [200, undefined, undefined], traceparent);
  }
});

for (const format of ["json", "text"]) {
  test(`no token reaches the ${format} log or the metrics, wherever it is sent`, async (t) => {
    const watched = await archive.serve("--log-format", format);
    const tokens = [watched.token, "fonds_mistypedButNearlyRight"];
    for (const token of tokens) {
      await send(watched, PING, bearer(token));
      await send(watched, PING, { Authorization: `Basic ${token}`, Cookie: `token=${token}` });
      await get(watched, { ...PING, access_token: token });
      await get(watched, { query: `{ record(id: "${token}") { id } }` });
      await post(watched, undefined, "query ($n: Int) { records(first: $n) { totalCount } }", { n: token });
      await post(watched, undefined, `{ ${token}`);
      await fetch(`${watched.origin}/${token}`);
      await askOver(openClient(t, watched, token), PING.query).catch((closed) => assert.equal(closed.code, 4403));
    }
    const metrics = await (await fetch(`${watched.origin}/metrics`)).text();
    await watched.stop();
    assert.equal(watched.stderr().match(/answered/g).length, 16);
    for (const token of tokens) assert.ok(!(watched.stderr() + metrics).includes(token.replace("fonds_", "")));
  });
}

test("--log-format text writes lines for people, without colours in a file", async () => {
  const plain = await archive.serve("--log-format", "text");
  await send(plain, PING, { "X-Request-Id": "by-hand" });
  await plain.stop();
  assert.ok(!plain.stderr().includes("\x1b"), "it has escape sequences");
  assert.match(plain.stderr(), /^[^{].* INFO .*request_id="by-hand".*answered.* status=200/m);
});

/** Every series, by its name and labels as they are written. */
async function scrape({ origin }) {
  const response = await fetch(`${origin}/metrics`);
  assert.match(response.headers.get("content-type"), /^text\/plain; version=0\.0\.4/);
  const samples = (await response.text()).matchAll(/^fonds_(\S+) (\S+)$/gm);
  return new Map([...samples].map(([, series, value]) => [series, Number(value)]));
}

/** How far each series moves during `work`. */
async function movement(work) {
  const earlier = await scrape(server);
  await work();
  const later = await scrape(server);
  return (series) => later.get(series) - (earlier.get(series) ?? 0);
}

test("the metrics count requests, their latency and their errors", async (t) => {
  const moved = await movement(async () => {
    await send(server, PING);
    await send(server, [{ query: "{ nothing }" }, { query: "{ records(first: 1001) { totalCount } }" }]);
    await get(server, PING, bearer("fonds_wrong"));
    await fetch(`${server.origin}/nowhere`);
    await askOver(openClient(t, server), "{ nothing }");
  });
  for (const [series, expected] of Object.entries({
    'http_requests_total{method="POST",route="/graphql",status="200"}': 2,
    'http_requests_total{method="GET",route="/graphql",status="401"}': 1,
    'http_requests_total{method="GET",route="/graphql",status="101"}': 1,
    'http_requests_total{method="GET",route="unknown",status="404"}': 1,
    'http_request_duration_seconds_count{route="/graphql"}': 4,
    'http_request_duration_seconds_bucket{route="/graphql",le="+Inf"}': 4,
    'errors_total{code="BAD_USER_INPUT"}': 2,
    'errors_total{code="LIMIT_EXCEEDED"}': 1,
    'errors_total{code="UNAUTHENTICATED"}': 1,
    'errors_total{code="INTERNAL"}': 0,
  })) {
    assert.equal(moved(series), expected, series);
  }
  assert.ok(moved('http_request_duration_seconds_sum{route="/graphql"}') > 0);
});

test("the metrics count the SQL statements of each pool, and show its connections", async () => {
  const reading = await movement(() => ask(server, undefined, READ));
  assert.ok(reading('sql_statements_total{pool="read"}') > 0);
  assert.equal(reading('sql_statements_total{pool="write"}'), 0);
  const writing = await movement(() => ask(server, server.token, resize("measured")));
  assert.ok(writing('sql_statements_total{pool="write"}') > 0);

  const now = await scrape(server);
  for (const pool of ["read", "write"]) {
    const [busy, idle] = ["busy", "idle"].map((state) => now.get(`pool_connections{pool="${pool}",state="${state}"}`));
    assert.ok(busy + idle >= 1 && busy + idle <= now.get(`pool_size{pool="${pool}"}`), pool);
    assert.equal(now.get(`pool_waiting{pool="${pool}"}`), 0);
  }
});

const probe = (which) => fetch(`${server.origin}/health/${which}`);

test("a pool that is used up shows in the metrics, and the server stays ready", ON_POSTGRES, async (t) => {
  const size = (await scrape(server)).get('pool_size{pool="read"}');
  const holder = await archive.database.connect(t);
  await holder.query("BEGIN; LOCK TABLE entity");
  const reads = Array.from({ length: size + 2 }, () => ask(server, undefined, READ));
  await pollUntil("a full pool", async () => {
    const now = await scrape(server);
    return now.get('pool_connections{pool="read",state="busy"}') === size && now.get('pool_waiting{pool="read"}') >= 2;
  });
  const { status } = await probe("ready");
  await holder.query("ROLLBACK");
  await Promise.all(reads);
  assert.equal(status, 200);
});

test("the server is not ready while the database is away, and recovers", ON_POSTGRES, async () => {
  assert.equal((await probe("ready")).status, 200);
  await archive.database.shut();
  try {
    assert.equal((await probe("ready")).status, 503);
    assert.equal((await probe("live")).status, 200);
    const { code, headers } = await send(server, { query: READ });
    assert.equal(code, "UNAVAILABLE");
    await logged(server, (line) => line.level === "ERROR" && line.span?.request_id === headers.get("x-request-id"));
  } finally {
    await archive.database.reopen();
  }
  assert.equal((await pollWhile(503, () => probe("ready"))).status, 200);
  await ask(server, server.token, resize("recovered"));
});

test("SIGTERM refuses new connections, lets a request in flight finish, and exits with 0", async () => {
  const stopping = await archive.serve();
  // This leaves an idle connection, which must not hold up the stop.
  await ask(stopping, undefined, READ);
  const { answer, finish } = await sendHalf(stopping, resize("in flight"));

  const exit = stopping.stop();
  await logged(stopping, (line) => line.message === "stopping");
  await assert.rejects(upload(stopping).answer, { code: "ECONNREFUSED" });

  finish();
  assert.deepEqual((await answer).body, { data: { updateRecord: { size: "in flight" } } });
  assert.equal(await exit, 0);
  assert.deepEqual(await ask(server, undefined, READ), { record: { size: "in flight" } });
});

test("SIGTERM lets a mutation on a WebSocket finish", async (t) => {
  const stopping = await archive.serve();
  const client = openClient(t, stopping, stopping.token);
  const query = "mutation ($inputs: [RecordInput!]!) { createRecords(inputs: $inputs) { id } }";
  const results = client.iterate({ query, variables: { inputs: Array(500).fill({ dataset: "glass-plates" }) } });
  // The server reads a socket's messages in order, so the mutation has begun by this answer.
  await askOver(client, PING.query);
  const exit = stopping.stop();
  assert.equal((await next(results)).value.data.createRecords.length, 500);
  assert.equal(await exit, 0);
});

test("SIGTERM closes subscribers with 1001", async (t) => {
  const stopping = await archive.serve();
  const client = openClient(t, stopping);
  const results = client.iterate({ query: "subscription { changed { cursor } }" });
  await askOver(client, PING.query);
  const closed = assert.rejects(next(results), { code: 1001 });
  assert.equal(await stopping.stop(), 0);
  await closed;
});
