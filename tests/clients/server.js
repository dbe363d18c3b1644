// Starts the real binary on an archive of its own, for any client to test against.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { createDatabase } from "./database.js";

const BINARY = process.env.FONDS_BIN || fileURLToPath(new URL("../../target/debug/fonds", import.meta.url));
const DEMO = fileURLToPath(new URL("../../src/demo", import.meta.url));
const START_SECONDS = 60;
const STOP_SECONDS = 10;

// Every setting is also a FONDS_* variable, and one left in the shell must not change what is tested.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("FONDS_")));

/**
 * Serves the demo. `token` is an admin's.
 * @param {...string} flags further flags of `fonds serve`
 */
export function startServer(...flags) {
  return serve(["--demo", ...flags]);
}

/** The demo's data in a database that several processes can share. `close` also stops its servers. */
export async function openArchive() {
  const database = await createDatabase();
  const servers = [];

  async function run(...words) {
    const { stdout } = await promisify(execFile)(BINARY, ["--database", database.location, ...words], { env });
    return stdout.trim();
  }

  const createToken = (name, role, ...flags) => run("token", "create", "--name", name, "--role", role, ...flags);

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
    return { run, createToken, serve: serveArchive, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Without a token the caller is anonymous. */
export async function post(server, token, query, variables) {
  const response = await fetch(`${server.origin}/graphql`, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = await response.json();
  return { status: response.status, data, errors, code: errors?.[0].extensions?.code };
}

/** The data of a request that must succeed. */
export async function ask(server, token, query, variables) {
  const { status, data, errors } = await post(server, token, query, variables);
  assert.deepEqual({ status, errors }, { status: 200, errors: undefined });
  return data;
}

/** Without `token`, waits for the one that the demo prints. `stderr()` is complete after `stop()`. */
async function serve(flags, token) {
  const child = spawn(BINARY, ["serve", "--listen", "127.0.0.1:0", ...flags], {
    env,
    stdio: ["ignore", "pipe", "pipe"],
  });
  await once(child, "spawn").catch((cause) => {
    throw new Error(`cannot run ${BINARY}: build it with \`cargo build\`, or set FONDS_BIN`, { cause });
  });
  const closed = once(child, "close");
  const abandon = () => child.kill();
  process.once("exit", abandon);

  async function stop() {
    process.off("exit", abandon);
    child.kill();
    const timer = setTimeout(() => child.kill("SIGKILL"), STOP_SECONDS * 1000);
    await closed;
    clearTimeout(timer);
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
        if (origin && token) resolve({ origin, token, stop, stderr: () => stderr });
      });
      closed.then(([code, signal]) => reject(new Error(`fonds ended with ${signal ?? code}:\n${output}`)));
      timer = setTimeout(
        () => reject(new Error(`fonds printed no address and token in ${START_SECONDS} s:\n${output}`)),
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
