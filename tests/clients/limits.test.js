import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { after, before, test } from "node:test";
import WebSocket from "ws";
import { ON_POSTGRES } from "./database.js";
import { pollUntil, pollWhile } from "./poll.js";
import { ask, bearer, get, openArchive, post, send } from "./server.js";
import { askOver, next, openClient, socketUrl } from "./socket.js";

/** For a test that would wait for ever if the limit did not hold. */
const BOUNDED = { timeout: 60_000 };

const LETTER = "letter-1888-avalanche";
const PING = { query: "{ __typename }" };
const READ = `{ record(id: "${LETTER}") { size version } }`;
const resize = (size) => `mutation { updateRecord(id: "${LETTER}", patch: {size: "${size}"}) { version } }`;

let archive;
/** With the default limits. */
let server;

before(async () => {
  archive = await openArchive();
  server = await archive.serve();
});

after(() => archive?.close());

/** Allows three operations, and then one in 20 s. */
const serveRationed = (...flags) => archive.serve("--rate-limit", "3", ...flags);
const NO_EXEMPTION = ["--rate-limit-exempt", "none"];
const from = (hops) => ({ "X-Forwarded-For": hops });

/** The status of one request with each set of headers, in turn. */
async function statuses(target, ...requests) {
  const found = [];
  for (const headers of requests) found.push((await send(target, PING, headers)).status);
  return found;
}

test("loopback has no rate limit by default", async () => {
  assert.deepEqual(await statuses(await serveRationed(), {}, {}, {}, {}, {}), [200, 200, 200, 200, 200]);
});

test("--rate-limit 0 turns the limit off", async () => {
  const unlimited = await archive.serve("--rate-limit", "0", ...NO_EXEMPTION);
  assert.deepEqual(await statuses(unlimited, {}, {}), [200, 200]);
});

test("past the rate limit the answer is 429 with Retry-After, and the probes still answer", async () => {
  const rationed = await serveRationed(...NO_EXEMPTION);
  assert.deepEqual(await statuses(rationed, {}, {}, {}), [200, 200, 200]);
  for (const request of [send, get]) {
    const { status, code, headers, errors } = await request(rationed, PING);
    assert.deepEqual([status, code], [429, "LIMIT_EXCEEDED"]);
    assert.match(headers.get("retry-after"), /^[1-9]\d?$/);
    assert.match(errors[0].message, /--rate-limit/);
  }
  for (const path of ["/health/live", "/health/ready", "/metrics"]) {
    assert.equal((await fetch(rationed.origin + path)).status, 200, path);
  }
});

test("the allowance comes back", BOUNDED, async () => {
  const rationed = await archive.serve("--rate-limit", "60", ...NO_EXEMPTION);
  await pollUntil("429", async () => (await send(rationed, Array(20).fill(PING))).status === 429);
  await pollUntil("429", async () => (await send(rationed, PING)).status === 429);
  assert.equal((await pollWhile(429, () => send(rationed, PING))).status, 200);
});

test("each token has its own allowance, wherever it calls from", async () => {
  const rationed = await serveRationed(...NO_EXEMPTION, "--trusted-proxies", "127.0.0.1");
  const [admin, reader] = [bearer(rationed.token), bearer(await archive.createToken("reader", "reader"))];
  const elsewhere = { ...admin, ...from("203.0.113.1") };
  assert.deepEqual(await statuses(rationed, admin, admin, admin, admin, elsewhere), [200, 200, 200, 429, 429]);
  assert.deepEqual(await statuses(rationed, {}, {}, {}, {}, reader), [200, 200, 200, 429, 200]);
});

test("a token that does not work counts for its address", async () => {
  const rationed = await serveRationed(...NO_EXEMPTION);
  const guesses = ["a", "b", "c", "d"].map((guess) => bearer(`fonds_${guess}`));
  assert.deepEqual(await statuses(rationed, ...guesses, {}), [401, 401, 401, 429, 429]);
});

test("X-Forwarded-For is ignored unless it comes from a trusted proxy", async () => {
  const claims = ["203.0.113.1", "203.0.113.2", "203.0.113.3", "192.0.2.1"].map(from);
  for (const trust of [[], ["--trusted-proxies", "10.0.0.0/8"]]) {
    const rationed = await serveRationed("--rate-limit-exempt", "192.0.2.0/24", ...trust);
    assert.deepEqual(await statuses(rationed, ...claims), [200, 200, 200, 429]);
  }
});

test("behind trusted proxies, the client is the last address that is none of them", async () => {
  const rationed = await serveRationed("--trusted-proxies", "127.0.0.1,10.0.0.0/8");
  const one = ["203.0.113.1", "198.51.100.1, 203.0.113.1", "203.0.113.1, 10.1.2.3", "127.0.0.1, 203.0.113.1"];
  assert.deepEqual(await statuses(rationed, ...one.map(from)), [200, 200, 200, 429]);
  assert.deepEqual(await statuses(rationed, from("203.0.113.1, 203.0.113.2"), {}), [200, 200]);
});

test("an IPv6 client counts by its /64", async () => {
  const rationed = await serveRationed("--trusted-proxies", "127.0.0.1");
  const hosts = ["2001:db8::1", "2001:db8::2", "2001:db8::3", "2001:db8::4", "2001:db8:0:1::1"];
  assert.deepEqual(await statuses(rationed, ...hosts.map(from)), [200, 200, 200, 429, 200]);
});

