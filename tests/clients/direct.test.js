// Over HTTP, what cached entities answer is written straight to JSON. Over a WebSocket, every field goes through its
// resolver. Both must give the same bytes, errors and limits.

import assert from "node:assert/strict";
import { once } from "node:events";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { getNamedType, isAbstractType, isLeafType, isRequiredArgument } from "graphql";
import WebSocket from "ws";
import { times } from "./invented.js";
import { fractionsFrom, SEED } from "./random.js";
import { schemaIn } from "./schema-history.js";
import { ask, bearer, openArchive } from "./server.js";
import { socketUrl } from "./socket.js";

const QUERIES = 150;
const LINK = "https://example.org/sealed.tif";
/** Most fields are drawn from these, so that whole selections are written directly too. */
const USUAL = new Set(
  `id entityId pid name version lifecycle label description keywords typeOfData publisher copyright dateCreated
  dateModified datePublished size title shortcode teaserText givenNames familyNames dataset project attributions roles
  agent agentId text translations lang value nodes edges node records datasets`.split(/\s+/),
);
/** They tell where the log ends, or take long. */
const SKIPPED = new Set(["changes", "report", "profiles", "_service"]);

/** Texts and keys that need escapes, credits that lead nowhere, and fields that repeat a withheld link. */
const AWKWARD = {
  project: { __id: "odd", name: 'Quotes " \\ \u2028 \u0007 😀', permissions: "open" },
  datasets: [{ __id: "odd-d", title: LINK, rights: "restricted", distribution: { __type: "URL", url: LINK } }],
  records: [
    { __id: "sealed", label: { en: LINK, de: "Zeile\neins" }, size: LINK, rights: "restricted", file: { url: LINK } },
    { __id: "open", label: { fr: LINK }, publisher: LINK, rights: "open", file: { url: LINK } },
    { __id: "keys", '","id":"forged': { "\\\n": [1] } },
    { __id: "astray", attribution: ["nobody", "odd"].map((agent) => ({ agent, roles: ["Finder"] })) },
  ],
};

function queriesFrom(schema, fraction, ids) {
  const pick = (options) => options[Math.floor(fraction() * options.length)];
  const isLeaf = (field) => isLeafType(getNamedType(field.type));
  let aliases = 0;

  function call(field, depth) {
    const takes = (wanted) => field.args.some(({ name }) => name === wanted);
    let given = "";
    // Some are refused, so that there are errors to compare.
    if (takes("first")) given = fraction() < 0.1 ? "(first: -1)" : `(first: ${pick([1, 2, 5, 20])})`;
    if (takes("lang")) given = pick(["", '(lang: "de")', "(lang: $lang)", "(lang: null)"]);
    return `a${aliases++}: ${field.name}${given} ${isLeaf(field) ? "" : selection(getNamedType(field.type), depth - 1)}`;
  }

  function selection(type, depth) {
    const fields = Object.values(type.getFields?.() ?? {}).filter(
      (field) => !field.args.some(isRequiredArgument) && !SKIPPED.has(field.name) && (depth > 0 || isLeaf(field)),
    );
    const usual = fields.filter(({ name }) => USUAL.has(name));
    const draw = () => call(pick(usual.length > 0 && fraction() < 0.85 ? usual : fields), depth);
    const parts = fields.length > 0 ? times(pick([1, 2, 3, 4]), draw) : [];
    if (isAbstractType(type) && fraction() < 0.5) {
      const kind = pick(schema.getPossibleTypes(type));
      parts.push(`... on ${kind.name} ${selection(kind, depth)}`);
    }
    if (parts.length === 0 || fraction() < 0.2) parts.push("__typename");
    return `{ ${parts.join(" ")} }`;
  }

  const roots = ["records", "records", "datasets", "projects", "persons", "organizations", "collections"];
  return () => {
    aliases = 0;
    const root = pick(roots);
    const list = `${root}(last: 20) { nodes ${selection(getNamedType(getNamedType(schema.getQueryType().getFields()[root].type).getFields().nodes.type), 3)} }`;
    const one = `entity(id: ${JSON.stringify(pick(ids))}) ${selection(schema.getType("Entity"), 2)}`;
    const query = `query($lang: String) { ${list} ${one} record(id: "sealed") { size label { text(lang: $lang) } } keys: record(id: "keys") { extras } }`;
    return { query, variables: pick([{}, { lang: "fr" }, { lang: null }]) };
  };
}

