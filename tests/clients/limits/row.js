// What a row of the table of limits is.

import assert from "node:assert/strict";

/**
 * @typedef {object} Trial
 * @property {import("node:test").TestContext} t
 * @property {any} server under the caps, on the demo and the project `rocks` with 1,000 records
 * @property {(...flags: string[]) => Promise<any>} serve starts another such server
 * @property {(file: string, ...flags: string[]) => Promise<{ status: number | string, stderr: string }>} importFile under the caps
 * @property {any} archive
 */

/**
 * @typedef {object} Row
 * @property {string} limit its flag, or its name if it is fixed
 * @property {string} [where] tells the rows of one limit apart
 * @property {RegExp} [refusal] what a refusal says, if not the flag
 * @property {string[]} [flags] the server's, where the default would take too long to reach
 * @property {number} [megabytes] the cap on memory, where more than the usual is within the limit
 * @property {number} [seconds] the cap on processor time for a refusal, where it has to come late
 * @property {number} works a size at the limit, or just below
 * @property {number[]} refused sizes above it, up to far above
 * @property {(size: number, trial: Trial) => Promise<string | undefined>} attempt gives the refusal, if there is one
 */

/** The message of a GraphQL answer that ran into a limit. Any other answer must be a success. */
export function refusalIn({ data, errors }) {
  if (!errors) return void assert.ok(data);
  assert.deepEqual([errors[0].extensions.code, data ?? null], ["LIMIT_EXCEEDED", null], errors[0].message);
  return errors[0].message;
}

export const nestedLists = (depth) => "[".repeat(depth) + "]".repeat(depth);
