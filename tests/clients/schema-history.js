// Compares schema.graphql with its earlier versions. Any of them may have been released, and a push may hold many
// commits, so the one before HEAD would not be enough.

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSchema, findBreakingChanges } from "graphql";

const FILE = "schema.graphql";

export const git = (checkout, ...words) => execFileSync("git", words, { cwd: checkout, encoding: "utf8" }).trim();

export const schemaIn = (checkout) => buildSchema(readFileSync(join(checkout, FILE), "utf8"));

/** Why the earlier versions cannot all be read, or false. */
export function whyNoHistory(checkout) {
  if (!existsSync(join(checkout, ".git"))) return "this is not a git checkout";
  const isShallow = git(checkout, "rev-parse", "--is-shallow-repository") === "true";
  return isShallow && "the clone is shallow: run `git fetch --unshallow`";
}

/**
 * What the working tree breaks of the versions in the history, each named once. After a merge, the main branch as it
 * was may be either parent, so both are followed.
 * @param {string} checkout
 * @returns {string[]}
 */
export function breakingChanges(checkout) {
  const present = schemaIn(checkout);
  const changes = git(checkout, "rev-list", "--full-history", "HEAD", "--", FILE)
    .split("\n")
    .map((commit) => git(checkout, "show", `${commit}:${FILE}`))
    // An empty file promised nothing.
    .filter(Boolean)
    .flatMap((earlier) => findBreakingChanges(buildSchema(earlier), present));
  return [...new Set(changes.map((change) => change.description))];
}
