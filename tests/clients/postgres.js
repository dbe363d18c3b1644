// A PostgreSQL of one test's own, which it may stop and start.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chown, readFile, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import pg from "pg";
import { administer } from "./database.js";

const WITH_POSTGRES = fileURLToPath(new URL("../../scripts/with-postgres", import.meta.url));

/** It is gone after `close`, or when this process ends. */
export async function startPostgres() {
  const keeper = spawn(WITH_POSTGRES, ["sh", "-c", "printenv FONDS_TEST_POSTGRES && cat"], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const closed = once(keeper, "close");
  const { value: url } = await createInterface({ input: keeper.stdout })[Symbol.asyncIterator]().next();
  assert.ok(url, "PostgreSQL did not start");
  const places =
    "SELECT setting AS binaries, current_setting('data_directory') AS data FROM pg_config WHERE name = 'BINDIR'";
  const [{ binaries, data }] = await administer(places, url);
  const { uid, gid } = await stat(data);
  const control = (...words) =>
    promisify(execFile)(join(binaries, "pg_ctl"), [...words, "--wait", "--pgdata", data], { uid, gid, cwd: data });
  return {
    url,
    /** @param {"fast" | "immediate"} mode the second is a crash, after which it has to recover */
    stop: (mode) => control("stop", "--mode", mode),
    start: () => control("start", "--log", "../server.log", "-o", `-p ${new URL(url).port}`),
    /**
     * Writes a file into its folder.
     * @param {string} name
     * @param {string | Buffer} content
     */
    async put(name, content) {
      await writeFile(join(data, name), content, { mode: 0o600 });
      await chown(join(data, name), uid, gid);
    },
    /** Stops all its processes where they are, and gives the function that lets them go on. */
    async freeze() {
      const client = new pg.Client(url);
      await client.connect();
      const [postmaster] = (await readFile(join(data, "postmaster.pid"), "utf8")).split("\n");
      process.kill(Number(postmaster), "SIGSTOP");
      const { rows } = await client.query("SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()");
      await client.end();
      /** @param {NodeJS.Signals} signal */
      const tellAll = (signal) => {
        for (const pid of [Number(postmaster), ...rows.map((row) => row.pid)]) {
          try {
            process.kill(pid, signal);
          } catch (error) {
            assert.equal(error.code, "ESRCH");
          }
        }
      };
      tellAll("SIGSTOP");
      return () => tellAll("SIGCONT");
    },
    async close() {
      keeper.stdin.end();
      await closed;
    },
  };
}
