// A TCP proxy in front of a test's PostgreSQL, which can go silent as a firewall or a frozen peer does.

import { once } from "node:events";
import { connect, createServer } from "node:net";

/**
 * `location` is the same database through the proxy.
 * @param {import("node:test").TestContext} t
 * @param {string} database its URL
 * @param {number} allowance how many bytes a connection takes from the database before it reads no more
 */
export async function startProxy(t, database, allowance = Number.POSITIVE_INFINITY) {
  const url = new URL(database);
  const target = { host: url.hostname, port: Number(url.port) };
  /** @type {Set<import("node:net").Socket>} */
  const sockets = new Set();
  let hasStalled = false;
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ ...target, noDelay: true });
    for (const socket of [client, upstream]) sockets.add(socket.on("error", () => {}));
    client.pipe(upstream).pipe(client);
    upstream.on("data", () => {
      if (upstream.bytesRead <= allowance) return;
      upstream.unpipe().pause();
      hasStalled = true;
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  url.host = `127.0.0.1:${server.address().port}`;
  return {
    location: url.href,
    hasStalled: () => hasStalled,
    /** The open connections pass nothing on from now, and are not closed. New ones work. */
    forget() {
      for (const socket of sockets) socket.unpipe().pause();
    },
  };
}
