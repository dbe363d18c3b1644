// A reader's terminal: a scratch folder, variables that last, and one server at a time.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { cp, mkdir, mkdtemp, rm, symlink } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { CHECKOUT } from "./manual.js";
import { pollUntil } from "./poll.js";

const BINARY = resolve(process.env.FONDS_BIN || join(CHECKOUT, "target/debug/fonds"));
const COMMAND_SECONDS = 60;

/** With no others on the path, an example cannot start cargo, npm or docker. */
const PROGRAMS = "bash cat cmp cp curl cut diff grep gzip head ls mkdir mv rm sed sleep sort tail wc".split(" ");

/** Where the manual's server is. The real one has a free port. */
const ADDRESS = "127.0.0.1:8080";

/** What the proxy would not see. */
const OTHER_SERVERS = /(?<!--trusted-proxies )127\.0\.0\.1(?!:8080\b)|postgres(ql)?:\/\/|--listen|FONDS_LISTEN/;

const SERVE = /^(fonds serve\b(?:.*\\\n)*.*)\n/m;

function locate(program) {
  const folder = process.env.PATH.split(delimiter).find((folder) => existsSync(join(folder, program)));
  assert.ok(folder, `the examples need ${program}`);
  return resolve(folder, program);
}

/** A proxy that forwards nothing, and notes what it was asked for. */
async function startDeadEnd(t) {
  const asked = [];
  const refuse = (request) => {
    asked.push(request.url);
    request.socket.destroy();
  };
  const proxy = createServer(refuse).on("connect", refuse);
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  t.after(() => proxy.close());
  return { url: `http://127.0.0.1:${proxy.address().port}`, asked };
}

/** It lasts as long as the test `t`. */
export async function openShell(t) {
  const home = await mkdtemp(join(tmpdir(), "fonds-manual-"));
  const [bin, folder, variables] = ["bin", "work", "variables"].map((name) => join(home, name));
  let server;
  t.after(async () => {
    await server?.stop();
    await rm(home, { recursive: true });
  });

  await mkdir(bin);
  await symlink(BINARY, join(bin, "fonds"));
  await Promise.all(PROGRAMS.map((program) => symlink(locate(program), join(bin, program))));
  await cp(join(CHECKOUT, "src/demo"), join(folder, "src/demo"), { recursive: true });
  const deadEnd = await startDeadEnd(t);
  const env = { PATH: bin, HOME: home, TMPDIR: home, FONDS_LISTEN: "127.0.0.1:0" };
  Object.assign(env, { ALL_PROXY: deadEnd.url, NO_PROXY: "127.0.0.1" });

  /** `terminal` is standard output and standard error together. */
  function start(script) {
    const prelude = `set -aeo pipefail; [[ ! -f '${variables}' ]] || . '${variables}'; trap "export -p >'${variables}'" EXIT`;
    const child = spawn(join(bin, "bash"), ["-c", `${prelude}\n${script}`], {
      cwd: folder,
      env,
      stdio: ["ignore", "pipe", "pipe"],
      detached: true,
    });
    const printed = { stdout: "", terminal: "" };
    child.stdout.setEncoding("utf8").on("data", (text) => {
      printed.stdout += text;
      printed.terminal += text;
    });
    child.stderr.setEncoding("utf8").on("data", (text) => {
      printed.terminal += text;
    });
    let isOver = false;
    const closed = once(child, "close").finally(() => {
      isOver = true;
    });
    /** Ends its whole process group. */
    async function stop() {
      if (!isOver) process.kill(-child.pid, "SIGKILL");
      await closed;
    }
    return { printed, closed, stop, isOver: () => isOver };
  }

  /** Gives what the server prints when it is ready. */
  async function serve(command) {
    await server?.stop();
    server = start(`exec ${command.replace(/ &( +#.*)?$/, "")}`);
    const { printed } = server;
    await pollUntil("the server's greeting", () => {
      assert.ok(!server.isOver(), `the server has ended:\n${printed.terminal}`);
      return /^(Database|Admin token): .*\n/m.test(printed.stdout);
    });
    server.address = printed.stdout.match(/127\.0\.0\.1:\d+/)[0];
    // As a reader would copy it.
    const token = printed.stdout.match(/^Admin token: (\S+)/m)?.[1];
    if (token) await runCommands(`TOKEN=${token}`);
    return { status: 0, stdout: printed.stdout, terminal: printed.stdout };
  }

  async function runCommands(script, { inOrder = false } = {}) {
    if (script.includes(ADDRESS) && !server) await serve("fonds serve --demo");
    const real = script.replaceAll(ADDRESS, () => server.address);
    const { printed, closed, stop } = start(inOrder ? `exec 2>&1\n${real}` : real);
    const timer = setTimeout(stop, COMMAND_SECONDS * 1000);
    const [code, signal] = await closed;
    clearTimeout(timer);
    return { status: signal ?? code, ...printed };
  }

  /**
   * Runs a script up to its first failure. `fonds serve` goes to the background, as into another terminal.
   * Two pipes keep no order between them, so `inOrder` sends standard error to standard output.
   * @param {string} script
   * @param {{ inOrder?: boolean }} [options]
   */
  async function run(script, options) {
    assert.doesNotMatch(script, OTHER_SERVERS, `an example that is run may have no server but ${ADDRESS}`);
    const outcome = { status: 0, stdout: "", terminal: "" };
    for (const [index, part] of script.split(SERVE).entries()) {
      const { status, stdout, terminal } = await (index % 2 ? serve(part) : runCommands(part, options));
      const asShown = (text) => (server ? text.replaceAll(server.address, ADDRESS) : text);
      outcome.status = status;
      outcome.stdout += asShown(stdout);
      outcome.terminal += asShown(terminal);
      if (status !== 0) break;
    }
    assert.deepEqual(deadEnd.asked.splice(0), [], "the example tried to reach another server");
    return outcome;
  }

  /** Posts an operation with `$TOKEN`. */
  function post(query) {
    const body = JSON.stringify({ query }).replaceAll("'", `'\\''`);
    const headers = `\${TOKEN:+-H "Authorization: Bearer $TOKEN"} -H 'Content-Type: application/json'`;
    return run(`curl -sS ${headers} -d '${body}' http://${ADDRESS}/graphql`);
  }

  return { folder, run, post };
}
