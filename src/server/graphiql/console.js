// The console that stands in for GraphiQL. It needs no library, and what the server sends goes in only as text.

import { create, element } from "./dom.js";
import { loadDrafts, saveDraft } from "./drafts.js";
import { operationsIn } from "./operations.js";
import { post, subscribe } from "./requests.js";
import { startSchemaBrowser } from "./schema.js";

/**
 * @typedef {import("./requests.js").Request} Request
 * @typedef {{ label: string, query: string, variables: string, id?: number }} Choice only a draft has an id
 */

/** A subscription may run for days, so only its latest results stay on the page. */
const MAX_RESULTS = 100;
const MAX_LABEL_LENGTH = 40;

const chooser = element("open", HTMLSelectElement);
const operation = element("operation", HTMLSelectElement);
const query = element("query", HTMLTextAreaElement);
const variables = element("variables", HTMLTextAreaElement);
const token = element("token", HTMLInputElement);
const cancel = element("cancel", HTMLButtonElement);
const result = element("result", HTMLTextAreaElement);
const outcome = element("outcome", HTMLOutputElement);

/** @type {Choice[]} the examples, and the query of a link */
let given = [];
/** @type {Choice[]} in the order of the chooser's options */
let choices = [];
/** @type {AbortController | undefined} */
let running;

function offerOperations() {
  const chosen = operation.value;
  const names = operationsIn(query.value).flatMap(({ name }) => name || []);
  operation.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
  element("operation-field", HTMLElement).hidden = names.length < 2;
}

/** Lists the drafts, the latest first, and then what is given. The first of all is chosen. */
function offerChoices() {
  const drafts = loadDrafts().map((draft) => {
    const words = draft.query.replace(/#.*/g, "").replace(/\s+/g, " ").trim();
    return { ...draft, label: words.slice(0, MAX_LABEL_LENGTH) || "(empty)" };
  });
  const group = (/** @type {string} */ label, /** @type {Choice[]} */ all) =>
    all.length > 0 ? [create("optgroup", { label }, ...all.map((choice) => new Option(choice.label)))] : [];
  choices = [...drafts, ...given];
  chooser.replaceChildren(...group("Your queries", drafts), ...group("Examples", given));
  chooser.selectedIndex = 0;
}

function openChoice() {
  const choice = choices[chooser.selectedIndex];
  query.value = choice?.query ?? "";
  variables.value = choice?.variables ?? "";
  offerOperations();
}

/** Typing into an example makes a new draft, so that it overwrites neither the example nor an earlier draft. */
function keepTyped() {
  const id = choices[chooser.selectedIndex]?.id ?? Math.random();
  saveDraft({ id, query: query.value, variables: variables.value });
  offerChoices();
  offerOperations();
  // A reload would otherwise open the link's query again.
  if (location.search) history.replaceState(null, "", location.pathname + location.hash);
}

/** @returns {Record<string, string>} */
function headers() {
  const secret = token.value.trim();
  if (/[^!-~]/.test(secret)) throw new Error("The token holds a space or a character that no token has.");
  return secret ? { authorization: `Bearer ${secret}` } : {};
}

/** @returns {Request} */
function request() {
  const operationName = operation.length > 1 ? operation.value : undefined;
  try {
    return { query: query.value, variables: JSON.parse(variables.value.trim() || "{}"), operationName };
  } catch (error) {
    throw new Error(`The variables are not JSON: ${/** @type {SyntaxError} */ (error).message}`);
  }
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

/** @param {AbortSignal} signal */
async function showAnswer(signal) {
  outcome.value = "Running…";
  const started = performance.now();
  const { status, body } = await post(headers(), request(), signal);
  result.value = indented(body);
  outcome.value = `HTTP ${status} in ${Math.round(performance.now() - started)} ms`;
}

/**
 * Shows the results of a subscription, the latest first, until it ends.
 * @param {AbortSignal} signal
 */
async function showResults(signal) {
  outcome.value = "Listening…";
  /** @type {string[]} */
  let latest = [];
  let count = 0;
  /** @param {object} payload */
  const next = (payload) => {
    latest = [JSON.stringify(payload, null, 2), ...latest].slice(0, MAX_RESULTS);
    count += 1;
    result.value = latest.join("\n\n");
    outcome.value = `Listening… ${count} received`;
  };
  await new Promise((resolve, reject) => {
    const end = subscribe(headers(), request(), { next, error: reject, complete: () => resolve(undefined) });
    signal.addEventListener("abort", () => {
      end();
      reject(signal.reason);
    });
  });
  outcome.value = "Ended by the server";
}

async function run() {
  // A second press while waiting would send a mutation twice.
  if (running) return;
  running = new AbortController();
  const { signal } = running;
  const operations = operationsIn(query.value);
  const kind = (operations.find(({ name }) => name === operation.value) ?? operations[0])?.kind;
  cancel.disabled = false;
  result.value = "";
  try {
    await (kind === "subscription" ? showResults(signal) : showAnswer(signal));
  } catch (error) {
    outcome.value = signal.aborted ? "Cancelled" : "Failed";
    if (!signal.aborted) result.value = `${/** @type {Error} */ (error).message}\n\n${result.value}`.trim();
    else if (kind === "mutation") result.value = "The server may have made the change all the same.";
  } finally {
    running = undefined;
    cancel.disabled = true;
  }
}

/**
 * @param {string} examples a GraphQL document with named operations
 * @param {string | null} linkedQuery the query in the page's URL
 * @param {string} reason why this is not GraphiQL
 */
export function showConsole(examples, linkedQuery, reason) {
  const offered = operationsIn(examples || "query Ping {\n  __typename\n}");
  given = offered.map(({ name, text }) => ({ label: name, query: text, variables: "" }));
  if (linkedQuery) given.push({ label: "From the link", query: linkedQuery, variables: "" });
  offerChoices();
  if (linkedQuery) chooser.selectedIndex = choices.length - 1;
  openChoice();

  chooser.addEventListener("change", () => {
    running?.abort();
    openChoice();
    result.value = "";
    outcome.value = "";
  });
  query.addEventListener("input", keepTyped);
  variables.addEventListener("input", keepTyped);
  cancel.addEventListener("click", () => running?.abort());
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
  startSchemaBrowser();
}
