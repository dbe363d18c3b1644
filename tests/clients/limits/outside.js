// The limits on the requests that the server makes: for harvests, and to DataCite.

import { randomUUID } from "node:crypto";
import { pollUntil } from "../poll.js";
import { ask } from "../server.js";
import { catalogOf, startSource } from "../source.js";
import { MEGABYTE } from "./caps.js";

async function harvest({ t, server }, answer) {
  const [name, { origin }] = [randomUUID(), await startSource(t, answer)];
  const start = `addHarvest(name: "${name}", url: "${origin}", every: "never") { name } runHarvest(name: "${name}") { id }`;
  await ask(server, server.token, `mutation { ${start} }`);
  const run = await pollUntil("the end of the run", async () => {
    const { harvests } = await ask(
      server,
      server.token,
      "{ harvests { name runs { nodes { status message endedAt } } } }",
    );
    return harvests.find((one) => one.name === name).runs.nodes.find((one) => one.endedAt);
  });
  return run.status === "SUCCEEDED" ? undefined : run.message;
}

const after = (seconds, body) => (_, response) => setTimeout(() => response.end(body), seconds * 1000).unref();

async function register(seconds, { t, serve }) {
  const [id, { origin }] = [randomUUID(), await startSource(t, after(seconds, "{}"))];
  const account = `--public-url https://example.org --datacite-repository A --datacite-password a --datacite-prefix 10.5072`;
  const server = await serve(...account.split(" "), "--datacite-url", origin, "--datacite-timeout", "3");
  const start = `createDataset(input: {id: "${id}", project: "letters"}) { id } registerDoi(id: "${id}") { doi }`;
  await ask(server, server.token, `mutation { ${start} }`);
  const { objections } = await pollUntil("an answer", async () => {
    const { doiStatus } = await ask(
      server,
      server.token,
      `{ doiStatus(id: "${id}") { registration { state objections } } }`,
    );
    return (doiStatus.registration.state === "DRAFT" || doiStatus.registration.objections) && doiStatus.registration;
  });
  await server.stop();
  return objections ?? undefined;
}

/** @type {import("./row.js").Row[]} */
export const OUTSIDE_LIMITS = [
  {
    limit: "--max-harvest-bytes",
    flags: ["--harvest-private-addresses", "--max-harvest-bytes", `${MEGABYTE}`],
    works: MEGABYTE,
    refused: [MEGABYTE + 1, 100 * MEGABYTE],
    attempt: (bytes, trial) => harvest(trial, after(0, catalogOf({ a: "A" }).padEnd(bytes))),
  },
  {
    limit: "--harvest-timeout",
    flags: ["--harvest-private-addresses", "--harvest-timeout", "6"],
    works: 1,
    refused: [600],
    attempt: (seconds, trial) => harvest(trial, after(seconds, catalogOf({ a: "A" }))),
  },
  { limit: "--datacite-timeout", refusal: /timeout/, works: 1, refused: [600], attempt: register },
];