/** Gives the text of each response. */
async function socketTo(t, server, token, headers) {
  const socket = new WebSocket(socketUrl(server), "graphql-transport-ws", { headers });
  t.after(() => socket.terminate());
  await once(socket, "open");
  socket.send(JSON.stringify({ type: "connection_init", payload: bearer(token) }));
  await once(socket, "message");
  let id = 0;
  return (payload) =>
    new Promise((resolve) => {
      let text;
      socket.on("message", function take(message) {
        const { type } = JSON.parse(String(message));
        text ??= String(message);
        if (type === "next") return;
        socket.off("message", take);
        resolve(text);
      });
      socket.send(JSON.stringify({ type: "subscribe", id: String(id++), payload }));
    });
}

let archive;
before(async () => {
  archive = await openArchive();
  await archive.importJson(AWKWARD);
});
after(() => archive?.close());

for (const [name, flags] of [
  ["with the default limits", []],
  ["with a cache that holds little", ["--cache-bytes", "60000"]],
  ["with few entities allowed", ["--max-entities", "40"]],
]) {
  test(`both ways to answer agree, ${name}`, async (t) => {
    const schema = schemaIn(fileURLToPath(new URL("../..", import.meta.url)));
    const server = await archive.serve("--response-cache-bytes", "0", ...flags);
    const { search } = await ask(server, server.token, '{ search(text: "", first: 39) { nodes { id } } }');
    const fraction = fractionsFrom(SEED + flags.length + name.length);
    const nextQuery = queriesFrom(schema, fraction, [...search.nodes.map(({ id }) => id), "sealed", "astray"]);
    const reader = await archive.createToken(`reader ${name}`, "reader", "--project", "odd");
    const callers = [];
    for (const [token, language] of [
      [undefined, "en"],
      [undefined, "de"],
      [reader, "fr"],
      [server.token, "it"],
    ]) {
      const headers = { "Accept-Language": language };
      callers.push({ headers: { ...headers, ...bearer(token) }, socket: await socketTo(t, server, token, headers) });
    }
    const seen = { data: 0, errors: 0, limits: 0 };
    for (let number = 0; number < QUERIES; number++) {
      const [request, { headers, socket }] = [nextQuery(), callers[number % callers.length]];
      const overHttp = async () => {
        const options = { method: "POST", headers: { ...headers, "Content-Type": "application/json" } };
        return (await fetch(`${server.origin}/graphql`, { ...options, body: JSON.stringify(request) })).text();
      };
      // The first may find the cache without its entities, and the second finds them there.
      const [texts, plain] = [[await overHttp(), await overHttp()], await socket(request)];
      const { payload } = JSON.parse(plain);
      const expected = Array.isArray(payload) ? { errors: payload } : payload;
      const isLimit = expected.errors?.[0].extensions.code === "LIMIT_EXCEEDED";
      // Which field meets a limit first depends on what is cached.
      const comparable = ({ data, errors = [] }) => ({
        data: JSON.stringify(data ?? null),
        errors: errors.map((error) => JSON.stringify(isLimit ? error.message : error)).sort(),
      });
      for (const text of texts) {
        assert.deepEqual(comparable(JSON.parse(text)), comparable(expected), request.query);
        if (!expected.errors) assert.ok(plain.includes(text.slice(1, -1)), request.query);
      }
      seen[isLimit ? "limits" : expected.errors ? "errors" : "data"] += 1;
    }
    t.diagnostic(JSON.stringify(seen));
    assert.ok(seen.data > QUERIES / 4 && seen.errors > 0, JSON.stringify(seen));
    assert.ok(!flags.includes("--max-entities") || seen.limits > QUERIES / 20, JSON.stringify(seen));
  });
}
