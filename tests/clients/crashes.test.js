// kill -9 in the middle of writes. The process is frozen first, to see where the kill lands.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { ON_LINUX } from "./database.js";
import { importUntilMidWrite } from "./importing.js";
import { projectFile, scratchFolder } from "./invented.js";
import { fractionsFrom, SEED } from "./random.js";
import { openArchive } from "./server.js";
import { assertWhole } from "./wholeness.js";
import { KINDS, Writer } from "./writers.js";

const BOUNDED = { ...ON_LINUX, timeout: 900_000 };
const KILLS_PER_KIND = 2;

/** Runs the writers at once, and tells `onTurn` whose mutation is now the oldest in flight, and so has the lock. */
async function writeUntilKilled(server, writers, durations, onTurn) {
  const line = [];
  let since;
  const giveTurn = () => {
    since = performance.now();
    onTurn(line[0], () => line[0]);
  };
  const run = async (writer) => {
    for (;;) {
      const turn = { writer, kind: writer.step.kind };
      if (line.push(turn) === 1) giveTurn();
      const failure = await writer.write(server);
      if (failure) return assert.equal(failure.errors, undefined);
      const place = line.indexOf(turn);
      line.splice(place, 1);
      if (place > 0) continue;
      durations.set(turn.kind, performance.now() - since);
      if (line.length > 0) giveTurn();
    }
  };
  await Promise.all(writers.map(run));
}

test(
  "kill -9 within each kind of mutation loses no acknowledged write, and leaves none half done",
  BOUNDED,
  async (t) => {
    const archive = await openArchive();
    t.after(() => archive.close());
    const [fraction, durations] = [fractionsFrom(SEED), new Map()];
    const uncut = KINDS.flatMap((kind) => Array(KILLS_PER_KIND).fill(kind));
    const maxKills = 5 * uncut.length;
    const writers = ["ada", "ben", "cleo"].map((name) => new Writer(name));
    let server = await archive.serve();
    let kills = 0;

    while (uncut.length > 0) {
      assert.ok(kills++ < maxKills, `no kill has landed within ${uncut}`);
      let victim;
      let isAiming = false;
      const aim = async (turn, oldest) => {
        if (isAiming || !uncut.includes(turn.kind) || !durations.has(turn.kind)) return;
        isAiming = true;
        await sleep(fraction() * durations.get(turn.kind));
        server.child.kill("SIGSTOP");
        if (!(await archive.database.isMidWrite()) || oldest() !== turn) {
          isAiming = false;
          return server.child.kill("SIGCONT");
        }
        victim = turn;
        server.child.kill("SIGKILL");
      };
      await writeUntilKilled(server, writers, durations, aim);
      assert.ok(victim, `the server ended by itself:\n${server.stderr()}`);
      assert.equal(await server.stop(), "SIGKILL");

      server = await archive.serve();
      const entities = await assertWhole(archive, server);
      const undone = writers.filter((writer) => writer.settle(entities));
      if (undone.includes(victim.writer)) uncut.splice(uncut.indexOf(victim.kind), 1);
    }
    const acknowledged = writers.reduce((sum, writer) => sum + writer.acknowledged, 0);
    t.diagnostic(`seed ${SEED}: ${kills} kills among ${acknowledged} acknowledged mutations`);
  },
);

/** More than one batch. */
const RECORDS = 1050;

test("kill -9 ever later in an import leaves all as it was, until the import is whole", BOUNDED, async (t) => {
  const [archive, folder, fraction] = [await openArchive(), await scratchFolder(t), fractionsFrom(SEED)];
  t.after(() => archive.close());
  const [first, second] = [projectFile("rocks", 200), projectFile("rocks", RECORDS, 1)];
  // So the second creates, changes and prunes.
  const pruned = second.records.splice(100, 20).map((record) => record.__id);
  await archive.importJson(first);
  const [file, server] = [await folder.save(second), await archive.serve()];
  const before = await assertWhole(archive, server);

  let after;
  let kills = 0;
  for (let delay = 10 + 10 * fraction(); ; delay *= 2 + fraction()) {
    const { child, outcome } = await importUntilMidWrite(t, archive, folder, file, "--prune");
    await Promise.race([sleep(delay, undefined, { ref: false }), outcome]);
    child.kill("SIGSTOP");
    const isMidWrite = await archive.database.isMidWrite();
    child.kill("SIGKILL");
    const { status, stderr } = await outcome;
    after = await assertWhole(archive, server);
    if (!isDeepStrictEqual(after, before)) break;
    assert.equal(status, "SIGKILL", stderr);
    kills += Number(isMidWrite);
  }
  assert.ok(kills >= 2, `only ${kills} kills have landed within the import`);
  const shown = (id) => [after.get(id)?.name, after.get(id)?.version, after.get(id)?.lifecycle];
  for (const { __id, label } of second.records) {
    assert.deepEqual(shown(__id), [label.en, before.has(__id) ? 2 : 1, "ACTIVE"]);
  }
  for (const id of pruned) assert.deepEqual(shown(id), [before.get(id).name, 2, "TOMBSTONE"]);
  t.diagnostic(`seed ${SEED}: ${kills} kills within the import`);
});
