// The limits on what a query or a mutation asks for.

import assert from "node:assert/strict";
import { times } from "../invented.js";
import { ask, post, send } from "../server.js";
import { MEGABYTE } from "./caps.js";
import { refusalIn } from "./row.js";

const asking =
  (query, variables) =>
  async (size, { server }) =>
    refusalIn(await post(server, server.token, query(size), variables?.(size)));

const joined = (count, each) => times(count, each).join(" ");
const opening = (depth, fields) => joined(depth, (level) => `${fields[level % fields.length]} {`);
const ROCKS = 'filter: {project: "rocks"}';

/** A thousand at a time, since each use of a fragment counts too. */
function selections(count) {
  const [spreads, rest] = [Math.floor(count / 1000), count % 1000];
  return `{ ${"...F ".repeat(spreads)} ${"__typename ".repeat(rest)} } fragment F on Query { ${"__typename ".repeat(999)} }`;
}

const chainOfFragments = (count, spreads) =>
  `{ ...F1 } ${joined(count - 1, (n) => `fragment F${n + 1} on Query { ${`...F${n + 2} `.repeat(spreads)} }`)} fragment F${count} on Query { __typename }`;

const PREDICATE = { type: "EQUALS", key: "$.typeOfData", value: "Video" };
const nestedRule = (depth) => (depth === 1 ? PREDICATE : { type: "AND", predicates: [nestedRule(depth - 1)] });
const previewing = (rule) =>
  asking(
    () => "query ($rule: RuleInput!) { previewRule(rule: $rule) { totalCount } }",
    (size) => ({ rule: { ...rule(size), projects: ["glaciers"] } }),
  );

const projectsOf = (records, fields) => ({
  query: `{ records(first: ${records}, ${ROCKS}) { nodes { project { ${fields} } } } }`,
});

/** `batch` gives the operations that show the project's provenance, a megabyte of text, `count` times. */
const repeatingText =
  (batch) =>
  async (count, { server }) => {
    const lengthen = 'mutation ($text: String) { updateProject(id: "rocks", patch: {provenance: $text}) { id } }';
    await ask(server, server.token, lengthen, { text: "x".repeat(MEGABYTE) });
    const { body } = await send(server, batch(count));
    await ask(server, server.token, lengthen, { text: null });
    return body.map(refusalIn).find(Boolean);
  };
const SMALL_RESPONSES = {
  limit: "--max-response-bytes",
  flags: ["--max-response-bytes", `${20 * MEGABYTE}`],
  works: 19,
};

