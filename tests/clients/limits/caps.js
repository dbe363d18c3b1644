// Runs fonds under caps on its memory and its processor time, neither of which depends on how busy the machine is.

import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { launch, outcomeOf } from "../server.js";

export const MEGABYTE = 2 ** 20;
const TICKS_PER_SECOND = 100;

/** A wrapper under which the kernel ends a process with SIGXCPU after this much processor time. */
export const forSeconds = (seconds) => ["prlimit", `--cpu=${seconds}:`, "--core=0"];

/** Leaves such a process this much more. */
export async function leaveSeconds({ pid }, seconds) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  const used = Math.ceil((Number(user) + Number(system)) / TICKS_PER_SECOND);
  await promisify(execFile)("prlimit", [`--pid=${pid}`, `--cpu=${used + seconds}:`]);
}

/**
 * Kills a process once its resident memory has passed the cap. Gives a function that tells the peak, in megabytes.
 * prlimit could only cap the address space, of which the allocator and the threads reserve gigabytes unused.
 */
export function capMemory(child, megabytes) {
  let peak = 0;
  function look() {
    if (child.exitCode !== null || child.signalCode !== null) return peak;
    const kilobytes = readFileSync(`/proc/${child.pid}/status`, "utf8").match(/VmHWM:\s*(\d+)/)?.[1];
    peak = Math.max(peak, Math.ceil((kilobytes ?? 0) / 1024));
    if (peak > megabytes) child.kill("SIGKILL");
    return peak;
  }
  const watch = setInterval(look, 10);
  child.once("exit", () => clearInterval(watch));
  return look;
}

/** The outcome of a command, with the `peak` of its memory. */
export async function runCapped(words, megabytes, seconds) {
  const child = launch(words, forSeconds(seconds));
  const peak = capMemory(child, megabytes);
  return { ...(await outcomeOf(child)), peak: peak() };
}