test("each operation of a batch counts, and a batch past the limit runs none", async () => {
  const rationed = await serveRationed(...NO_EXEMPTION);
  assert.equal((await send(rationed, [PING, PING, PING])).status, 200);
  assert.equal((await send(rationed, PING)).status, 429);

  const [admin, earlier] = [bearer(rationed.token), await ask(server, undefined, READ)];
  assert.equal((await send(rationed, PING, admin)).status, 200);
  assert.equal((await send(rationed, [{ query: resize("rationed") }, PING, PING], admin)).status, 429);
  assert.deepEqual(await ask(server, undefined, READ), earlier);
});

test("each operation over a WebSocket counts, from the same allowance", async (t) => {
  const rationed = await serveRationed(...NO_EXEMPTION);
  const client = openClient(t, rationed, rationed.token, { lazyCloseTimeout: BOUNDED.timeout });
  const codes = [];
  for (let count = 0; count < 4; count++) codes.push((await askOver(client, PING.query)).code);
  assert.deepEqual(codes, [undefined, undefined, undefined, "LIMIT_EXCEEDED"]);
  assert.deepEqual(await statuses(rationed, bearer(rationed.token)), [429]);
});

test("an address past its limit cannot open a WebSocket", BOUNDED, async () => {
  const rationed = await serveRationed(...NO_EXEMPTION);
  await statuses(rationed, {}, {}, {});
  await assert.rejects(once(new WebSocket(socketUrl(rationed), "graphql-transport-ws"), "open"), /429/);
});

test("on a full socket, an operation that ends makes room", async (t) => {
  const narrow = await archive.serve("--max-socket-operations", "2");
  const client = openClient(t, narrow);
  const after = (await ask(narrow, undefined, "{ changes(first: 1) { nodes { cursor } } }")).changes.nodes[0].cursor;
  const watch = { query: "subscription ($after: String) { changed(after: $after) { cursor } }", variables: { after } };
  const running = [client.iterate(watch), client.iterate(watch)];
  for (const results of running) assert.equal((await next(results)).value.errors, undefined);
  assert.equal((await askOver(client, PING.query)).code, "LIMIT_EXCEEDED");

  await running[0].return();
  await pollUntil("room on the socket", async () => (await askOver(client, PING.query)).data);
});

test("--idle-timeout closes a silent connection, but no subscriber's", BOUNDED, async (t) => {
  const impatient = await archive.serve("--idle-timeout", "1");
  let connections = 0;
  const client = openClient(t, impatient, undefined, {
    lazyCloseTimeout: BOUNDED.timeout,
    on: { connected: () => connections++ },
  });
  await askOver(client, PING.query);

  const untilClosed = (sent) => {
    const socket = connect(new URL(impatient.origin).port, "127.0.0.1");
    socket.write(sent);
    return text(socket);
  };
  const head = "GET /health/live HTTP/1.1\r\nHost: fonds\r\n\r\n";
  const [silent, keptAlive] = await Promise.all(["", head].map(untilClosed));
  assert.doesNotMatch(silent, /200 OK/);
  assert.match(keptAlive, /200 OK/);

  assert.equal((await askOver(client, PING.query)).errors, undefined);
  assert.equal(connections, 1);
});

function assertTimedOut({ code, errors, data }) {
  assert.deepEqual([code, data ?? null], ["LIMIT_EXCEEDED", null]);
  assert.match(errors[0].message, /--request-timeout/);
}

test("a query past --request-timeout gives LIMIT_EXCEEDED and no data", async (t) => {
  const hasty = await archive.serve("--request-timeout", "0.000001");
  assertTimedOut(await get(hasty, { query: READ }));
  assertTimedOut(await askOver(openClient(t, hasty), READ));
});

test("a mutation that times out has written nothing", BOUNDED, async () => {
  const hasty = await archive.serve("--request-timeout", "0.25");
  const create = "mutation ($inputs: [RecordInput!]!) { createRecords(inputs: $inputs) { id } }";
  const state = () =>
    ask(server, server.token, '{ records { totalCount } dataset(id: "glass-plates") { records { totalCount } } }');
  // However fast the machine, some size is too much.
  for (let count = 250; ; count *= 2) {
    const earlier = await state();
    const answer = await post(hasty, hasty.token, create, { inputs: Array(count).fill({ dataset: "glass-plates" }) });
    if (!answer.errors) continue;
    assertTimedOut(answer);
    // The next write waits for the lock, so the first has ended for good by then.
    await ask(server, server.token, resize("after a timeout"));
    assert.deepEqual(await state(), earlier);
    return;
  }
});

for (const [operation, query, lock] of [
  ["query", READ, "entity"],
  // This lets the mutation read, and stops it at the entry in the change feed.
  ["mutation", resize("never"), "change IN EXCLUSIVE MODE"],
]) {
  test(`a ${operation} that times out on a lock stops its statement`, { ...BOUNDED, ...ON_POSTGRES }, async (t) => {
    const hasty = await archive.serve("--request-timeout", "2");
    const [holder, watcher] = [await archive.database.connect(t), await archive.database.connect(t)];
    const waiting = async () => {
      const statements = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
      return (await watcher.query(statements)).rowCount;
    };
    const earlier = await ask(server, undefined, READ);
    await holder.query(`BEGIN; LOCK TABLE ${lock}`);

    const answer = post(hasty, hasty.token, query);
    await pollUntil("the statement to wait", waiting);
    assertTimedOut(await answer);
    await pollUntil("the statement to end", async () => (await waiting()) === 0);

    await holder.query("ROLLBACK");
    assert.deepEqual(await ask(hasty, undefined, READ), earlier);
    const { updateRecord } = await ask(hasty, hasty.token, resize(`after a ${operation}`));
    assert.equal(updateRecord.version, earlier.record.version + 1);
  });
}
