// The promises of the committed schema.graphql. These tests need no binary.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parse, validate } from "graphql";
import { readContract, WITH_CORPUS } from "./contract.js";
import { breakingChanges, git, schemaIn, whyNoHistory } from "./schema-history.js";

const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));

/** The breaking changes that were meant, each with its reason. */
const INTENDED = [
  // What a rule selects has no index.
  "Member.index changed type from Int! to Int.",
  // Without a definition in the file, graphql adds its own @deprecated, which may stand in more places.
  "DIRECTIVE_DEFINITION was removed from deprecated.",
];

test("schema.graphql breaks no earlier version of itself", { skip: whyNoHistory(CHECKOUT) }, () => {
  assert.deepEqual(
    breakingChanges(CHECKOUT).filter((change) => !INTENDED.includes(change)),
    [],
  );
});

test("every operation of the contract is valid against schema.graphql", WITH_CORPUS, async () => {
  const [contract, schema] = [await readContract(), schemaIn(CHECKOUT)];
  assert.ok(contract.size > 0);
  for (const [name, query] of contract) {
    assert.deepEqual(validate(schema, parse(query)).map(String), [], name);
  }
});

function scratchFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "fonds-schema-"));
  t.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

const writeFields = (checkout, fields) => writeFileSync(join(checkout, "schema.graphql"), `type Query { ${fields} }`);

const AUTHOR = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"];

function commitFields(checkout, fields) {
  writeFields(checkout, fields);
  git(checkout, "add", ".");
  git(checkout, ...AUTHOR, "commit", "--quiet", "--message", fields);
}

/** A repository with one commit for each list of fields. */
function checkoutWith(t, ...versions) {
  const checkout = scratchFolder(t);
  git(checkout, "init", "--quiet", "--initial-branch=main");
  for (const fields of versions) commitFields(checkout, fields);
  return checkout;
}

test("an added field breaks nothing, and one removed in the working tree does", (t) => {
  const checkout = checkoutWith(t, "a: Int", "a: Int b: Int");
  assert.equal(whyNoHistory(checkout), false);
  assert.deepEqual(breakingChanges(checkout), []);
  writeFields(checkout, "a: Int");
  assert.deepEqual(breakingChanges(checkout), ["Query.b was removed."]);
});

test("a removed field is found however many commits follow", (t) => {
  const checkout = checkoutWith(t, "a: Int", "a: Int b: Int", "a: Int", "a: Int c: Int", "a: Int c: Int d: Int");
  assert.deepEqual(breakingChanges(checkout), ["Query.b was removed."]);
});

test("a field of the main branch that a merge drops is found", (t) => {
  const checkout = checkoutWith(t, "a: Int", "a: Int b: Int");
  git(checkout, "switch", "--quiet", "--create", "side", "HEAD~");
  commitFields(checkout, "a: Int c: Int");
  git(checkout, ...AUTHOR, "merge", "--quiet", "--strategy=ours", "--no-edit", "main");
  assert.deepEqual(breakingChanges(checkout), ["Query.b was removed."]);
});

test("a shallow clone and a plain folder are known to lack the history", (t) => {
  const folder = scratchFolder(t);
  assert.match(whyNoHistory(folder), /not a git checkout/);
  git(folder, "clone", "--quiet", "--depth=1", pathToFileURL(checkoutWith(t, "a: Int b: Int", "a: Int")).href, ".");
  assert.match(whyNoHistory(folder), /shallow/);
});
