// An import beside a running server. It is frozen within its transaction, as if it were a long one.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ON_LINUX, ON_POSTGRES } from "./database.js";
import { assertAllDoors, learnDoors } from "./doors.js";
import { freeze, importUntilMidWrite } from "./importing.js";
import { projectFile, scratchFolder } from "./invented.js";
import { ask, bearer, openArchive, post } from "./server.js";
import { next, openClient } from "./socket.js";
import { assertWhole } from "./wholeness.js";

const RECORDS = 1050;
const ROCKS = '{ records(filter: {project: "rocks"}) { totalCount } }';
const resize = (size, id = "rocks-record-0") =>
  `mutation { updateRecord(id: "${id}", patch: {size: "${size}"}) { version } }`;

test("an import beside a running server", { ...ON_LINUX, timeout: 600_000 }, async (t) => {
  const [archive, folder] = [await openArchive(), await scratchFolder(t)];
  t.after(() => archive.close());
  const [server, hasty] = [await archive.serve(), await archive.serve("--request-timeout", "4")];
  const doors = await learnDoors(server);
  const count = async (at) => (await ask(at, undefined, ROCKS)).records.totalCount;
  await archive.importJson(projectFile("rocks", 1));
  const { version } = (await ask(hasty, hasty.token, resize("before"))).updateRecord;
  await archive.createToken("leaked", "editor");
  const file = await folder.save(projectFile("rocks", RECORDS));
  const { child, outcome } = await importUntilMidWrite(t, archive, folder, file);
  await freeze(child, archive.database);
  assert.ok(await archive.database.isMidWrite());

  await t.test("stops no reader, and shows nothing yet", async () => {
    await assertAllDoors(doors, true);
    assert.equal((await fetch(`${server.origin}/health/ready`)).status, 200);
    assert.equal(await count(server), 1);
  });

  await t.test("lets another server start, and commands read", async () => {
    assert.equal(await count(await archive.serve()), 1);
    assert.equal(JSON.parse(await archive.run("query", ROCKS)).data.records.totalCount, 1);
    assert.equal(JSON.parse(await archive.run("export", "--format", "dasch", "letters")).project.__id, "letters");
    assert.match(await archive.run("token", "list"), /admin/);
  });

  await t.test("gives the writers of its project UNAVAILABLE, and however many wait, they stop no reader", async () => {
    const writes = Array.from({ length: 20 }, () => post(hasty, hasty.token, resize("refused")));
    const overRda = fetch(`${hasty.origin}/v1/collections/rocks-finest`, {
      method: "DELETE",
      headers: bearer(hasty.token),
    });
    assert.equal(await count(hasty), 1);
    for (const { code, errors } of await Promise.all(writes)) {
      assert.equal(code, "UNAVAILABLE");
      assert.match(errors[0].message, /try again/);
    }
    assert.equal((await overRda).status, 503);
  });

  await t.test("holds up no write to another project, no revocation and no harvest", ON_POSTGRES, async () => {
    const merge = 'mutation { mergeAgents(keep: "nobody", duplicate: "none") { id } }';
    const waiting = [merge, ...Array(20).fill(resize("refused"))].map((write) => post(hasty, hasty.token, write));
    await ask(hasty, hasty.token, resize("beside", "front-positions"));
    await ask(hasty, hasty.token, 'mutation { createRecord(input: {dataset: "glacier-surveys"}) { id } }');
    await archive.run("token", "revoke", "leaked");
    assert.equal((await fetch(`${hasty.origin}/oai?verb=ListIdentifiers&metadataPrefix=oai_dc`)).status, 200);
    for (const { code } of await Promise.all(waiting)) assert.equal(code, "UNAVAILABLE");
  });

  await t.test("shows all at once when it ends, also to a subscriber, and writers go on", async () => {
    const { endCursor } = (await ask(server, undefined, "{ changes(first: 1000) { pageInfo { endCursor } } }")).changes
      .pageInfo;
    const changes = openClient(t, server).iterate({
      query: `subscription { changed(after: "${endCursor}", filter: {kind: COLLECTION}) { entityId } }`,
    });
    assert.ok(await archive.database.isMidWrite(), "the import has lost its transaction");
    child.kill("SIGCONT");
    const counts = new Set([1]);
    for (let turn = 0; child.exitCode === null && child.signalCode === null; turn++) {
      assert.ok(await doors[turn % doors.length]());
      counts.add(await count(server));
    }
    const { status, stderr } = await outcome;
    assert.equal(status, 0, stderr);
    assert.deepEqual([...counts.add(await count(server))], [1, RECORDS]);
    assert.deepEqual((await next(changes)).value, { data: { changed: { entityId: "rocks-finest" } } });
    assert.deepEqual(await ask(server, server.token, resize("after")), { updateRecord: { version: version + 1 } });
    await assertWhole(archive, server);
  });
});
