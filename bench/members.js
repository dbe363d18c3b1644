// Long collections against short ones, in a store of the size that the RDA recommendation gives for GEOFON.

import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { alternate } from "./load.js";
import { ask } from "./processes.js";
import { figure, ratio, table, typical } from "./report.js";
import { createStore } from "./store.js";
import { graphql } from "./workloads.js";

const SHORT = 100;
const MEMBERS_PER_REQUEST = 5000;
const ADD =
  "mutation($id: ID!, $members: [MemberInput!]!) { addMembers(collection: $id, members: $members) { version } }";
const READ =
  "query($id: ID!, $after: String) { collection(id: $id) { members(first: 20, after: $after) { nodes { id index location } } } }";
const NEAR_THE_END = "query($id: ID!) { collection(id: $id) { members(last: 50) { pageInfo { startCursor } } } }";

/**
 * @param {string} holder
 * @param {number} count
 */
const outsideObjects = (holder, count, first = 0) =>
  Array.from({ length: count }, (_, index) => ({
    id: `${holder}/${first + index}`,
    location: `https://example.org/${holder}/${first + index}`,
  }));

/**
 * @param {string[]} engines
 * @param {number} scale 1 for 6,000 collections with 1,500,000 members, a third of them in one
 * @param {import("./load.js").Plan} plan
 */
export async function members(engines, scale, plan) {
  const [count, long] = [Math.ceil(6000 * scale), Math.ceil(500_000 * scale)];
  const collection = (/** @type {string} */ id, /** @type {number} */ length) => ({
    __id: id,
    name: id,
    members: outsideObjects(id, length),
  });
  const others = Array.from({ length: count }, (_, number) =>
    collection(`c${number}`, number < count / 2 ? SHORT : 233),
  );
  const file = join(plan.folder, "collections.json");
  await writeFile(file, JSON.stringify({ collections: [collection("long", 0), ...others] }));

  const row = table(`p50 in ms, among ${figure(count)} collections`, [
    "Database",
    "Request",
    `${SHORT} members`,
    `${figure(long)} members`,
    "Ratio",
  ]);
  for (const engine of engines) {
    const store = await createStore(engine, "members", plan.folder);
    await store.fonds("import", file);
    const server = await store.start();
    for (let first = 0; first < long; first += MEMBERS_PER_REQUEST) {
      const more = outsideObjects("long", Math.min(MEMBERS_PER_REQUEST, long - first), first);
      await ask(server, ADD, { id: "long", members: more }, store.token);
    }
    await store.settle();
    const read = async (/** @type {string} */ id) => {
      const after = (await ask(server, NEAR_THE_END, { id })).collection.members.pageInfo.startCursor;
      return graphql(1, READ, { id, after });
    };
    const append = (/** @type {string} */ id) =>
      graphql(1, ADD, { id, members: outsideObjects("@1000000000@-@1000000000@", 1) }, store.token);
    // Appends go to any of the short ones, so that those stay short.
    const requests = {
      "a late page": [await read("c0"), await read("long")],
      "an append": [append(`c@${count >> 1}@`), append("long")],
    };
    for (const [name, both] of Object.entries(requests)) {
      const contenders = both.map((request) => ({ url: `${server.origin}/graphql`, requests: [request] }));
      const [few, many] = await alternate(contenders, { ...plan, connections: 1, seconds: 1 });
      row(engine, name, typical(few, "p50"), typical(many, "p50"), ratio(many, few, "p50"));
    }
    await server.stop();
  }
}
