// Clients that hold memory, connections or slow reads leave the server to the others.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { connect } from "node:net";
import { after, before, describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import WebSocket from "ws";
import { ON_LINUX, ON_POSTGRES } from "./database.js";
import { projectFile, times, WORDS } from "./invented.js";
import { capGrowth, MEGABYTE } from "./limits/caps.js";
import { pollUntil } from "./poll.js";
import { ask, askWithoutReading, logged, metric, openArchive, serve, statements, upload } from "./server.js";
import { next, openClient, socketUrl } from "./socket.js";

/** In megabytes. The allocator keeps freed memory for a second, so the cap is higher. Each crowd asks for over 450. */
const [BUDGET, CAP] = [96, 240];
const LOOKUP = '{ record(id: "rocks-record-1") { dataset { id } } }';
const SIXTEEN_MEGABYTES = `{ records(first: 16, filter: {project: "rocks"}) { nodes { project { provenance } } } }`;

let archive;
before(async () => {
  archive = await openArchive();
  const file = projectFile("rocks", 1000);
  file.project.provenance = "x".repeat(MEGABYTE);
  await archive.importJson(file);
});
after(() => archive?.close());

async function assertServes(server) {
  assert.deepEqual(await ask(server, undefined, LOOKUP), { record: { dataset: { id: "rocks-dataset" } } });
  assert.equal((await fetch(`${server.origin}/e/letters`)).status, 200);
  const resize = 'mutation { updateRecord(id: "letter-1888-avalanche", patch: {size: "1 sheet"}) { size } }';
  await ask(server, server.token, resize);
}

/** Its result is larger than what is free, and it must not be answered as if it could be repeated. */
async function assertIsToldOfWrite(server) {
  const texts = times(12, (number) => `a${number}: provenance`).join(" ");
  const create = `mutation { createRecord(input: {dataset: "rocks-dataset"}) { project { ${texts} } } }`;
  const { project } = (await ask(server, server.token, create)).createRecord;
  assert.equal(project.a11.length, MEGABYTE);
}

describe("the memory budget", ON_LINUX, () => {
  const held = async (server) => (await metric(server, "memory_held_bytes")) / MEGABYTE;

  /** `crowd` sets clients on the server, and returns once it has turned some of them away. */
  async function assertBounded(t, crowd, ...flags) {
    const server = await archive.serve("--memory-budget", `${BUDGET * MEGABYTE}`, "--request-timeout", "600", ...flags);
    t.after(() => server.stop("SIGKILL"));
    await assertServes(server);
    const growth = capGrowth(server.child, CAP);
    const clients = await crowd(server).catch((cause) => {
      throw new Error(`it failed at ${growth()} MB`, { cause });
    });
    const holding = await held(server);
    t.diagnostic(`${holding.toFixed()} MB are counted, and ${growth()} MB taken`);
    assert.ok(holding > 10 && holding <= BUDGET, `${holding} MB are held`);
    await assertServes(server);
    assert.ok(growth() <= CAP);
    await assertIsToldOfWrite(server);
    for (const leave of clients) leave();
    await pollUntil("the memory to be given back", async () => (await held(server)) < 2);
  }

  test("bounds the answers that nobody reads", (t) =>
    assertBounded(
      t,
      async (server) => {
        const clients = await Promise.all(times(30, () => askWithoutReading(server, SIXTEEN_MEGABYTES)));
        assert.deepEqual(new Set(clients.map((response) => response.statusCode)), new Set([200, 503]));
        return clients.map((response) => () => response.destroy());
      },
      "--send-timeout",
      "600",
    ));

  test("bounds the uploads that never end", (t) =>
    assertBounded(t, async (server) => {
      const [blanks, refusals] = [Buffer.alloc(15 * MEGABYTE, " "), []];
      const clients = times(60, () => upload(server, { "Content-Length": 16 * MEGABYTE }));
      for (const { request, answer } of clients) {
        request.write(blanks);
        answer.then(
          (refusal) => refusals.push(refusal),
          () => {},
        );
      }
      await pollUntil("all but those that fit to be refused", () => refusals.length >= 60 - BUDGET / 16);
      for (const { status, code, errors, headers } of refusals) {
        assert.deepEqual([status, code, headers.get("retry-after")], [503, "UNAVAILABLE", "1"]);
        assert.match(errors[0].message, /--memory-budget/);
      }
      return clients.map(
        ({ request }) =>
          () =>
            request.destroy(),
      );
    }));

  test("tells a client that comes when nothing is free, and does not drop it", async (t) => {
    const server = await archive.serve("--memory-budget", `${BUDGET * MEGABYTE}`);
    t.after(() => server.stop("SIGKILL"));
    const blanks = Buffer.alloc(15 * MEGABYTE, " ");
    const outcomes = [];
    // One after another, each finds less room than the last, until there is none for even a head.
    for (let count = 0; count < 60; count++) {
      const { request, answer } = upload(server, { "Content-Length": 16 * MEGABYTE });
      t.after(() => request.destroy());
      request.write(blanks);
      answer.then(
        ({ status }) => outcomes.push(status),
        ({ code }) => outcomes.push(code),
      );
      await setTimeout(20);
    }
    await pollUntil("all but those that fit to be refused", () => outcomes.length >= 60 - BUDGET / 16);
    assert.deepEqual(new Set(outcomes), new Set([503]));
  });

  test("bounds the messages on WebSockets that never end", (t) =>
    assertBounded(
      t,
      async (server) => {
        const blanks = Buffer.alloc(15 * MEGABYTE, " ");
        const sockets = times(
          30,
          () => new WebSocket(socketUrl(server), "graphql-transport-ws", { generateMask() {} }),
        );
        await Promise.all(sockets.map((socket) => once(socket, "open")));
        for (const socket of sockets) socket.on("error", () => {}).send(blanks, { fin: false });
        const open = () => sockets.filter((socket) => socket.readyState === WebSocket.OPEN);
        await pollUntil("all but those that fit to be closed", () => open().length <= BUDGET / 30);
        return sockets.map((socket) => () => socket.terminate());
      },
      "--subscriber-timeout",
      "600",
    ));
});

test("a subscription holds no memory for the changes that it has sent", async (t) => {
  const server = await archive.serve();
  const [first] = (await ask(server, undefined, "{ changes(first: 1) { nodes { cursor } } }")).changes.nodes;
  const query = `subscription { changed(after: "${first.cursor}", filter: {kind: RECORD}) { entity { id } } }`;
  const changes = openClient(t, server).iterate({ query });
  for (let count = 0; count < 800; count++) assert.equal((await next(changes)).value.errors, undefined);
  await pollUntil(
    "less than the entities take",
    async () => (await metric(server, "memory_held_bytes")) < MEGABYTE / 2,
  );
});

test("many queries at once that could be large, and are not, are all answered", async () => {
  const server = await archive.serve("--memory-budget", `${BUDGET * MEGABYTE}`);
  const query =
    '{ projects(filter: {ids: "letters"}) { nodes { datasets { nodes { records { nodes { id name } } } } } } }';
  const answers = Promise.all(times(100, () => ask(server, undefined, query)));
  assert.ok((await metric(server, "memory_held_bytes")) < (BUDGET / 2) * MEGABYTE);
  assert.equal(new Set((await answers).map((data) => JSON.stringify(data))).size, 1);
});

test("a client that does not read holds up a stopping server only for --send-timeout", async (t) => {
  const server = await archive.serve("--send-timeout", "1");
  const response = await askWithoutReading(server, SIXTEEN_MEGABYTES);
  t.after(() => response.destroy());
  assert.equal(response.statusCode, 200);
  assert.equal(await server.stop(), 0);
  assert.match(server.stderr(), /cut off/);
});

describe("open files", ON_LINUX, () => {
  async function serveWithFiles(t, limits) {
    const server = await serve(["--database", archive.database.location], archive.token, [
      "prlimit",
      `--nofile=${limits}`,
    ]);
    t.after(() => server.stop("SIGKILL"));
    return server;
  }

  test("the soft limit is raised to the hard one", async (t) => {
    const { child } = await serveWithFiles(t, "64:1000");
    assert.match(await readFile(`/proc/${child.pid}/limits`, "utf8"), /open files +1000 +1000/);
  });

  test("the log says when connections cannot be accepted, and the server recovers", async (t) => {
    const server = await serveWithFiles(t, "64:64");
    const sockets = times(100, () => connect(new URL(server.origin).port, "127.0.0.1"));
    const line = await logged(server, (line) => JSON.stringify(line).includes("cannot be accepted")).finally(() => {
      for (const socket of sockets) socket.destroy();
    });
    assert.match(JSON.stringify(line), /ERROR.*Too many open files/);
    await pollUntil("an answer", async () => (await fetch(`${server.origin}/health/live`)).ok);
  });
});

describe("the slow lane", () => {
  const inLane = async (server) => (await statements(server, "slow")) + (await statements(server, "trial"));

  test("takes searches, filters, sorts and counts, and no look-up, plain page or edit", async () => {
    const server = await archive.serve();
    await ask(server, undefined, LOOKUP);
    await ask(
      server,
      undefined,
      "{ projects { nodes { datasets { nodes { records { totalCount nodes { id } } } } } } }",
    );
    await ask(server, server.token, 'mutation { updateRecord(id: "rocks-record-2", patch: {size: "1 kg"}) { id } }');
    assert.equal((await fetch(`${server.origin}/e/rocks-record-2`)).status, 200);
    assert.equal(await inLane(server), 0);
    for (const query of [
      `{ search(text: "${WORDS[0]}") { nodes { id } } }`,
      `{ search(text: "${WORDS[0]}") { totalCount } }`,
      '{ search(text: "") { facets { field } } }',
      '{ records(filter: {nameContains: "nothing has this"}) { nodes { id } } }',
      '{ project(id: "rocks") { records(orderBy: {field: DATE}) { nodes { id } } } }',
      '{ collection(id: "rocks-finest") { records(recursive: true) { nodes { id } } } }',
      '{ collection(id: "rocks-finest") { totalSize } }',
      "{ changes(filter: {kind: PERSON}) { nodes { cursor } } }",
    ]) {
      const before = await inLane(server);
      await ask(server, undefined, query);
      assert.ok((await inLane(server)) > before, query);
    }
  });

  test("holds searches that hang, while all else is answered", ON_POSTGRES, async (t) => {
    const [server, holder] = [await archive.serve("--slow-lane", "1"), await archive.database.connect(t)];
    await holder.query("BEGIN; LOCK TABLE search");
    const searches = times(32, () => ask(server, undefined, `{ search(text: "${WORDS[0]}") { totalCount } }`));
    await pollUntil("all searches to have begun", async () => (await inLane(server)) >= 32);
    await ask(server, undefined, LOOKUP);
    assert.equal((await fetch(`${server.origin}/e/rocks-record-2`)).status, 200);
    await holder.query("ROLLBACK");
    assert.deepEqual(await Promise.all(searches), Array(32).fill({ search: { totalCount: 334 } }));
  });
});

test("a citation does not queue behind bulk exports", async () => {
  const server = await archive.serve("--request-timeout", "600");
  const finished = [];
  const exporting = async (path) => {
    const response = await fetch(`${server.origin}/export/${path}`);
    finished.push(path);
    assert.equal(response.status, 200, await response.text());
  };
  const bulk = times(8, () => exporting("dasch/rocks"));
  // By then, all the others stand in line.
  await Promise.race(bulk);
  await Promise.all([...bulk, exporting("bibtex/rocks-record-1"), exporting("dasch-v2/rocks-record-1")]);
  assert.deepEqual(finished.slice(-4), Array(4).fill("dasch/rocks"));
});
