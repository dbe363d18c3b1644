// A PostgreSQL of one test's own, which it may stop and start.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { stat } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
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
    async close() {
      keeper.stdin.end();
      await closed;
    },
  };
}
