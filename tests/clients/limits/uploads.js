// The limits on importing over HTTP.

import assert from "node:assert/strict";
import { bearer } from "../server.js";
import { MEGABYTE } from "./caps.js";
import { refusalIn } from "./row.js";

const IMPORT = "mutation ($file: Upload!) { importFiles(files: [$file], options: { dryRun: true }) { id } }";

/** Sends a file of spaces. */
async function upload(bytes, { server }) {
  const body = new FormData();
  body.set("operations", JSON.stringify({ query: IMPORT, variables: { file: null } }));
  body.set("map", JSON.stringify({ file: ["variables.file"] }));
  body.set("file", new Blob([Buffer.alloc(bytes, " ")]), "blank.json");
  const response = await fetch(`${server.origin}/graphql`, { method: "POST", headers: bearer(server.token), body });
  const refusal = refusalIn(await response.json());
  assert.equal(response.status, refusal ? 413 : 200);
  return refusal;
}

/** @type {import("./row.js").Row[]} */
export const UPLOAD_LIMITS = [
  {
    limit: "--max-upload-bytes",
    // Above the limit on other bodies, which does not hold for files.
    flags: ["--max-upload-bytes", `${2 * MEGABYTE}`, "--max-body-bytes", `${MEGABYTE}`],
    works: 2 * MEGABYTE,
    refused: [2 * MEGABYTE + 1, 100 * MEGABYTE],
    attempt: upload,
  },
];
