// Drives servers with wrk, in alternating rounds.

import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { run } from "./processes.js";

/**
 * @typedef {{ share: number, body: object | string, token?: string | undefined }} Request a string is a path to get
 * @typedef {{ url: string, requests: Request[], oneEach?: boolean }} Contender with `oneEach`, each request has a
 *   connection of its own
 * @typedef {{ perSecond: number, p50: number, p99: number }} Round
 * @typedef {{ folder: string, rounds: number, seconds: number, connections: number }} Plan
 */

const SCRIPT = fileURLToPath(new URL("requests.lua", import.meta.url));

/** In a request's body, stands for one of the values, drawn anew each time. */
export class OneOf {
  /** @param {unknown[]} values */
  constructor(values) {
    this.values = values;
  }
}

/**
 * The file that `requests.lua` reads.
 * @param {Request[]} requests
 */
function describe(requests) {
  const lists = /** @type {string[][]} */ ([]);
  const placeholder = (/** @type {string} */ _, /** @type {unknown} */ value) =>
    value instanceof OneOf ? `@list${lists.push(["list", ...value.values.map((one) => JSON.stringify(one))])}@` : value;
  const kinds = requests.map(({ share, token, body }) => [
    share,
    token ? `Bearer ${token}` : "",
    typeof body === "string" ? body : JSON.stringify(body, placeholder),
  ]);
  return [...lists, ...kinds].map((cells) => `${cells.join("\t")}\n`).join("");
}

/** No round repeats the requests of an earlier one, which a cache might still have. */
let seed = 0;

/**
 * @param {Contender} contender
 * @param {Plan} plan
 * @returns {Promise<Round>}
 */
async function drive({ url, requests, oneEach }, { folder, seconds, connections }) {
  const file = join(folder, "requests.tsv");
  await writeFile(file, describe(requests));
  // wrk tells its threads apart, but not its connections.
  const clients = oneEach ? [`-t${requests.length}`, `-c${requests.length}`] : ["-t1", `-c${connections}`];
  const flags = [...clients, `-d${seconds}s`, "--timeout", "30s", "-s", SCRIPT];
  const { output } = await run("wrk", [...flags, url, "--", file, String(++seed), oneEach ? "one-each" : "mixed"]);
  const round = JSON.parse(output.slice(output.lastIndexOf("{")));
  if (round.failed > 0) throw new Error(`${round.failed} requests to ${url} failed`);
  if (round.perSecond === 0) throw new Error(`${url} answered nothing in ${seconds} s`);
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
