// Starts the page: GraphiQL if all its assets arrive in time, else the console.

import { showConsole } from "./console.js";
import { element } from "./dom.js";
import { operationsIn } from "./operations.js";
import { subscribe } from "./requests.js";

/**
 * @typedef {{ url: string, integrity: string }} Asset
 * @typedef {{ assets: Asset[], examples: string }} Settings
 * @typedef {import("./requests.js").Request} Request
 * @typedef {(request: Request, options?: { headers?: Record<string, string> }) => unknown} Fetcher
 */

/**
 * What the UMD builds add to `window`, as far as it is used here.
 * @typedef {object} Libraries
 * @property {{ createElement(type: unknown, props: object | null, ...children: unknown[]): unknown }} React
 * @property {{ createRoot(at: Element): { render(tree: unknown): void }, flushSync(work: () => void): void }} ReactDOM
 * @property {{ createFetcher(options: { url: string, wsClient: object }): Fetcher, Logo: unknown, Footer: unknown }} GraphiQL
 */

// A firewall that drops packets gives no error, so waiting for the CDN has to end by itself.
const PATIENCE_SECONDS = 5;

/** @returns {Promise<Settings>} */
async function fetchSettings() {
  try {
    const response = await fetch("graphiql/settings.json");
    if (response.ok) return await response.json();
  } catch (error) {
    console.error(error);
  }
  throw new Error("its settings could not be read");
}

/**
 * @param {Asset} asset
 * @returns {Promise<void>}
 */
function load({ url, integrity }) {
  const { host, pathname } = new URL(url, document.baseURI);
  const name = `${pathname.split("/").at(-1)} from ${host}`;
  // Without `async`, scripts download together and still run in order.
  const tag = pathname.endsWith(".css")
    ? Object.assign(document.createElement("link"), { rel: "stylesheet", href: url })
    : Object.assign(document.createElement("script"), { async: false, src: url });
  tag.integrity = integrity;
  tag.crossOrigin = "anonymous";
  return new Promise((resolve, reject) => {
    tag.onload = () => resolve();
    // The browser does not tell a script which of the two it was.
    tag.onerror = () => reject(new Error(`${name} is unreachable or failed its hash`));
    if (host !== location.host) {
      setTimeout(() => reject(new Error(`${name} took more than ${PATIENCE_SECONDS} s`)), PATIENCE_SECONDS * 1000);
    }
    document.head.append(tag);
  });
}

/**
 * GraphiQL's history saves headers whatever `shouldPersistHeaders` says, so they are taken out on the way to disk.
 * @returns {Omit<Storage, "key"> | null} null, which GraphiQL takes for "keep nothing", where storage is blocked
 */
function storageWithoutHeaders() {
  /** @type {Storage} */
  let storage;
  try {
    storage = localStorage;
  } catch {
    return null;
  }
  const ownKeys = () => Object.keys(storage).filter((key) => key.startsWith("graphiql:"));
  /** @param {string} json */
  const withoutHeaders = (json) =>
    JSON.stringify(JSON.parse(json), (key, value) => (key === "headers" ? undefined : value));
  return {
    getItem: (/** @type {string} */ key) => storage.getItem(key),
    setItem(/** @type {string} */ key, /** @type {string} */ value) {
      const isHistory = key === "graphiql:queries" || key === "graphiql:favorites";
      storage.setItem(key, isHistory ? withoutHeaders(value) : value);
    },
    removeItem: (/** @type {string} */ key) => storage.removeItem(key),
    clear() {
      for (const key of ownKeys()) storage.removeItem(key);
    },
    get length() {
      return ownKeys().length;
    },
  };
}

/** A landing page links here with its query, which is shown and not run. */
const linkedQuery = new URLSearchParams(location.search).get("query");

/** @param {string} examples */
function showGraphiQL(examples) {
  const { React, ReactDOM, GraphiQL } = /** @type {Window & typeof globalThis & Libraries} */ (window);
  const h = React.createElement;
  const tabs = operationsIn(examples).map(({ text }) => ({ query: text }));
  // GraphiQL's own WebSocket client would try a refused token again for half a minute, and say nothing meanwhile.
  /** @type {Fetcher} */
  const fetcher = (request, options) => {
    const wsClient = { subscribe: subscribe.bind(null, options?.headers ?? {}) };
    return GraphiQL.createFetcher({ url: "graphql", wsClient })(request, options);
  };
  const tree = h(
    GraphiQL,
    {
      fetcher,
      defaultTabs: tabs.length > 0 ? tabs : undefined,
      query: linkedQuery ?? undefined,
      defaultEditorToolsVisibility: true,
      isHeadersEditorEnabled: true,
      shouldPersistHeaders: false,
      showPersistHeadersSettings: false,
      storage: storageWithoutHeaders(),
    },
    h(GraphiQL.Logo, null, h("a", { className: "graphiql-logo-link", href: "./" }, "Back to the site")),
    h(
      GraphiQL.Footer,
      null,
      h("p", { className: "token-hint" }, 'To write, put {"Authorization": "Bearer fonds_…"} under Headers.'),
    ),
  );
  const container = element("graphiql", HTMLElement);
  container.hidden = false;
  // Rendering at once turns a failure into an exception here, where it would otherwise leave an empty page.
  ReactDOM.flushSync(() => ReactDOM.createRoot(container).render(tree));
}

let examples = "";
try {
  const settings = await fetchSettings();
  examples = settings.examples;
  await Promise.all(settings.assets.map(load));
  showGraphiQL(examples);
} catch (error) {
  element("graphiql", HTMLElement).remove();
  showConsole(examples, linkedQuery, `No GraphiQL: ${error instanceof Error ? error.message : error}.`);
}
element("loading", HTMLElement).remove();
