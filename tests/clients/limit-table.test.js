// Tries each limit just below and far above, in a process with a cap on its memory and its time.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { ON_LINUX } from "./database.js";
import { projectFile } from "./invented.js";
import { capMemory, forSeconds, leaveSeconds, runCapped } from "./limits/caps.js";
import { FILE_LIMITS } from "./limits/files.js";
import { OUTSIDE_LIMITS } from "./limits/outside.js";
import { QUERY_LIMITS } from "./limits/queries.js";
import { REQUEST_LIMITS } from "./limits/requests.js";
import { SUGGESTION_LIMITS } from "./limits/suggestions.js";
import { TIME_LIMITS } from "./limits/times.js";
import { UPLOAD_LIMITS } from "./limits/uploads.js";
import { ask, fonds, openArchive, serve } from "./server.js";

const ROWS = [
  ...QUERY_LIMITS,
  ...REQUEST_LIMITS,
  ...SUGGESTION_LIMITS,
  ...TIME_LIMITS,
  ...FILE_LIMITS,
  ...UPLOAD_LIMITS,
  ...OUTSIDE_LIMITS,
];

// The seconds are those of the processor, and leave room for an unoptimised build.
const MEGABYTES = 512;
const SECONDS_TO_WORK = 120;
const SECONDS_TO_REFUSE = 20;

test("each setting that takes a size, a number or a time has a row, and each flag of a row is one", async () => {
  const help = (await fonds("serve", "--help")) + (await fonds("import", "--help"));
  const settings = [...help.matchAll(/(--[\w-]+) <(?:BYTES|N|SECONDS)>|(--max-[\w-]+) </g)].map(
    (found) => found[1] ?? found[2],
  );
  assert.deepEqual(new Set(ROWS.map((row) => row.limit).filter((limit) => limit.startsWith("--"))), new Set(settings));
});

describe("under caps on memory and time", ON_LINUX, () => {
  let archive;
  before(async () => {
    archive = await openArchive();
    await archive.importJson(projectFile("rocks", 1000));
  });
  after(() => archive?.close());

  function tryRow(row) {
    const { limit, where, works, refused, attempt, flags = [], megabytes = MEGABYTES } = row;
    const name = `${[limit, where].filter(Boolean).join(", ")}: allows ${works}, and rejects ${refused.join(" and ")}`;
    test(name, { timeout: 600_000 }, async (t) => {
      const database = ["--database", archive.database.location];
      const peaks = [];
      let seconds = SECONDS_TO_WORK;
      async function serveCapped(...flags) {
        // On a busy machine, the time would otherwise be the first limit that a large request meets.
        const patience = flags.includes("--request-timeout") ? [] : ["--request-timeout", "600"];
        const server = await serve([...database, ...patience, ...flags], archive.token, forSeconds(seconds));
        peaks.push(capMemory(server.child, megabytes));
        t.after(() => server.stop("SIGKILL"));
        return server;
      }
      async function importFile(file, ...flags) {
        const outcome = await runCapped([...database, "import", file, ...flags], megabytes, seconds);
        peaks.push(() => outcome.peak);
        return outcome;
      }
      const server = await serveCapped(...flags);
      const trial = { t, archive, server, serve: serveCapped, importFile };
      const peak = () => Math.max(...peaks.map((look) => look()));
      const explain = (cause) => {
        const log = server.stderr().slice(-500);
        throw new Error(`${cause.message}\nIt took ${peak()} of ${megabytes} MB, and the log ends with:\n${log}`, {
          cause,
        });
      };

      assert.equal(await attempt(works, trial).catch(explain), undefined);
      seconds = row.seconds ?? SECONDS_TO_REFUSE;
      for (const size of refused) {
        await leaveSeconds(server.child, seconds);
        assert.match((await attempt(size, trial).catch(explain)) ?? `${size} works`, row.refusal ?? new RegExp(limit));
      }
      assert.deepEqual(await ask(server, undefined, '{ project(id: "rocks") { name } }'), {
        project: { name: "Rocks" },
      });
      assert.ok(peak() <= megabytes, `it took ${peak()} MB`);
    });
  }

  describe("queries", () => QUERY_LIMITS.forEach(tryRow));
  describe("requests", () => REQUEST_LIMITS.forEach(tryRow));
  describe("suggestions", () => SUGGESTION_LIMITS.forEach(tryRow));
  // These mostly wait.
  describe("times", { concurrency: true }, () => TIME_LIMITS.forEach(tryRow));
  describe("files", () => FILE_LIMITS.forEach(tryRow));
  describe("uploads", () => UPLOAD_LIMITS.forEach(tryRow));
  describe("requests of its own", () => OUTSIDE_LIMITS.forEach(tryRow));
});