/** @type {import("./row.js").Row[]} */
export const QUERY_LIMITS = [
  {
    limit: "--max-query-bytes",
    works: 100 * 1024,
    refused: [100 * 1024 + 1, 15 * MEGABYTE],
    attempt: asking((bytes) => "{ __typename }".padEnd(bytes)),
  },
  {
    limit: "--max-query-bytes",
    where: "in arguments, with fragments written out",
    works: 400_000,
    refused: [420_000, 100_000_000],
    attempt: asking(
      (bytes) =>
        `{ ${"...F ".repeat(bytes / 20_000)} } fragment F on Query { entity(id: "${"x".repeat(20_000)}") { id } }`,
    ),
  },
  {
    limit: "--max-depth",
    works: 20,
    refused: [21, 62],
    attempt: asking(
      (depth) =>
        `{ dataset(id: "glass-plates") { ${opening(depth - 2, ["project", "datasets(first: 1)", "nodes"])} __typename ${"}".repeat(depth)}`,
    ),
  },
  {
    limit: "--max-aliases",
    works: 200,
    refused: [201, 10_000],
    attempt: asking((count) => `{ project(id: "letters") { ${joined(count, (number) => `a${number}:id`)} } }`),
  },
  { limit: "--max-selections", works: 20_000, refused: [20_001, 10_000_000], attempt: asking(selections) },
  {
    limit: "--max-selections",
    where: "in levels of fragments that each spread the next twice",
    works: 13,
    refused: [14, 60],
    attempt: asking((levels) => chainOfFragments(levels, 2)),
  },
  {
    limit: "--max-page-size",
    works: 1000,
    refused: [1001, 2 ** 31 - 1],
    async attempt(size, { server }) {
      const answer = await post(
        server,
        undefined,
        `{ usual: records { nodes { id } } records(last: ${size}) { nodes { id } } }`,
      );
      if (answer.data) assert.deepEqual([answer.data.usual.nodes.length, answer.data.records.nodes.length], [20, size]);
      return refusalIn(answer);
    },
  },
  {
    limit: "--max-page-size",
    where: "over RDA",
    works: 1000,
    refused: [1001, 2 ** 31 - 1],
    async attempt(size, { server }) {
      const response = await fetch(`${server.origin}/v1/collections?limit=${size}`);
      const { contents, message } = await response.json();
      assert.equal(response.status, contents ? 200 : 400);
      return message;
    },
  },
  {
    limit: "--max-cost",
    where: "in millions",
    works: 99,
    refused: [100, 1000],
    attempt: asking(
      (millions) =>
        `{ umbrellaProjects(first: ${millions}) { nodes { projects(first: 1000) { nodes { datasets(first: 1000) { nodes { id } } } } } } }`,
    ),
  },
  {
    limit: "--max-entities",
    seconds: 60,
    works: 100_000,
    refused: [101_000, 1_002_000],
    attempt: asking(
      (count) =>
        `{ records(first: 1000, ${ROCKS}) { nodes { dataset { records(first: ${count / 1000 - 2}) { nodes { id } } } } } }`,
    ),
  },
  {
    limit: "--max-response-bytes",
    where: "in megabytes, by aliases",
    megabytes: 1280,
    works: 250,
    refused: [10_000],
    attempt: repeatingText((count) => [
      projectsOf(
        count / 10,
        joined(10, (number) => `a${number}: provenance`),
      ),
    ]),
  },
  {
    ...SMALL_RESPONSES,
    where: "in megabytes, by a query of few fields",
    refused: [21, 1000],
    attempt: repeatingText((count) => [projectsOf(count, "provenance")]),
  },
  {
    ...SMALL_RESPONSES,
    where: "in megabytes, by a batch that also reads texts without showing them",
    refused: [21, 300],
    attempt: repeatingText((count) => [
      projectsOf(1000, "id"),
      projectsOf(15, "id"),
      ...times(18, (number) => projectsOf(Math.floor((count + number) / 18), "provenance")),
    ]),
  },
  {
    ...SMALL_RESPONSES,
    where: "in megabytes of arguments",
    refused: [21, 10_000],
    attempt: asking(
      (count) => `query ($id: ID!) { records(filter: {ids: [${"$id ".repeat(count)}]}) { totalCount } }`,
      () => ({ id: "x".repeat(MEGABYTE) }),
    ),
  },
  {
    ...SMALL_RESPONSES,
    limit: "--memory-budget",
    where: "in megabytes, of which one request may have three quarters",
    flags: ["--memory-budget", `${40 * MEGABYTE}`],
    works: 20,
    refused: [31, 1000],
    attempt: repeatingText((count) => [projectsOf(count, "provenance")]),
  },
  {
    limit: "nesting of brackets",
    refusal: /brackets more than 64 deep/,
    works: 64,
    refused: [65, 20_000],
    attempt: asking((depth) => `${"{...".repeat(depth - 1)}{__typename${"}".repeat(depth)}`),
  },
  {
    limit: "nesting of fragments",
    refusal: /64 nested fragments/,
    works: 64,
    refused: [65, 2500],
    attempt: asking((depth) => chainOfFragments(depth, 1)),
  },
  {
    limit: "nesting of the lists of introspection",
    refusal: /2 nested lists of introspection/,
    works: 2,
    refused: [3, 8],
    attempt: asking(
      (lists) => `{ __schema { types { ${opening(2 * lists, ["fields", "type"])} name ${"}".repeat(2 * lists + 3)}`,
    ),
  },
  {
    limit: "words of a search",
    refusal: /64 words/,
    works: 64,
    refused: [65, 1_000_000],
    attempt: asking(
      () => "query ($text: String!) { search(text: $text) { totalCount } }",
      (count) => ({ text: joined(count, (number) => `word${number}`) }),
    ),
  },
  { limit: "nesting of a rule", refusal: /16 deep/, works: 16, refused: [17, 31], attempt: previewing(nestedRule) },
  {
    limit: "predicates of a rule",
    refusal: /200 predicates/,
    works: 200,
    refused: [201, 20_000],
    attempt: previewing((count) => ({ type: "OR", predicates: Array(count - 1).fill(PREDICATE) })),
  },
  {
    limit: "nesting of collections",
    where: "by mutations",
    refusal: /collections more than 64 deep/,
    works: 64,
    refused: [65],
    async attempt(depth, { server }) {
      const create = 'mutation ($parent: ID) { createCollection(input: {name: "Box", parent: $parent}) { id } }';
      let answer;
      for (let level = 0; level < depth; level++) {
        answer = await post(server, server.token, create, { parent: answer?.data.createCollection.id });
      }
      return refusalIn(answer);
    },
  },
];
