// Sends an operation to the server: by POST, or over a WebSocket if it is a subscription.

/**
 * @typedef {{ query: string, variables?: unknown, operationName?: string }} Request
 * @typedef {{ next(result: object): void, error(error: Error): void, complete(): void }} Observer
 */

const NO_ANSWER = "The server did not answer. Is fonds still running?";
/** The code of a WebSocket that ended without a close frame. */
const CONNECTION_LOST = 1006;

/**
 * @param {Record<string, string>} headers
 * @param {Request} request
 * @param {AbortSignal} [signal]
 * @returns {Promise<{ status: number, body: string }>}
 */
export async function post(headers, request, signal) {
  try {
    const response = await fetch("graphql", {
      method: "POST",
      headers: {
        "content-type": "application/json",
        accept: "application/graphql-response+json, application/json",
        ...headers,
      },
      body: JSON.stringify(request),
      signal,
    });
    return { status: response.status, body: await response.text() };
  } catch (error) {
    // `fetch` reports every network failure as a TypeError.
    throw error instanceof TypeError ? new Error(NO_ANSWER) : error;
  }
}

/**
 * Runs one operation on a socket of its own, with the protocol `graphql-transport-ws`. It does not connect again,
 * since that would hide the changes that were missed.
 * @param {Record<string, string>} headers sent in `connection_init`, since a browser cannot set a socket's headers
 * @param {Request} request
 * @param {Observer} observer
 * @returns {() => void} ends it, after which the observer hears nothing
 */
export function subscribe(headers, request, observer) {
  const url = new URL("graphql", document.baseURI);
  url.protocol = url.protocol.replace("http", "ws");
  const socket = new WebSocket(url, "graphql-transport-ws");
  const send = (/** @type {object} */ message) => socket.send(JSON.stringify(message));
  const end = () => {
    socket.onclose = null;
    socket.close();
  };
  socket.onopen = () => send({ type: "connection_init", payload: headers });
  socket.onmessage = ({ data }) => {
    const { type, payload } = JSON.parse(data);
    if (type === "connection_ack") send({ type: "subscribe", id: "1", payload: request });
    if (type === "next") observer.next(payload);
    if (type === "error") observer.next({ errors: payload });
    if (type === "error" || type === "complete") {
      end();
      observer.complete();
    }
  };
  socket.onclose = ({ code, reason }) =>
    observer.error(new Error(code === CONNECTION_LOST ? NO_ANSWER : `The socket closed with ${code}: ${reason}`));
  return end;
}
