// A source on loopback for harvests.

import { once } from "node:events";
import { createServer } from "node:http";

/** It notes each request in `requests`, and leaves the answer to `answer`, which a test may replace. */
export async function startSource(t, answer) {
  const source = { answer, requests: [] };
  const server = createServer((request, response) => {
    const url = new URL(request.url, source.origin);
    source.requests.push({ url, headers: request.headers });
    source.answer(url, response, request);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return Object.assign(source, { origin: `http://127.0.0.1:${server.address().port}` });
}

/** A catalog of DCAT-US 1.1, with a dataset for each identifier and title. */
export const catalogOf = (titles) =>
  JSON.stringify({
    dataset: Object.entries(titles).map(([identifier, title]) => ({ identifier, title, accessLevel: "public" })),
  });
