// Starts the real binary on an archive of its own, for any client to test against.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { createInterface } from "node:readline";
import { buffer, text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { createDatabase } from "./database.js";
import { pollUntil } from "./poll.js";

const BINARY = process.env.FONDS_BIN || fileURLToPath(new URL("../../target/debug/fonds", import.meta.url));
const DEMO = fileURLToPath(new URL("../../src/demo", import.meta.url));
const START_SECONDS = 60;
const STOP_SECONDS = 10;

// Every setting is also a FONDS_* variable, and one left in the shell must not change what is tested.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("FONDS_")));

const running = new Set();
process.once("exit", () => {
  for (const child of running) child.kill();
});

/** What a command prints. */
export async function fonds(...words) {
  const { stdout } = await promisify(execFile)(BINARY, words, { env });
  return stdout.trim();
}

/**
 * Starts a command, which ends with the tests at the latest.
 * @param {string[]} words
 * @param {string[]} wrapper a command that becomes fonds, such as `env` or `prlimit`
 */
export function launch(words, wrapper = []) {
  const [program, ...rest] = [...wrapper, BINARY, ...words];
  const child = spawn(program, rest, { env, stdio: ["ignore", "pipe", "pipe"] });
  running.add(child);
  return child.once("close", () => running.delete(child));
}

/** How a launched command ends. `status` is its exit status, or the signal that ended it. */
export async function outcomeOf(child) {
  const [stdout, stderr, [code, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  return { status: signal ?? code, stdout, stderr };
}

/**
 * Serves the demo. `token` is an admin's.
 * @param {...string} flags further flags of `fonds serve`
 */
export function startServer(...flags) {
  return serve(["--demo", ...flags]);
}

/** The demo's data in a database that several processes can share. `close` also stops its servers. */
export async function openArchive(postgres) {
  const database = await createDatabase(postgres);
  const servers = [];

  const run = (...words) => fonds("--database", database.location, ...words);
  const createToken = (name, role, ...flags) => run("token", "create", "--name", name, "--role", role, ...flags);

  async function importJson(file) {
    const running = promisify(execFile)(BINARY, ["--database", database.location, "import", "-"], { env });
    running.child.stdin.end(JSON.stringify(file));
    await running;
  }

  async function close() {
    await Promise.all(servers.map((server) => server.stop()));
    await database.drop();
  }

  try {
    await run("import", DEMO);
    const token = await createToken("admin", "admin");
    async function serveArchive(...flags) {
      const server = await serve(["--database", database.location, ...flags], token);
      servers.push(server);
      return server;
    }
    return { database, token, run, importJson, createToken, serve: serveArchive, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Without a token the caller is anonymous. */
export const bearer = (token) => (token ? { Authorization: `Bearer ${token}` } : {});

async function answerOf(response) {
  const text = await response.text();
  const body = text ? JSON.parse(text) : undefined;
  const { data, errors } = body ?? {};
  return { status: response.status, headers: response.headers, body, data, errors, code: errors?.[0].extensions?.code };
}

/** Posts the parameters of a request, or a list of them. */
export function send(server, body, headers) {
  return fetch(`${server.origin}/graphql`, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...headers },
    body: JSON.stringify(body),
  }).then(answerOf);
}

/** Sends the parameters of a request in the URL. */
export function get(server, parameters, headers) {
  const url = new URL("/graphql", server.origin);
  for (const [name, value] of Object.entries(parameters)) {
    url.searchParams.set(name, typeof value === "string" ? value : JSON.stringify(value));
  }
  return fetch(url, { headers }).then(answerOf);
}

export async function post(server, token, query, variables) {
  const { status, data, errors, code } = await send(server, { query, variables }, bearer(token));
  return { status, data, errors, code };
}

/** A POST whose body the caller writes to `request`. */
export function upload(server, headers) {
  const request = httpRequest(`${server.origin}/graphql`, {
    method: "POST",
    headers: { "Content-Type": "application/json", Connection: "keep-alive", ...headers },
    agent: false,
  });
  const answer = new Promise((resolve, reject) => request.on("response", resolve).on("error", reject)).then(
    async (response) =>
      answerOf(new Response(await buffer(response), { status: response.statusCode, headers: response.headers })),
  );
  request.flushHeaders();
  return { request, answer };
}

/** Sends half of a request, once the server has asked for its body. */
export async function sendHalf(target, query) {
  const body = JSON.stringify({ query });
  const headers = { ...bearer(target.token), "Content-Length": body.length, Expect: "100-continue" };
  const { request, answer } = upload(target, headers);
  await once(request, "continue");
  const half = Math.floor(body.length / 2);
  request.write(body.slice(0, half));
  return { answer, finish: () => request.end(body.slice(half)) };
}

/** The response to a query, of which only the head has been read. */
export async function askWithoutReading(server, query) {
  const headers = { "Content-Type": "application/json" };
  const request = httpRequest(`${server.origin}/graphql`, { method: "POST", headers, agent: false });
  const [response] = await once(request.end(JSON.stringify({ query })), "response");
  return response.on("error", () => {});
}

/** The present value of a series. */
export async function metric(server, series) {
  const metrics = await (await fetch(`${server.origin}/metrics`)).text();
  return Number(metrics.match(`\nfonds_${series} (\\d+)`)[1]);
}

/** How many statements a pool has run. */
export const statements = (server, pool) => metric(server, `sql_statements_total{pool="${pool}"}`);

/** The first line of the JSON log that passes the test. A line may be written after its answer is sent. */
export function logged(server, isWanted) {
  const lines = () => server.stderr().split("\n").slice(0, -1);
  return pollUntil("such a line in the log", () =>
    lines()
      .map((line) => JSON.parse(line))
      .find(isWanted),
  );
}

/** The data of a request that must succeed. */
export async function ask(server, token, query, variables) {
  const { status, data, errors } = await post(server, token, query, variables);
  assert.deepEqual({ status, errors }, { status: 200, errors: undefined });
  return data;
}

/**
 * Without `token`, waits for the one that the demo prints.
 * `stop()` sends SIGTERM and gives the exit status, and `stderr()` is complete after it.
 */
export async function serve(flags, token, wrapper) {
  const child = launch(["serve", "--listen", "127.0.0.1:0", ...flags], wrapper);
  await once(child, "spawn").catch((cause) => {
    throw new Error(`cannot run ${BINARY}: build it with \`cargo build\`, or set FONDS_BIN`, { cause });
  });
  const closed = once(child, "close");

  async function stop(signalToSend = "SIGTERM") {
    child.kill(signalToSend);
    const timer = setTimeout(() => child.kill("SIGKILL"), STOP_SECONDS * 1000);
    const [code, signal] = await closed;
    clearTimeout(timer);
    return signal ?? code;
  }

  let output = "";
  let stderr = "";
  child.stderr.on("data", (chunk) => {
    output += chunk;
    stderr += chunk;
  });
  let timer;
  try {
    return await new Promise((resolve, reject) => {
      let origin;
      createInterface({ input: child.stdout }).on("line", (line) => {
        output += `${line}\n`;
        origin ??= line.match(/(http:\/\/127\.0\.0\.1:\d+)\/graphiql/)?.[1];
        token ??= line.match(/Admin token: (fonds_\S+)/)?.[1];
        // The greeting ends with this line.
        if (line.startsWith("Desk: "))
          resolve({ origin, token, child, stop, stderr: () => stderr, output: () => output });
      });
      closed.then(([code, signal]) => reject(new Error(`fonds ended with ${signal ?? code}:\n${output}`)));
      timer = setTimeout(
        () => reject(new Error(`fonds printed no greeting in ${START_SECONDS} s:\n${output}`)),
        START_SECONDS * 1000,
      );
    });
  } catch (error) {
    await stop();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
