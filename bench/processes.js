// Runs commands and servers, and tells what they take.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";

/** @typedef {{ name: string, origin: string, megabytes: () => number, stop: () => Promise<unknown> }} Server */

// A setting that is left in the shell must not change what is measured.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("FONDS_")));

/** @type {Set<import("node:child_process").ChildProcess>} */
const running = new Set();
process.once("exit", () => {
  for (const child of running) child.kill();
});

/**
 * @param {number | undefined} pid
 * @param {"RssAnon" | "RssFile" | "VmHWM"} field resident now as its own memory or from files, or at the most
 */
function megabytes(pid, field) {
  try {
    return Number(readFileSync(`/proc/${pid}/status`, "utf8").match(`${field}:\\s*(\\d+)`)?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

/**
 * What a process and its workers have resident. They share the pages of their program, so those count once.
 * @param {number | undefined} pid
 */
function resident(pid) {
  const workers = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? [];
  const all = [pid, ...workers.map(Number)];
  const shared = Math.max(...all.map((one) => megabytes(one, "RssFile")));
  return all.reduce((/** @type {number} */ sum, one) => sum + megabytes(one, "RssAnon"), shared);
}

/**
 * @param {string} program
 * @param {string[]} words
 */
export async function run(program, words) {
  const [start, child] = [performance.now(), spawn(program, words, { env })];
  running.add(child);
  let peak = 0;
  const watch = setInterval(() => {
    peak = Math.max(peak, megabytes(child.pid, "VmHWM"));
  }, 50);
  const [output, errors, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  clearInterval(watch);
  running.delete(child);
  if (status !== 0) throw new Error(`${program} ended with ${status}:\n${errors}`);
  return { output: output.trim(), seconds: (performance.now() - start) / 1000, megabytes: peak };
}

/**
 * Waits for the address that it prints. Its log is written, and thrown away.
 * @param {string} name
 * @param {string} program
 * @param {string[]} words
 * @param {Record<string, string>} [settings] for its environment
 * @returns {Promise<Server>}
 */
export async function serve(name, program, words, settings) {
  const child = spawn(program, words, {
    env: { ...env, ...settings, NODE_ENV: "production", GRAPHILE_ENV: "production" },
    stdio: ["ignore", "pipe", "ignore"],
  });
  running.add(child);
  const closed = once(child, "close");
  const stop = () => {
    running.delete(child);
    child.kill();
    return closed;
  };
  for await (const line of createInterface({ input: child.stdout })) {
    const origin = line.match(/http:\/\/127\.0\.0\.1:\d+/)?.[0];
    if (origin) return { name, origin, stop, megabytes: () => resident(child.pid) };
  }
  throw new Error(`${name} did not start: run \`${program} ${words.join(" ")}\` to see why`);
}

/**
 * @param {Server} server
 * @param {string} query
 * @param {object} [variables]
 * @param {string} [token]
 */
export async function ask(server, query, variables, token) {
  const response = await fetch(`${server.origin}/graphql`, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = JSON.parse(await response.text());
  if (errors) throw new Error(`${server.name}: ${JSON.stringify(errors)}`);
  return data;
}
