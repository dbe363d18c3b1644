import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import {
  buildClientSchema,
  buildSchema,
  findBreakingChanges,
  getIntrospectionQuery,
  getOperationAST,
  parse,
  validate,
  validateSchema,
} from "graphql";
import { readContract, WITH_CORPUS } from "./contract.js";
import { ask, fonds, startServer } from "./server.js";

const RECORD = "letter-1888-avalanche";
/** The variables of each operation that needs some. They run in the contract's order. */
const VARIABLES = {
  Project: { id: "letters" },
  Records: { project: "letters" },
  Collection: { id: "family-papers" },
  Lookup: { id: RECORD },
  Relabel: { id: RECORD, text: "After the avalanche" },
  RenameProject: { id: "letters", name: "Letters" },
  NewCollection: { id: "chosen", name: "Chosen" },
  AddMember: { collection: "chosen", member: RECORD },
  Publish: { id: "chosen" },
  History: { id: RECORD },
  Resolve: { identifier: RECORD },
  RecordFile: { id: RECORD },
  Tombstone: { id: "minutes-1906", reason: "Withdrawn by the guides' office." },
  NewRuleCollection: { name: "Images", key: "$.typeOfData", value: "image" },
  Freeze: { id: "chosen" },
  Dataset: { id: "correspondence" },
  RetitleDataset: { id: "correspondence", title: "Letters home" },
  Search: { text: "avalanche" },
};

let server;

before(async () => {
  server = await startServer();
});

after(() => server?.stop());

const introspect = async (options) => buildClientSchema(await ask(server, undefined, getIntrospectionQuery(options)));

const ALL_OPTIONS = {
  descriptions: true,
  specifiedByUrl: true,
  directiveIsRepeatable: true,
  schemaDescription: true,
  inputValueDeprecation: true,
  oneOf: true,
};

for (const [which, options] of [
  ["the standard introspection", undefined],
  ["introspection with all options", ALL_OPTIONS],
]) {
  test(`${which} gives a valid client schema`, async () => {
    assert.deepEqual(validateSchema(await introspect(options)), []);
  });
}

test("introspection gives the schema that `fonds schema` prints", async () => {
  const [served, printed] = [await introspect(ALL_OPTIONS), buildSchema(await fonds("schema"))];
  const changes = [...findBreakingChanges(printed, served), ...findBreakingChanges(served, printed)];
  // graphql gives a printed schema its own @deprecated, which may stand in more places.
  assert.deepEqual(
    changes.filter((change) => change.type !== "DIRECTIVE_LOCATION_REMOVED"),
    [],
  );
});

test("the contract", WITH_CORPUS, async (t) => {
  const [contract, schema] = [await readContract(), await introspect()];
  for (const [name, query] of contract) {
    const document = parse(query);
    const problems = validate(schema, document).map((error) => error.message);
    if (getOperationAST(document).operation === "subscription") {
      await t.test(`${name} is valid`, () => assert.deepEqual(problems, []));
    } else {
      await t.test(`${name} is valid, and runs within the limits`, async () => {
        assert.deepEqual(problems, []);
        const data = await ask(server, server.token, query, VARIABLES[name]);
        assert.ok(!Object.values(data).includes(null), "it found nothing");
      });
    }
  }
});

test("the frontends' operations of the next contract", WITH_CORPUS, async () => {
  const contract = await readContract("contract-next.graphql");
  const run = (name, token, variables) => ask(server, token, contract.get(name), variables);

  assert.deepEqual(await run("Refetch", undefined, { id: RECORD }), { node: { __typename: "Record", id: RECORD } });
  assert.deepEqual(await run("Viewer"), { viewer: null });
  assert.equal((await run("Viewer", server.token)).viewer.role, "ADMIN");
  const { entity } = await run("Breadcrumbs", undefined, { id: "letters-from-home" });
  assert.deepEqual(
    entity.ancestors.map(({ __typename, id }) => `${__typename} ${id}`),
    ["UmbrellaProject alpine-memory", "Project letters", "Collection family-papers", "Collection family-letters"],
  );
});
