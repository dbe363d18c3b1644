// Writers that each take datasets through their whole life, and know what they should find afterwards.

import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { times, traits } from "./invented.js";
import { post } from "./server.js";

const RECORDS = 12;

function recordFields(number, edition) {
  const { name, typeOfData, license } = traits(number, edition);
  return { label: { lang: "en", value: name }, typeOfData, license: { uri: license, date: "2020-01-01" } };
}

/**
 * @typedef {object} Step
 * @property {string} kind
 * @property {string} query
 * @property {object} [variables]
 * @property {Record<string, object | null>} effect the fields that it gives each entity; null if it deletes one
 */

/**
 * The mutations of one dataset's life. All ids start with `story`.
 * @returns {Step[]}
 */
function stepsOf(story) {
  const [dataset, spare, rule, frozen, author, twin] = ["dataset", "spare", "rule", "frozen", "author", "twin"].map(
    (name) => `${story}-${name}`,
  );
  const [records, spares] = ["record", "draft"].map((name) => times(RECORDS, (number) => `${story}-${name}-${number}`));
  const each = (ids, fields) => Object.fromEntries(ids.map((id, number) => [id, fields(number)]));
  const step = (kind, call, effect) => ({ kind, query: `mutation { ${kind}(${call}) { __typename } }`, effect });
  const bulk = (kind, argument, type, list, effect) => ({
    kind,
    query: `mutation ($list: [${type}!]!) { ${kind}(${argument}: $list) { id } }`,
    variables: { list },
    effect,
  });
  const createPerson = (id) =>
    step("createPerson", `input: {id: "${id}", givenNames: "Alex", familyNames: "Keeper"}`, { [id]: { version: 1 } });
  const createDataset = (id) =>
    step("createDataset", `input: {id: "${id}", project: "glaciers", title: "Samples"}`, {
      [id]: { version: 1, lifecycle: "DRAFT" },
    });
  const createRecords = (ids, owner, agent) => {
    const credits = { publisher: "Quarry", copyright: "Quarry", attributions: { agent, roles: "Collector" } };
    const input = (id, number) => ({
      id,
      dataset: owner,
      accessRights: "OPEN",
      ...credits,
      ...recordFields(number, 0),
    });
    const effect = each(ids, (number) => ({ version: 1, lifecycle: "DRAFT", name: traits(number, 0).name }));
    return bulk("createRecords", "inputs", "RecordInput", ids.map(input), effect);
  };
  const updates = records.map((id, number) => ({ id, patch: recordFields(number, 1) }));
  const selection = `{type: EQUALS, key: "$.dataset", value: "${dataset}", projects: "glaciers"}`;
  return [
    createPerson(author),
    createPerson(twin),
    createDataset(dataset),
    createRecords(records, dataset, twin),
    step(
      "publish",
      `id: "${dataset}"`,
      each([dataset, ...records], () => ({ version: 2, lifecycle: "ACTIVE" })),
    ),
    step("createCollection", `publish: true, input: {id: "${rule}", name: "Selected", rule: ${selection}}`, {
      [rule]: { version: 1, childCount: RECORDS },
    }),
    bulk(
      "updateRecords",
      "updates",
      "RecordUpdate",
      updates,
      each(records, (number) => ({ version: 3, name: traits(number, 1).name })),
    ),
    step("freezeCollection", `id: "${rule}", newId: "${frozen}"`, { [frozen]: { version: 1, childCount: RECORDS } }),
    step("mergeAgents", `keep: "${author}", duplicate: "${twin}"`, {
      [twin]: { version: 2, lifecycle: "TOMBSTONE" },
      ...each(records, () => ({ version: 4 })),
    }),
    createDataset(spare),
    createRecords(spares, spare, author),
    step(
      "delete",
      `id: "${spare}", cascade: true`,
      each([spare, ...spares], () => null),
    ),
    step("tombstone", `id: "${dataset}", reason: "Weathered", cascade: true`, {
      [dataset]: { version: 3, lifecycle: "TOMBSTONE" },
      [rule]: { version: 2, childCount: 0 },
      ...each(records, () => ({ version: 5, lifecycle: "TOMBSTONE" })),
    }),
  ];
}

export const KINDS = [...new Set(stepsOf("any").map((step) => step.kind))];

function afterStep(expected, { effect }) {
  const changed = Object.entries(effect).map(([id, fields]) => [id, fields && { ...expected[id], ...fields }]);
  return Object.fromEntries(Object.entries({ ...expected, ...Object.fromEntries(changed) }).filter(([, is]) => is));
}

export class Writer {
  /** What the acknowledged steps have left, by id. */
  #expected = {};
  /** @type {Step[]} */
  #steps = [];
  #stories = 0;
  #isInDoubt = false;
  acknowledged = 0;

  constructor(name) {
    this.name = name;
  }

  /** The one that is in flight, or comes next. */
  get step() {
    if (this.#steps.length === 0) this.#steps = stepsOf(`${this.name}-${this.#stories++}`);
    return this.#steps[0];
  }

  #advance() {
    this.#expected = afterStep(this.#expected, this.step);
    this.#steps.shift();
  }

  /** Sends the next step. Gives nothing if it is acknowledged, and else the errors or why there was no answer. */
  async write(server) {
    assert.ok(!this.#isInDoubt, "the last step has to be settled first");
    const { query, variables } = this.step;
    const { errors, lost } = await post(server, server.token, query, variables).catch((lost) => ({ lost }));
    this.#isInDoubt = Boolean(errors ?? lost);
    if (this.#isInDoubt) return { errors, lost };
    this.#advance();
    this.acknowledged++;
  }

  /**
   * Asserts that the entities show every acknowledged step, and one in doubt wholly or not at all.
   * Gives whether such a step has left no trace, in which case it comes next again.
   */
  settle(entities) {
    const own = [...entities].filter(([id]) => id.startsWith(`${this.name}-`));
    const shownLike = (expected) => {
      const fields = (id, entity) => Object.keys(expected[id] ?? {}).map((field) => [field, entity[field]]);
      return Object.fromEntries(own.map(([id, entity]) => [id, Object.fromEntries(fields(id, entity))]));
    };
    const ifDone = afterStep(this.#expected, this.step);
    const isDone = this.#isInDoubt && isDeepStrictEqual(shownLike(ifDone), ifDone);
    const isUndone = this.#isInDoubt && !isDone;
    if (isDone) this.#advance();
    this.#isInDoubt = false;
    assert.deepEqual(shownLike(this.#expected), this.#expected);
    return isUndone;
  }
}
