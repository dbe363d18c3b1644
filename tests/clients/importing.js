import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { launch, outcomeOf } from "./server.js";

/** Starts `fonds import`, and waits until its transaction is under way. Its scratch files go into `folder`. */
export async function importUntilMidWrite(t, archive, folder, ...words) {
  // It may be frozen to stand for a long one, so PostgreSQL must not end it.
  const settings = ["env", `TMPDIR=${folder.path}`, "PGOPTIONS=-c idle_in_transaction_session_timeout=0"];
  const child = launch(["--database", archive.database.location, "import", ...words], settings);
  // No other signal ends a frozen process.
  t.after(() => child.kill("SIGKILL"));
  const outcome = outcomeOf(child);
  while (!(await archive.database.isMidWrite())) {
    const ended = await Promise.race([outcome, sleep(5)]);
    assert.equal(ended, undefined, `the import ended unseen: ${ended?.stderr}`);
  }
  return { child, outcome };
}

/** Stops an import so that it stands for a long one. Such a one does not rest in the short step that reserves keys. */
export async function freeze(child, database) {
  for (;;) {
    child.kill("SIGSTOP");
    // For what it has sent to arrive.
    await sleep(200);
    if (!(await database.isCounterLocked?.())) return;
    child.kill("SIGCONT");
    await sleep(20);
  }
}
