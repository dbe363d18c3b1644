// Clients of the protocol graphql-transport-ws.

import { once } from "node:events";
import { createClient } from "graphql-ws";
import WebSocket from "ws";

const WAIT_SECONDS = 30;

export const socketUrl = (server) => `${server.origin.replace("http", "ws")}/graphql`;

/** A client that lasts as long as the test. `options` are those of graphql-ws. */
export function openClient(t, server, token, options) {
  const client = createClient({
    url: socketUrl(server),
    webSocketImpl: WebSocket,
    connectionParams: token && { Authorization: `Bearer ${token}` },
    retryAttempts: 0,
    ...options,
  });
  t.after(() => client.dispose().catch(() => {}));
  return client;
}

/** Rejects with the close event if the socket closes. */
export async function next(results) {
  let timer;
  const late = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no message in ${WAIT_SECONDS} s`)), WAIT_SECONDS * 1000);
  });
  return Promise.race([results.next(), late]).finally(() => clearTimeout(timer));
}

/** The result of a query or a mutation. */
export async function askOver(client, query) {
  const { value } = await next(client.iterate({ query }));
  return { ...value, code: value.errors?.[0].extensions.code };
}

/** A socket without a client. `exchange` sends a text, and gives the next message or how the socket closed. */
export async function openBareSocket(t, server) {
  const socket = new WebSocket(socketUrl(server), "graphql-transport-ws");
  t.after(() => socket.terminate());
  await once(socket, "open");
  const closed = once(socket, "close").then(([code, reason]) => ({ code, reason: String(reason) }));
  function exchange(text) {
    socket.send(text);
    return Promise.race([once(socket, "message").then(([message]) => JSON.parse(message)), closed]);
  }
  return { closed, exchange };
}
