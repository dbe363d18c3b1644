// The console that stands in for GraphiQL. It needs no library, and what the server sends goes in only as text.

/** @typedef {{ name: string, text: string }} Operation */

// Comments and strings are tokens of their own, so that a brace inside one is not counted.
const TOKEN = /#.*|"""(?:\\"""|[\s\S])*?"""|"(?:\\.|[^"\\\n])*"|\.\.\.|\w+|[{}()@]/g;

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`the page has no ${type.name} #${id}`);
}

/**
 * Cuts a document into its definitions, each with the comments above it.
 * @param {string} source
 * @returns {{ tokens: string[], text: string }[]}
 */
function definitionsIn(source) {
  const definitions = [];
  let tokens = [];
  let start = 0;
  let depth = 0;
  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    if (!/^[#"]/.test(token)) tokens.push(token);
    if (token === "{" || token === "(") depth += 1;
    if (token === "}" || token === ")") depth -= 1;
    if (token === "}" && depth === 0) {
      definitions.push({ tokens, text: source.slice(start, index + 1).trim() });
      tokens = [];
      start = index + 1;
    }
  }
  return definitions;
}

/**
 * The named operations of a document, each with the fragments that it needs to run alone.
 * @param {string} source
 * @returns {Operation[]}
 */
export function operationsIn(source) {
  const definitions = definitionsIn(source);
  const fragments = new Map(
    definitions.filter(({ tokens }) => tokens[0] === "fragment").map((it) => [it.tokens[1], it]),
  );
  return definitions.flatMap((operation) => {
    const [kind = "", name = ""] = operation.tokens;
    if (!["query", "mutation", "subscription"].includes(kind) || !/^\w/.test(name)) return [];
    // A set visits what is added while it is walked, which finds the fragments of fragments.
    const needed = new Set([operation]);
    for (const { tokens } of needed) {
      for (const [at, token] of tokens.entries()) {
        const fragment = token === "..." && fragments.get(tokens[at + 1]);
        if (fragment) needed.add(fragment);
      }
    }
    return [{ name, text: `${[...needed].map(({ text }) => text).join("\n\n")}\n` }];
  });
}

const example = element("example", HTMLSelectElement);
const operation = element("operation", HTMLSelectElement);
const query = element("query", HTMLTextAreaElement);
const variables = element("variables", HTMLTextAreaElement);
const token = element("token", HTMLInputElement);
const result = element("result", HTMLTextAreaElement);
const outcome = element("outcome", HTMLOutputElement);

function offerOperations() {
  const chosen = operation.value;
  const names = operationsIn(query.value).map(({ name }) => name);
  operation.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
  element("operation-field", HTMLElement).hidden = names.length < 2;
}

/** @returns {RequestInit} */
function request() {
  const headers = new Headers({
    "content-type": "application/json",
    accept: "application/graphql-response+json, application/json",
  });
  const secret = token.value.trim();
  if (/[^!-~]/.test(secret)) throw new Error("The token holds a space or a character that no token has.");
  if (secret) headers.set("authorization", `Bearer ${secret}`);
  let values;
  try {
    values = JSON.parse(variables.value.trim() || "{}");
  } catch (error) {
    throw new Error(`The variables are not JSON: ${/** @type {SyntaxError} */ (error).message}`);
  }
  const operationName = operation.length > 1 ? operation.value : undefined;
  return { method: "POST", headers, body: JSON.stringify({ query: query.value, variables: values, operationName }) };
}

/** @param {string} body */
function indented(body) {
  try {
    return JSON.stringify(JSON.parse(body), null, 2);
  } catch {
    // A proxy may answer in HTML or plain text, and that is still worth reading.
    return body;
  }
}

let running = false;

async function run() {
  // A second press while waiting would send a mutation twice.
  if (running) return;
  running = true;
  result.value = "";
  outcome.value = "Running…";
  try {
    const started = performance.now();
    const response = await fetch("graphql", request());
    result.value = indented(await response.text());
    outcome.value = `HTTP ${response.status} in ${Math.round(performance.now() - started)} ms`;
  } catch (error) {
    // `fetch` reports every network failure as a TypeError.
    result.value =
      error instanceof TypeError
        ? "The server did not answer. Is fonds still running?"
        : /** @type {Error} */ (error).message;
    outcome.value = "Failed";
  } finally {
    running = false;
  }
}

/**
 * @param {string} examples a GraphQL document with named operations
 * @param {string} reason why this is not GraphiQL
 */
export function showConsole(examples, reason) {
  const offered = operationsIn(examples);
  if (offered.length === 0) offered.push({ name: "Ping", text: "query Ping {\n  __typename\n}\n" });
  example.replaceChildren(...offered.map(({ name, text }) => new Option(name, text)));
  const openExample = () => {
    query.value = example.value;
    result.value = "";
    outcome.value = "";
    offerOperations();
  };
  openExample();

  example.addEventListener("change", openExample);
  query.addEventListener("input", offerOperations);
  element("request", HTMLFormElement).addEventListener("submit", (event) => {
    event.preventDefault();
    run();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    if (!event.repeat) run();
  });

  element("reason", HTMLElement).textContent = reason;
  element("console", HTMLElement).hidden = false;
}
