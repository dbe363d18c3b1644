// A read through each front door, of parts of the demo that the tests of faults leave alone.

import assert from "node:assert/strict";
import { bearer } from "./server.js";

const LETTER = "letter-1888-avalanche";
const graphql = (query) => `/graphql?${new URLSearchParams({ query })}`;

/** Their answers stay the same, but for the time of day in OAI-PMH. */
const STEADY = [
  graphql(`{ record(id: "${LETTER}") { name version dataset { title project { name } } } }`),
  graphql('{ project(id: "letters") { licenses { uri recordCount } records { totalCount nodes { id } } } }'),
  graphql('{ search(text: "avalanche") { totalCount nodes { id } } }'),
  graphql('{ changes(first: 5, filter: {project: "letters"}) { nodes { entityId version } } }'),
  "/v1/collections/family-papers",
  "/v1/collections/family-papers/members",
  `/e/${LETTER}`,
  "/search?q=avalanche",
  "/export/dasch/letters",
  `/export/datacite/${LETTER}`,
  "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc&set=project-letters",
];

/** These show all of the archive, so only a part of each is known. */
const GROWING = {
  "/": /Recent changes.*href="\/e\//,
  "/data.json": /correspondence.*\]\}\n$/s,
  "/sitemap.xml": /<\/\w+>\s*$/,
};

async function fetchText(server, path, token) {
  const response = await fetch(server.origin + path, { headers: bearer(token), signal: AbortSignal.timeout(60_000) });
  const text = (await response.text()).replace(/<responseDate>.*?</, "<");
  return { status: response.status, text };
}

/**
 * Learns the right answers while all is well. Each of the functions that it gives asks again, and
 * tells whether the door is open. It throws if the answer is neither right nor a plain "unavailable".
 * @returns {Promise<(() => Promise<boolean>)[]>}
 */
export async function learnDoors(server) {
  const doorTo = (path, token, assertRight) => async () => {
    const { status, text } = await fetchText(server, path, token);
    const errors = path.startsWith("/graphql") ? JSON.parse(text).errors : undefined;
    for (const error of errors ?? []) assert.equal(error.extensions.code, "UNAVAILABLE", `${path}: ${text}`);
    if (status === 503) return false;
    assert.equal(errors, undefined, `${path} has the status ${status}`);
    assert.equal(status, 200, `${path}: ${text}`);
    assertRight(text);
    return true;
  };
  const steady = async (path, token) => {
    const { status, text } = await fetchText(server, path, token);
    assert.ok(status === 200 && !/"errors"|<error/.test(text), `${path}: ${text}`);
    return doorTo(path, token, (found) => assert.equal(found, text, path));
  };
  return [
    ...(await Promise.all([...STEADY.map((path) => steady(path)), steady(STEADY[0], server.token)])),
    ...Object.entries(GROWING).map(([path, part]) => doorTo(path, undefined, (found) => assert.match(found, part))),
  ];
}

export async function assertAllDoors(doors, areOpen) {
  for (const [index, door] of doors.entries()) assert.equal(await door(), areOpen, `door ${index}`);
}
