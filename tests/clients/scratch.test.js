// What a killed command leaves behind is removed by a later one, and what is in use is not.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, readdir, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { ON_LINUX } from "./database.js";
import { importUntilMidWrite } from "./importing.js";
import { projectFile, scratchFolder } from "./invented.js";
import { launch, openArchive, outcomeOf } from "./server.js";

test("scratch files", ON_LINUX, async (t) => {
  const [archive, files] = [await openArchive(), await scratchFolder(t)];
  t.after(() => archive.close());
  /** @type {(folder: string, ...words: string[]) => import("node:child_process").ChildProcess} */
  const start = (folder, ...words) =>
    launch(["--database", archive.database.location, ...words], ["env", `TMPDIR=${folder}`]);
  /** @param {Parameters<typeof start>} given */
  const run = async (...given) => assert.equal((await outcomeOf(start(...given))).status, 0);

  await t.test("of an import from a pipe stay while it lives, and go with the next command", async (t) => {
    const [folder, pipe] = [await scratchFolder(t), join(files.path, "pipe")];
    await once(spawn("mkfifo", [pipe]), "close");
    await mkdir(join(folder.path, "not-of-fonds"));
    const [{ child, outcome }] = await Promise.all([
      importUntilMidWrite(t, archive, folder, pipe),
      writeFile(pipe, JSON.stringify(projectFile("rocks", 1000))),
    ]);
    child.kill("SIGSTOP");
    const inUse = await readdir(folder.path);
    assert.equal(inUse.length, 3);
    await run(folder.path, "token", "list");
    assert.deepEqual(await readdir(folder.path), inUse);

    child.kill("SIGKILL");
    await outcome;
    await run(folder.path, "token", "list");
    assert.deepEqual(await readdir(folder.path), ["not-of-fonds"]);
  });

  for (const [name, ...words] of [["backup"], ["export", "--format", "dasch", "letters", "--output"]]) {
    await t.test(`of a killed ${name} are private, and go with the next one`, async (t) => {
      const { path } = await scratchFolder(t);
      const command = [files.path, name, ...words, join(path, "out.json")];
      const left = async () => (await readdir(path)).filter((entry) => entry !== "out.json");
      // It may be done before it is seen.
      while ((await left()).length === 0) {
        const child = start(...command);
        const outcome = outcomeOf(child);
        const hasBegun = async () => (await readdir(path, { recursive: true }).catch(() => [])).some(isWork);
        while (child.exitCode === null && !(await hasBegun()));
        child.kill("SIGKILL");
        assert.ok([0, "SIGKILL"].includes((await outcome).status));
      }
      for (const entry of await left()) assert.equal((await stat(join(path, entry))).mode & 0o077, 0);
      await run(...command);
      assert.deepEqual(await readdir(path), ["out.json"]);
    });
  }
});

/**
 * Tells a file that is being written from the finished one, and from a folder that is still being made.
 * @param {string} entry
 */
function isWork(entry) {
  return entry !== "out.json" && !/^\.fonds-scratch-\w+(\/\.tmp\w+)?$/.test(entry);
}
