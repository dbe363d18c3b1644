// Makes changes for a subscriber to see.

import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { ask } from "./server.js";

/**
 * Nothing tells when a subscription has started, so this writes until `hasArrived` says that it has.
 * @returns {Promise<string[]>} the ids of the drafts
 */
export async function createDraftsUntil(server, hasArrived) {
  const ids = [];
  while (!(await hasArrived())) {
    assert.ok(ids.length < 100, "no change arrived");
    const answer = await ask(server, server.token, 'mutation { createCollection(input: {name: "Live"}) { id } }');
    ids.push(answer.createCollection.id);
    await setTimeout(100);
  }
  return ids;
}
