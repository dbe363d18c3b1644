// Fields with the same response key: fonds must accept and refuse the same queries as graphql-js.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { buildSchema, getNamedType, isLeafType, OverlappingFieldsCanBeMergedRule, parse, validate } from "graphql";
import { fractionsFrom } from "./random.js";
import { fonds, send, startServer } from "./server.js";

let server;
let schema;

before(async () => {
  server = await startServer();
  schema = buildSchema(await fonds("schema"));
});

after(() => server?.stop());

/** Checks that both give the same verdict, and returns whether the query is valid. */
async function compare(query, operationName) {
  const document = parse(query);
  const conflicts = validate(schema, document, [OverlappingFieldsCanBeMergedRule]);
  assert.equal(validate(schema, document).length, conflicts.length, `${query} has another fault`);
  const { body } = await send(server, { query, operationName });
  const isValid = conflicts.length === 0;
  assert.equal("data" in body, isValid, `${query}: ${conflicts[0]?.message ?? body.errors?.[0].message}`);
  if (!isValid) assert.match(body.errors[0].message, /alias/, query);
  return isValid;
}

const onEntity = (selections) => `{ entity(id: "letters") { ${selections} } }`;
const onBoth = (record, dataset) => onEntity(`... on Record { ${record} } ... on Dataset { ${dataset} }`);

const REFUSED = {
  "a value and a list":
    '{ search(text: "x") { nodes { ... on Record { typeOfData } ... on Collection { typeOfData } } } }',
  "two scalar types": onBoth("x: name", "x: version"),
  "a nullable and a required field": onBoth("x: pid", "x: name"),
  "a scalar and an object": onBoth("x: pid", "x: tombstone { reason }"),
  "types that differ further down": onBoth("project { x: name }", "project { x: version }"),
  "two fields of an interface and its object type": onEntity("x: name ... on Record { x: profile }"),
  "two fields of two interfaces": onEntity("... on Entity { x: name } ... on Agent { x: profile }"),
  "two fields of one interface under two object types": onBoth(
    "... on Entity { x: name }",
    "... on Entity { x: profile }",
  ),
  "two sets of arguments": onEntity("versions(first: 1) { totalCount } ... on Record { versions { totalCount } }"),
  "two fields under merged parents": onEntity("tombstone { x: reason } ... on Record { tombstone { x: __typename } }"),
  "a conflict in named fragments": `${onEntity("...A ...B")} fragment A on Record { x: name } fragment B on Dataset { x: version }`,
  "a conflict with a skipped field": '{ entity(id: "a") { x: name } entity(id: "a") @skip(if: true) { x: profile } }',
  "a variable and its value":
    'query ($id: ID = "a") { entity(id: $id) { id } ... on Query { entity(id: "a") { id } } }',
};

const ACCEPTED = {
  "two fields of one type on two object types": onBoth("x: name", "x: profile"),
  "two sets of arguments on two object types": onBoth(
    "versions(first: 1) { totalCount }",
    "versions(first: 2) { totalCount }",
  ),
  "two fields under parents that exclude each other": onBoth("project { x: name }", "project { x: profile }"),
  "objects of two types with fields of one shape": onBoth("x: dataset { id }", "x: project { id }"),
  "one field on an interface and its object type": onEntity("name ... on Record { name }"),
  "arguments in another order": `{ records(first: 1, filter: {project: "a", dataset: "b"}) { totalCount }
    ... on Query { records(filter: {dataset: "b", project: "a"}, first: 1) { nodes { id } } } }`,
  "one fragment twice": `${onEntity("...A ... on Record { ...A }")} fragment A on Entity { versions(first: 1) { totalCount } }`,
};

for (const [name, query] of Object.entries(REFUSED)) {
  test(`refuses ${name}`, async () => assert.equal(await compare(query), false));
}

for (const [name, query] of Object.entries(ACCEPTED)) {
  test(`accepts ${name}`, async () => assert.equal(await compare(query), true));
}

test("refuses a conflict in an operation that is not chosen", async () => {
  assert.equal(await compare(`query A { __typename } query B ${REFUSED["two scalar types"]}`, "A"), false);
});

test("agrees on every field name that two kinds share", async () => {
  const kinds = schema.getPossibleTypes(schema.getType("Entity"));
  const typesOf = new Map();
  for (const kind of kinds) {
    for (const { name, type, args } of Object.values(kind.getFields())) {
      if (args.some((argument) => String(argument.type).endsWith("!"))) continue;
      const selection = `... on ${kind} { ${name} ${isLeafType(getNamedType(type)) ? "" : "{ __typename }"} }`;
      typesOf.set(name, [...(typesOf.get(name) ?? []), selection]);
    }
  }
  const verdicts = new Set();
  for (const [first, ...others] of typesOf.values()) {
    for (const other of others) verdicts.add(await compare(onEntity(`${first} ${other}`)));
  }
  assert.equal(verdicts.size, 2);
});

test("agrees on random nestings of fragments and aliases", async () => {
  const fraction = fractionsFrom(1);
  const pick = (options) => options[Math.floor(fraction() * options.length)];
  const within = { Entity: ["Entity", "Record", "Dataset", "Project"] };
  function selections(type, depth) {
    const choices = [() => pick(["x: name", "x: name", "x: profile", "y: version", "y: version", "y: pid", "id"])];
    if (depth > 0) {
      const condition = pick(within[type] ?? ["Entity", type]);
      const fragment = () => `... on ${condition} ${selections(condition, depth - 1)}`;
      choices.push(fragment, fragment);
      if (["Record", "Dataset"].includes(type)) choices.push(() => `project ${selections("Project", depth - 1)}`);
    }
    return `{ ${pick(choices)()} ${pick(choices)()} }`;
  }
  const verdicts = [];
  for (let count = 0; count < 400; count++) verdicts.push(await compare(onEntity(`... ${selections("Entity", 3)}`)));
  assert.ok(verdicts.filter(Boolean).length > 40 && verdicts.filter((isValid) => !isValid).length > 40);
});
