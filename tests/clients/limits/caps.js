// Runs fonds under caps on its memory and its processor time, neither of which depends on how busy the machine is.

import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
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

function megabytesOf({ pid }, field) {
  return Math.ceil((readFileSync(`/proc/${pid}/status`, "utf8").match(`${field}:\\s*(\\d+)`)?.[1] ?? 0) / 1024);
}

/**
 * Kills a process once its resident memory has passed the cap. Gives a function that tells the peak, in megabytes.
 * prlimit could only cap the address space, of which the allocator and the threads reserve gigabytes unused.
 */
export function capMemory(child, megabytes) {
  let peak = 0;
  function look() {
    if (child.exitCode !== null || child.signalCode !== null) return peak;
    peak = Math.max(peak, megabytesOf(child, "VmHWM"));
    if (peak > megabytes) child.kill("SIGKILL");
    return peak;
  }
  const watch = setInterval(look, 10);
  child.once("exit", () => clearInterval(watch));
  return look;
}

/** The same for what a process takes from now on. */
export function capGrowth(child, megabytes) {
  // This sets the peak back to the present.
  writeFileSync(`/proc/${child.pid}/clear_refs`, "5");
  const present = megabytesOf(child, "VmRSS");
  const peak = capMemory(child, present + megabytes);
  return () => peak() - present;
}

/** The outcome of a command, with the `peak` of its memory. */
export async function runCapped(words, megabytes, seconds) {
  const child = launch(words, forSeconds(seconds));
  const peak = capMemory(child, megabytes);
  return { ...(await outcomeOf(child)), peak: peak() };
}
