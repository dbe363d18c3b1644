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

/** The first result of an operation, or the errors of the message `error` in its place. */
export async function firstResult(results) {
  const refused = (errors) => (Array.isArray(errors) ? { value: { errors } } : Promise.reject(errors));
  const { value } = await next(results).catch(refused);
  return { ...value, code: value.errors?.[0].extensions.code };
}

/** The result of a query or a mutation. */
export const askOver = (client, query) => firstResult(client.iterate({ query }));

/**
 * A socket without a client. `send` takes a text or a value, `receive` gives the next message or how the socket
 * closed, and `exchange` does both.
 * @param {import("ws").ClientOptions} [options]
 */
export async function openBareSocket(t, server, options) {
  const socket = new WebSocket(socketUrl(server), "graphql-transport-ws", options);
  t.after(() => socket.terminate());
  const inbox = [];
  socket.on("message", (message) => inbox.push(JSON.parse(String(message))));
  await once(socket, "open");
  const closed = once(socket, "close").then(([code, reason]) => ({ code, reason: String(reason) }));
  const send = (message) => socket.send(typeof message === "string" ? message : JSON.stringify(message));
  async function receive() {
    if (inbox.length === 0) await Promise.race([once(socket, "message"), closed]);
    return inbox.shift() ?? closed;
  }
  function exchange(message) {
    send(message);
    return receive();
  }
  return { closed, send, receive, exchange };
}
