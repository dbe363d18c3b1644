// The limits on time. What works leaves seconds to spare, for a busy machine.

import assert from "node:assert/strict";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { times } from "../invented.js";
import { pollUntil, pollWhile } from "../poll.js";
import { ask, askWithoutReading, logged, post, sendHalf } from "../server.js";
import { openBareSocket } from "../socket.js";
import { MEGABYTE } from "./caps.js";
import { refusalIn } from "./row.js";

const PING = "{ __typename }";
const WAIT = { where: "in seconds, of 4", works: 1, refused: [3600] };

/** Waits for this long, or until the server has had enough. */
const stall = (seconds, ended) => Promise.race([sleep(seconds * 1000, undefined, { ref: false }), ended]);

/** Gives the fields that show a text of a megabyte this many times. */
async function megabytes(server, count) {
  const lengthen = 'mutation ($text: String) { updateProject(id: "letters", patch: {provenance: $text}) { id } }';
  await ask(server, server.token, lengthen, { text: "x".repeat(MEGABYTE) });
  return `project(id: "letters") { ${times(count, (number) => `a${number}: provenance`).join(" ")} }`;
}

/** @type {import("./row.js").Row[]} */
export const TIME_LIMITS = [
  {
    where: "in seconds, of 4",
    works: 1,
    refused: [5],
    limit: "--session-lifetime",
    refusal: /sign-in/,
    flags: ["--session-lifetime", "4"],
    async attempt(seconds, { server }) {
      const body = new URLSearchParams({ _token: server.token });
      const signedIn = await fetch(`${server.origin}/desk/sign-in`, { method: "POST", body, redirect: "manual" });
      await sleep(seconds * 1000);
      const headers = { Cookie: signedIn.headers.get("set-cookie").split(";")[0] };
      return (
        (await fetch(`${server.origin}/desk`, { headers, redirect: "manual" })).headers.get("location") ?? undefined
      );
    },
  },

  {
    ...WAIT,
    limit: "--request-timeout",
    flags: ["--request-timeout", "4"],
    async attempt(seconds, { server }) {
      const { answer, finish } = await sendHalf(server, PING);
      await stall(seconds, answer);
      finish();
      assert.equal((await answer).status, (await answer).errors ? 408 : 200);
      return refusalIn(await answer);
    },
  },
  {
    limit: "--fan-out-timeout",
    where: "set to this, for a request that takes over 5 s",
    works: 600,
    refused: [4.5],
    async attempt(limit, { archive, server: witness, serve }) {
      const server = await serve("--request-timeout", "4", "--fan-out-timeout", `${limit}`);
      const id = `frozen-${limit}`;
      const state = () => ask(witness, witness.token, `{ collection(id: "${id}") { id } records { totalCount } }`);
      const write = `mutation ($inputs: [RecordInput!]!) {
        freezeCollection(id: "family-papers", newId: "${id}") { id }
        createRecords(inputs: $inputs) { id }
      }`;
      const [before, inputs] = [await state(), Array(2000).fill({ dataset: "glass-plates" })];
      const answer = post(server, server.token, write, { inputs });
      await pollUntil("the first mutation", async () => (await state()).collection);
      await pollUntil("the second", archive.database.isMidWrite);
      await ask(server, undefined, PING);
      // However fast the machine, this makes the second one slow.
      server.child.kill("SIGSTOP");
      await sleep(5000);
      server.child.kill("SIGCONT");
      const refusal = refusalIn(await answer);
      assert.equal((await state()).records.totalCount - before.records.totalCount, refusal ? 0 : inputs.length);
      await ask(server, undefined, PING);
      return refusal;
    },
  },
  {
    ...WAIT,
    limit: "--idle-timeout",
    refusal: /closed without an answer/,
    flags: ["--idle-timeout", "4"],
    async attempt(seconds, { server }) {
      const socket = connect(new URL(server.origin).port, "127.0.0.1");
      const answer = text(socket);
      socket.write("GET /health/live HTTP/1.1\r\nHost: fonds\r\n");
      if ((await stall(seconds, answer)) === "") return "closed without an answer";
      socket.write("Connection: close\r\n\r\n");
      assert.match(await answer, /200 OK/);
    },
  },
  {
    ...WAIT,
    limit: "--send-timeout",
    flags: ["--send-timeout", "4"],
    async attempt(seconds, { server }) {
      const response = await askWithoutReading(server, `{ ${await megabytes(server, 20)} }`);
      const isCut = (line) => JSON.stringify(line).includes("cut off");
      const line = await (seconds > 4 ? logged(server, isCut) : stall(seconds, new Promise(() => {})));
      const body = await text(response).catch(() => undefined);
      assert.equal(body?.length > 20 * MEGABYTE, !line);
      return line && JSON.stringify(line);
    },
  },
  {
    limit: "--slow-lane",
    where: "in large queries at a time",
    flags: ["--slow-lane", "1", "--request-timeout", "12", "--max-entities", "10000000"],
    seconds: 60,
    works: 1,
    refused: [2],
    async attempt(count, { server }) {
      const large = await megabytes(server, 11);
      const lasting = `{ ${large} records(first: 1000) { nodes { dataset { records(first: 1000) { nodes { collections { totalCount } } } } } } }`;
      const others = times(count - 1, () => askWithoutReading(server, lasting));
      const askLarge = () => post(server, undefined, `{ ${large} }`);
      const { status, errors } = await (count > 1 ? pollWhile(200, askLarge) : askLarge());
      await Promise.all(others);
      assert.equal(status, errors ? 503 : 200);
      return errors?.[0].message;
    },
  },
  {
    ...WAIT,
    limit: "--subscriber-timeout",
    flags: ["--subscriber-timeout", "4"],
    async attempt(seconds, { t, server }) {
      const socket = await openBareSocket(t, server);
      const { type, code, reason } =
        (await stall(seconds, socket.closed)) ?? (await socket.exchange('{"type": "connection_init"}'));
      assert.ok(type === "connection_ack" || code === 4408);
      return reason;
    },
  },
  {
    ...WAIT,
    limit: "--ping-interval",
    where: "in seconds without a pong, of 3 times 1.5",
    flags: ["--ping-interval", "1.5"],
    async attempt(seconds, { t, server }) {
      const socket = await openBareSocket(t, server, { autoPong: false });
      await socket.exchange({ type: "connection_init" });
      const { type, code, reason } = (await stall(seconds, socket.closed)) ?? (await socket.exchange({ type: "ping" }));
      assert.ok(type === "pong" || code === 1013);
      return reason;
    },
  },
  {
    ...WAIT,
    limit: "--stop-timeout",
    async attempt(seconds, { serve }) {
      const server = await serve("--stop-timeout", "4");
      const { answer, finish } = await sendHalf(server, PING);
      const outcome = answer.then(refusalIn, (error) => error.code);
      const exit = server.stop();
      if (!(await stall(seconds, outcome))) finish();
      assert.equal(await exit, 0);
      const warning = server.stderr().match(/WARN.*in flight.*/)?.[0];
      assert.equal(await outcome, warning && "ECONNRESET");
      return warning;
    },
  },
];
