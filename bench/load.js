// Drives servers with wrk, in alternating rounds.

import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { run } from "./processes.js";

/**
 * @typedef {{ share: number, body: object | string, token?: string | undefined }} Request a string is a path to get
 * @typedef {{ url: string, requests: Request[] }} Contender
 * @typedef {{ perSecond: number, p50: number, p99: number }} Round
 * @typedef {{ folder: string, rounds: number, seconds: number, connections: number }} Plan
 */

const SCRIPT = fileURLToPath(new URL("requests.lua", import.meta.url));

/** No round repeats the requests of an earlier one, which a cache might still have. */
let seed = 0;

/**
 * @param {Contender} contender
 * @param {Plan} plan
 * @returns {Promise<Round>}
 */
async function drive({ url, requests }, { folder, seconds, connections }) {
  const file = join(folder, "requests.tsv");
  const lines = requests.map(
    ({ share, token, body }) =>
      `${share}\t${token ? `Bearer ${token}` : ""}\t${typeof body === "string" ? body : JSON.stringify(body)}\n`,
  );
  await writeFile(file, lines.join(""));
  const flags = ["-t1", `-c${connections}`, `-d${seconds}s`, "--timeout", "30s", "-s", SCRIPT];
  const { output } = await run("wrk", [...flags, url, "--", file, String(++seed)]);
  const round = JSON.parse(output.slice(output.lastIndexOf("{")));
  if (round.failed > 0) throw new Error(`${round.failed} requests to ${url} failed`);
  // The requests that were in flight must not take time from the next server.
  await sleep(round.p99);
  return round;
}

/**
 * The rounds of each contender, after one for warming up.
 * @param {Contender[]} contenders
 * @param {Plan} plan
 */
export async function alternate(contenders, plan) {
  const all = contenders.map((contender) => ({ contender, rounds: /** @type {Round[]} */ ([]) }));
  for (let round = 0; round <= plan.rounds; round++) {
    for (const { contender, rounds } of round % 2 ? all.toReversed() : all) rounds.push(await drive(contender, plan));
  }
  return all.map(({ rounds }) => rounds.slice(1));
}
