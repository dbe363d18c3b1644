// The limits on visitors' suggestions.

import { ask, send } from "../server.js";
import { refusalIn } from "./row.js";

const SUGGEST = `mutation ($title: String!, $size: String) {
  propose(title: $title, edits: { updateRecord: { id: "minutes-1906", patch: { size: $size } } }) { id } }`;
/** What the title, the field's path and the quotes count for. */
const OVERHEAD = 'T fields.size ""'.replaceAll(" ", "").length;

const suggest = async (server, size) =>
  refusalIn(await send(server, { query: SUGGEST, variables: { title: "T", size } }));

/** The rows share a catalog, so this only adds what is missing. */
async function fillUp(count, { server }) {
  const { proposals } = await ask(server, server.token, '{ proposals(filter: { author: "" }) { totalCount } }');
  for (let made = proposals.totalCount; made < count; made++) {
    const refusal = await suggest(server, `${made} pages`);
    if (refusal) return refusal;
  }
}

/** @type {import("./row.js").Row[]} */
export const SUGGESTION_LIMITS = [
  {
    limit: "--max-suggestion-bytes",
    flags: ["--suggestions"],
    works: 8192,
    refused: [8193, 1_000_000],
    attempt: (bytes, { server }) => suggest(server, "x".repeat(bytes - OVERHEAD)),
  },
  {
    limit: "--max-suggestions",
    flags: ["--suggestions", "--max-suggestions", "5"],
    works: 5,
    refused: [6],
    attempt: fillUp,
  },
  { limit: "--suggestion-rate", flags: ["--suggestions"], works: 60, refused: [61], attempt: fillUp },
];
