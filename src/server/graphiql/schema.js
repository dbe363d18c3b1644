// The console's schema browser. The URL's fragment says what it shows, so the browser's Back button works in it.

import { create, element } from "./dom.js";
import { post } from "./requests.js";

/**
 * @typedef {{ kind: string, name: string | null, ofType?: TypeReference | null }} TypeReference
 *
 * @typedef {object} Member a field, an argument or the value of an enum
 * @property {string} name
 * @property {string | null} description
 * @property {string | null} deprecationReason
 * @property {TypeReference} [type]
 * @property {string | null} [defaultValue]
 * @property {Member[]} [args]
 *
 * @typedef {{ kind: string, name: string, description: string | null }
 *   & Record<"fields" | "inputFields" | "enumValues", Member[] | null>
 *   & Record<"interfaces" | "possibleTypes", TypeReference[] | null>} Type
 *
 * @typedef {{ types: Type[] } & Record<"queryType" | "mutationType" | "subscriptionType", { name: string }>} Schema
 */

const INTROSPECTION = `query IntrospectionQuery {
  __schema {
    queryType { name }
    mutationType { name }
    subscriptionType { name }
    types {
      kind name description
      fields(includeDeprecated: true) {
        name description deprecationReason type { ...Reference } args(includeDeprecated: true) { ...Input }
      }
      inputFields(includeDeprecated: true) { ...Input }
      enumValues(includeDeprecated: true) { name description deprecationReason }
      interfaces { kind name }
      possibleTypes { kind name }
    }
  }
}
fragment Input on __InputValue { name description deprecationReason defaultValue type { ...Reference } }
fragment Reference on __Type {
  kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name } } } } }
}`;

const FRAGMENT = "#schema";
const MAX_MATCHES = 100;

const browser = element("schema-browser", HTMLElement);
const search = element("schema-search", HTMLInputElement);
const page = element("schema-page", HTMLElement);

/** @returns {Promise<Schema>} */
async function fetchSchema() {
  const { status, body } = await post({}, { query: INTROSPECTION });
  if (status !== 200) throw new Error(`HTTP ${status}: ${body}`);
  const { data, errors } = JSON.parse(body);
  if (errors) throw new Error(errors[0].message);
  /** @type {Schema} */
  const schema = data.__schema;
  return { ...schema, types: schema.types.filter(({ name }) => !name.startsWith("__")) };
}

/** @param {string} name */
const linkTo = (name) => create("a", { href: `${FRAGMENT}/${name}` }, name);

/** @param {string} text */
const heading = (text) => create("h2", { tabIndex: -1 }, text);

/**
 * Text between backticks is code. Other Markdown stays as it is written.
 * @param {string | null} text
 */
function paragraph(text) {
  const parts = text?.split("`").map((part, index) => (index % 2 ? create("code", {}, part) : part));
  return parts ? create("p", {}, ...parts) : "";
}

/**
 * @param {string} title
 * @param {HTMLElement[] | undefined} items
 */
const section = (title, items) => (items?.length ? [create("h3", {}, title), create("ul", {}, ...items)] : []);

/**
 * @param {TypeReference} type
 * @returns {(Node | string)[]} as a query spells it, such as `[Record!]`
 */
function spelled({ kind, name, ofType }) {
  if (!ofType) return [linkTo(name ?? "")];
  return kind === "LIST" ? ["[", ...spelled(ofType), "]"] : [...spelled(ofType), "!"];
}

/** @param {{ name: string | null, description?: string | null }} type */
const typeItem = ({ name, description }) =>
  create("li", {}, create("code", {}, linkTo(name ?? "")), paragraph(description ?? null));

/**
 * @param {Member} member
 * @param {(Node | string)[]} owner goes before its name
 * @returns {HTMLElement}
 */
function memberItem({ name, description, deprecationReason, type, defaultValue, args = [] }, owner = []) {
  const signature = create("code", {}, ...owner, create("b", {}, name));
  if (type) signature.append(": ", ...spelled(type));
  if (defaultValue) signature.append(` = ${defaultValue}`);
  const deprecation = deprecationReason && `Deprecated: ${deprecationReason}`;
  const item = create("li", {}, signature, paragraph(description), paragraph(deprecation));
  if (args.length > 0) {
    const summary = create("summary", {}, `Arguments: ${args.map(({ name }) => name).join(", ")}`);
    item.append(create("details", {}, summary, create("ul", {}, ...args.map((one) => memberItem(one)))));
  }
  return item;
}

/** @param {Type} type */
const membersOf = (type) => type.fields ?? type.inputFields ?? type.enumValues ?? [];

/** @param {Schema} schema */
function overview({ queryType, mutationType, subscriptionType, types }) {
  return [
    heading("Schema"),
    ...section("Start here", [queryType, mutationType, subscriptionType].map(typeItem)),
    ...section("All types", types.map(typeItem)),
  ];
}

/** @param {Type} type */
function typePage(type) {
  const members = membersOf(type).map((member) => memberItem(member));
  return [
    heading(type.name),
    create("p", {}, `${type.kind.toLowerCase().replace("_", " ")} · `, create("a", { href: FRAGMENT }, "All types")),
    paragraph(type.description),
    ...section(type.enumValues ? "Values" : "Fields", members),
    ...section("Implements", type.interfaces?.map(typeItem)),
    ...section("Is one of", type.possibleTypes?.map(typeItem)),
  ];
}

/**
 * @param {Schema} schema
 * @param {string} text
 */
function matches(schema, text) {
  const isMatch = (/** @type {{ name: string }} */ { name }) => name.toLowerCase().includes(text.toLowerCase());
  const types = schema.types.filter(isMatch);
  const members = schema.types.flatMap((type) =>
    membersOf(type)
      .filter(isMatch)
      .map((member) => ({ type, member })),
  );
  const shown = members.slice(0, MAX_MATCHES).map(({ type, member }) => memberItem(member, [linkTo(type.name), "."]));
  return [
    heading(`${types.length + members.length} found`),
    ...section("Types", types.map(typeItem)),
    ...section(shown.length < members.length ? `The first ${MAX_MATCHES} fields` : "Fields", shown),
  ];
}

/** @type {Promise<Schema> | undefined} */
let loading;

async function render() {
  try {
    if (!loading) page.replaceChildren(paragraph("Loading…"));
    loading ??= fetchSchema();
    const schema = await loading;
    const type = schema.types.find(({ name }) => location.hash === `${FRAGMENT}/${name}`);
    const text = search.value.trim();
    if (text) page.replaceChildren(...matches(schema, text));
    else page.replaceChildren(...(type ? typePage(type) : overview(schema)));
  } catch (error) {
    loading = undefined;
    page.replaceChildren(heading("The schema could not be read"), paragraph(/** @type {Error} */ (error).message));
  }
}

async function navigate() {
  browser.hidden = !location.hash.startsWith(FRAGMENT);
  if (browser.hidden) return;
  search.value = "";
  await render();
  page.querySelector("h2")?.focus({ preventScroll: true });
  browser.scrollTop = 0;
  browser.scrollIntoView();
}

export function startSchemaBrowser() {
  search.addEventListener("input", render);
  window.addEventListener("hashchange", navigate);
  // A link to the present fragment changes nothing in the URL, and must still end a search or try again.
  document.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLAnchorElement && target.href === location.href) navigate();
  });
  navigate();
}
