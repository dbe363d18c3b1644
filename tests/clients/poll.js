import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

const SECONDS = 20;

/** Repeats a request while it gets this HTTP status, for what changes with time and announces nothing. */
export async function pollWhile(status, request) {
  const deadline = Date.now() + SECONDS * 1000;
  for (;;) {
    const answer = await request();
    if (answer.status !== status) return answer;
    assert.ok(Date.now() < deadline, `still HTTP ${status} after ${SECONDS} s`);
    await sleep(100);
  }
}

/** Repeats `look` until it finds something, and gives that. */
export async function pollUntil(what, look) {
  const deadline = Date.now() + SECONDS * 1000;
  for (;;) {
    const found = await look();
    if (found) return found;
    assert.ok(Date.now() < deadline, `waited ${SECONDS} s for ${what}`);
    await sleep(20);
  }
}
