// Each task of the desk, as each role, in a real browser.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { isDeepStrictEqual as equals } from "node:util";
import {
  asEachRole,
  button,
  control,
  follow,
  jobEnded,
  link,
  mainText,
  newRecord,
  openDesk,
  pick,
  press,
  pressInPlace,
  uploadTable,
} from "./desk.js";
import { ask, post } from "./server.js";

const desk = openDesk({ setUp: () => desk.run('assignProfile(project: "letters", profile: "basic")') });

const read = async (id, fields, kind = "record") => (await desk.ask(`{ it: ${kind}(id: "${id}") { ${fields} } }`)).it;
const fieldsOf = async (id) => (await read(id, "asPatch", "entity"))?.asPatch;
const membersOf = async (id) =>
  (await read(id, "memberships { nodes { memberId } }", "collection")).memberships.nodes.map((one) => one.memberId);
const starting = (make, path) => async (id) => {
  await desk.run(make(id));
  return `${path}?id=${id}`;
};
const newCollection = (id, members = '[{id: "tariff-1882"}, {id: "minutes-1906"}]') =>
  `createCollection(publish: true, input: {id: "${id}", project: "letters", name: "Box ${id}", members: ${members}})`;
const proposeAs = async (role, edits) =>
  (await ask(desk.server, desk.tokens[role], `mutation { propose(title: "A change", edits: [${edits}]) { id } }`))
    .propose.id;

test("the overview has what is each role's to see", async (t) => {
  await desk.run('createRecord(input: {id: "untitled", dataset: "correspondence"})');
  await desk.run('createRecord(input: {id: "elsewhere", dataset: "glass-plates"})');
  const id = await proposeAs("contributor", '{updateRecord: {id: "tariff-1882", patch: {size: "1 sheet"}}}');
  await ask(
    desk.server,
    desk.tokens.editor,
    'mutation { updateRecord(id: "minutes-1906", patch: {size: "9 pages"}) { id } }',
  );
  const marks = [
    "Letters of the Zumgrat",
    "A change",
    "untitled",
    "Title: A value is needed",
    "1 changed · editor",
    "Glaciers on Glass",
    "elsewhere",
  ];
  for (const [role, count] of Object.entries({ reader: 1, contributor: 2, editor: 5, admin: 7 })) {
    const page = await desk.page(t, role);
    await page.goto(desk.url(""));
    const text = await mainText(page);
    assert.deepEqual(
      marks.filter((mark) => text.includes(mark)),
      marks.slice(0, count),
      text,
    );
  }
  await desk.run(`rejectProposal(id: "${id}", reason: "No")`);
});

asEachRole(desk, "Create a record", {
  prepare: async () => "/entity?id=correspondence",
  offer: "+ New record",
  async act(page, id, role) {
    await follow(page, link(page, "+ New record"));
    await control(page, "input.label.0.value").fill("Von der Alp");
    await control(page, "input.label.0.lang").fill("de");
    await pressInPlace(page, "+ Add a language : Title");
    await control(page, "input.label.1.value").fill("From the alp");
    await control(page, "input.label.1.lang").fill("en");
    await control(page, "input.dating.text").fill("ca. 1920");
    await pressInPlace(page, "+ Add : Credits");
    await pick(page, "input.attributions.0.agent", "Edith Harrowmere");
    await page.getByText(/Understood as .*1920~/).waitFor();
    await page.getByText("More fields").click();
    await control(page, "input.id").fill(id);
    await press(page, role === "contributor" ? "Save" : "Save as a draft");
  },
  isDone: async (id) =>
    equals(await fieldsOf(id), {
      label: [
        { lang: "de", value: "Von der Alp" },
        { lang: "en", value: "From the alp" },
      ],
      dating: { text: "ca. 1920", edtf: null },
      attributions: [{ agent: "edith-harrowmere", name: null, roles: [] }],
    }),
});

asEachRole(desk, "Edit a record", {
  prepare: starting((id) => newRecord(id, 'audience: ["One", "Two", "Three"], size: "1 page"'), "/entity"),
  offer: "Edit",
  async act(page) {
    await follow(page, link(page, "Edit"));
    await control(page, "patch.size").fill("");
    await pressInPlace(page, "Move up: Audience 3");
    await pressInPlace(page, "Remove: Audience");
    await press(page, "Save");
  },
  isDone: async (id) => equals(await read(id, "size audience"), { size: null, audience: ["Three", "Two"] }),
});

test("every other kind, and a facility, is created and edited", async (t) => {
  const page = await desk.page(t, "admin");
  for (const [kind, path, owner = ""] of [
    ["umbrellaProject", "name"],
    ["project", "name"],
    ["dataset", "title", "letters"],
    ["collection", "name", "family-papers"],
    ["person", "familyNames.0"],
    ["organization", "name"],
  ]) {
    await page.goto(desk.url(`/new?kind=${kind}&owner=${owner}`));
    await control(page, `input.${path}`).fill("First");
    if (kind === "person") await control(page, "input.givenNames.0").fill("A");
    if (kind === "organization") await control(page, "input.url.url").fill("https://example.org/");
    await follow(page, page.getByRole("button", { name: /^Save/ }));
    await follow(page, link(page, "Edit"));
    await control(page, `patch.${path}`).fill("Second");
    await press(page, "Save");
    const made = await read(new URL(page.url()).searchParams.get("id"), "name version ancestors { id }", kind);
    assert.deepEqual(
      [made.name.replace("A ", ""), made.version, made.ancestors.at(-1)?.id ?? ""],
      ["Second", 2, owner],
    );
  }
  await page.goto(desk.url("/new"));
  await follow(page, link(page, "Facility"));
  await control(page, "ror").fill("0aaaaaa11");
  await control(page, "organization.name").fill("Alder Museum");
  await control(page, "collection.name").fill("Herbarium");
  await press(page, "Save as a draft");
  await follow(page, link(page, "Edit"));
  await control(page, "organization.address.country").fill("Norway");
  await press(page, "Save");
  const { facility } = await desk.ask(
    '{ facility(ror: "0aaaaaa11") { organization { name address { country } } collection { name } } }',
  );
  assert.deepEqual(facility, {
    organization: { name: "Alder Museum", address: { country: "Norway" } },
    collection: { name: "Herbarium" },
  });
});

asEachRole(desk, "Preview and publish", {
  // A contributor sees no drafts.
  least: "editor",
  prepare: starting(
    (id) => newRecord(id, 'file: {url: "https://example.org/closed.tif"}', false).replace("OPEN", "RESTRICTED"),
    "/entity",
  ),
  offer: "Preview",
  async act(page) {
    await follow(page, link(page, "Preview"));
    assert.match(await mainText(page), /all that the profile basic asks for.*Not all of its data is open/s);
    assert.doesNotMatch(await page.content(), /closed\.tif/);
    await follow(page, link(page, "Publish"));
    await press(page, "Publish");
  },
  isDone: async (id) => (await read(id, "lifecycle")).lifecycle === "ACTIVE",
});

asEachRole(desk, "Embargo", {
  prepare: starting(newRecord, "/entity"),
  offer: "Embargo",
  async act(page) {
    await follow(page, link(page, "Embargo"));
    await control(page, "patch.embargoUntil").fill("2090-06");
    await press(page, "Save");
  },
  isDone: async (id) =>
    equals(await read(id, "accessRights embargoUntil"), { accessRights: "EMBARGOED", embargoUntil: "2090-06" }),
});

asEachRole(desk, "Withdraw", {
  prepare: starting(newRecord, "/entity"),
  offer: "Withdraw",
  async act(page) {
    await follow(page, link(page, "Withdraw"));
    await control(page, "reason").fill("Scanned twice");
    await press(page, "Withdraw");
  },
  isDone: async (id) => (await read(id, "tombstone { reason }")).tombstone?.reason === "Scanned twice",
});

asEachRole(desk, "Nest a collection", {
  prepare: starting(newCollection, "/members"),
  offer: "Add to the collection",
  async act(page) {
    await pick(page, "members.0.id", "Letters from home");
    await press(page, "Add to the collection");
  },
  isDone: async (id) => equals(await membersOf(id), ["tariff-1882", "minutes-1906", "letters-from-home"]),
});

asEachRole(desk, "Reorder members", {
  prepare: starting(newCollection, "/members"),
  offer: "Add to the collection",
  act: (page) => follow(page, page.getByRole("button", { name: /^Move down/ }).first()),
  isDone: async (id) => equals(await membersOf(id), ["minutes-1906", "tariff-1882"]),
});

asEachRole(desk, "Remove a member", {
  prepare: starting(newCollection, "/members"),
  offer: "Add to the collection",
  act: (page) => follow(page, page.getByRole("button", { name: /^Remove/ }).first()),
  isDone: async (id) => equals(await membersOf(id), ["minutes-1906"]),
});

asEachRole(desk, "Build a rule", {
  prepare: starting((id) => newCollection(id, "[]"), "/rule"),
  offer: "Save",
  async act(page) {
    await control(page, "patch.rule.type").selectOption("AND");
    await pressInPlace(page, "+ Add : Conditions");
    await control(page, "patch.rule.predicates.0.type").selectOption("EQUALS");
    await control(page, "patch.rule.predicates.0.key").fill("$.keywords[*].*");
    await control(page, "patch.rule.predicates.0.value").fill("first ascent");
    if (!page.hasScript) await press(page, "Show what it selects");
    await page.locator("#selected").getByText("Edith Harrowmere engages").waitFor();
    await press(page, "Save");
  },
  isDone: async (id) => (await membersOf(id)).includes("letter-1881-engagement"),
});

asEachRole(desk, "Freeze", {
  least: "editor",
  prepare: starting(newCollection, "/entity"),
  offer: "Freeze a copy",
  async act(page, id) {
    await follow(page, link(page, "Freeze a copy"));
    await control(page, "newId").fill(`${id}-frozen`);
    await press(page, "Freeze a copy");
  },
  isDone: async (id) => (await read(`${id}-frozen`, "isFrozen", "collection"))?.isFrozen === true,
});

asEachRole(desk, "Upload a table", {
  async prepare(id) {
    await desk.run(`createDataset(publish: true, input: {id: "${id}", project: "letters", title: "Box"})`);
    return `/import?dataset=${id}`;
  },
  offer: "Upload and check",
  async act(page, id, role) {
    await uploadTable(page, `Signatur;Titel;Woher\n${id} 1;Kassenbuch;Aus der Mühle\n`);
    const action = role === "contributor" ? "Propose" : "Import now";
    assert.match(await page.getByRole("row", { name: /^Woher/ }).innerText(), /Aus der Mühle/);
    await page.getByLabel("Read as: Woher").selectOption("provenance");
    // What has not been seen is not imported.
    await press(page, action);
    await jobEnded(page, "Checked, not imported");
    assert.match(await page.getByRole("row", { name: /^Provenance/ }).innerText(), /Aus der Mühle/);
    await press(page, action);
    await jobEnded(page, /^(Imported|Proposed)$/);
  },
  isDone: async (id) =>
    equals((await read(id, "records { nodes { name provenance } }", "dataset")).records.nodes, [
      { name: "Kassenbuch", provenance: "Aus der Mühle" },
    ]),
});

test("a table is downloaded, edited and brought back", async (t) => {
  const page = await desk.page(t, "editor");
  await page.goto(desk.url("/entity?id=guide-books"));
  const [download] = await Promise.all([page.waitForEvent("download"), link(page, "CSV").click()]);
  const table = await readFile(await download.path(), "utf8");
  await page.goto(desk.url("/import"));
  await uploadTable(page, table.replace("first guide’s book", "earliest guide’s book"));
  assert.match(await mainText(page), /1 changed, \d+ unchanged/);
  await press(page, "Import now");
  await jobEnded(page, "Imported");
  assert.match((await read("guide-book-1874", "name")).name, /earliest guide/);
});

asEachRole(desk, "Change many", {
  async prepare(id) {
    for (const name of ["a", "b"])
      await desk.run(newRecord(`${id}-${name}`, `provenance: "box${id.split("-").at(-1)}"`));
    await desk.run(newRecord(`${id}-other`));
    return `/bulk?filter.text=box${id.split("-").at(-1)}`;
  },
  offer: "Go on",
  async act(page) {
    await page.getByLabel("The field to change").selectOption("publisher");
    await press(page, "Go on");
    await control(page, "patch.publisher").fill("Museum");
    assert.equal(await button(page, "Change all of them").count(), 0);
    await press(page, "Preview");
    assert.equal(await page.getByRole("row", { name: /Archive Museum$/ }).count(), 2);
    await press(page, "Change all of them");
  },
  async isDone(id) {
    const all = await Promise.all(["a", "b", "other"].map((name) => read(`${id}-${name}`, "publisher")));
    return equals(
      all.map((one) => one.publisher),
      ["Museum", "Museum", "Archive"],
    );
  },
});

const proposals = new Map();
async function proposed(id) {
  await desk.run(newRecord(id, 'size: "1 page"'));
  proposals.set(
    id,
    await proposeAs("contributor", `{updateRecord: {id: "${id}", patch: {size: "2 pages", publisher: "Nobody"}}}`),
  );
  return `/proposal?id=${proposals.get(id)}`;
}
const decisionOn = (id) => read(proposals.get(id), "status comment version", "proposal");

asEachRole(desk, "Restore a version", {
  least: "editor",
  async prepare(id) {
    await desk.run(newRecord(id, 'size: "1 page"'));
    await desk.run(`updateRecord(id: "${id}", patch: {size: "2 pages"})`);
    return `/history?id=${id}`;
  },
  offer: "Restore : Version 1",
  async act(page) {
    await page.getByRole("row", { name: "Size 1 page 2 pages" }).waitFor();
    await press(page, "Restore : Version 1");
  },
  isDone: async (id) => equals(await read(id, "size version"), { size: "1 page", version: 3 }),
});

asEachRole(desk, "Undo a batch", {
  least: "editor",
  async prepare(id) {
    await desk.run(newRecord(id));
    await desk.run(`updateRecord(id: "${id}", patch: {size: "2 pages", publisher: "Wrong"})`);
    const { batches } = await desk.ask("{ batches(last: 1) { nodes { id } } }");
    await desk.run(`updateRecord(id: "${id}", patch: {size: "3 pages"})`);
    return `/batch?id=${batches.nodes[0].id}`;
  },
  offer: "Undo this batch",
  async act(page) {
    await follow(page, link(page, "Undo this batch"));
    await press(page, "Undo this batch");
    assert.match(await page.getByRole("alert").innerText(), /size/i);
    await page.getByLabel("Skip the conflicts").check();
    await press(page, "Undo this batch");
  },
  isDone: async (id) => equals(await read(id, "size publisher"), { size: "3 pages", publisher: "Archive" }),
});

asEachRole(desk, "Merge agents", {
  least: "editor",
  async prepare(id) {
    for (const name of ["a", "b"])
      await desk.run(
        `createPerson(input: {id: "${id}-${name}", givenNames: "${name}", familyNames: "${id}", email: "${id}@example.org"})`,
      );
    return "/duplicates";
  },
  offer: "Names without a person",
  async act(page, id) {
    await follow(page, link(page, `Compare : b ${id}`).first());
    await page.getByLabel(`Keep ${id}-b`).check();
    await press(page, "Merge");
  },
  isDone: async (id) => (await read(`${id}-a`, "lifecycle", "person")).lifecycle === "TOMBSTONE",
});

asEachRole(desk, "Link a name", {
  least: "editor",
  async prepare(id) {
    await desk.run(newRecord(id).replace('agent: "benedikt-zumgrat"', `name: "${id}"`));
    return "/names";
  },
  offer: "Possible duplicates",
  async act(page, id) {
    await follow(page, link(page, `Link : ${id}`));
    await pick(page, "agent", "Edith Harrowmere");
    await press(page, "Link");
  },
  isDone: async (id) => (await read(id, "attributions { agentId }")).attributions[0].agentId === "edith-harrowmere",
});

const secrets = new Map();
asEachRole(desk, "Create and revoke a token", {
  least: "admin",
  prepare: async () => "/tokens",
  offer: "Create the token",
  async act(page, id) {
    await control(page, "name").fill(id);
    await control(page, "role").selectOption("EDITOR");
    await pick(page, "projects.0", "Glaciers on Glass");
    await press(page, "Create the token");
    secrets.set(id, await page.getByLabel("Copy it now").inputValue());
    assert.deepEqual((await ask(desk.server, secrets.get(id), "{ viewer { role projectIds } }")).viewer, {
      role: "EDITOR",
      projectIds: ["glaciers"],
    });
    await page.goto(desk.url("/tokens"));
    await follow(page, link(page, `Revoke : ${id}`));
    await press(page, "Revoke");
  },
  isDone: async (id) =>
    secrets.has(id) && (await post(desk.server, secrets.get(id), "{ viewer { name } }")).status === 401,
});

const harvested = new Set();
asEachRole(desk, "Add, run and remove a harvest", {
  least: "admin",
  prepare: async () => "/harvests",
  offer: "Save",
  async act(page, id) {
    await control(page, "name").fill(`feed-${id}`);
    await control(page, "url").fill(`${desk.server.origin}/data.json`);
    await control(page, "every").fill("never");
    await press(page, "Save");
    await press(page, "Run now");
    while (!page.hasScript && (await link(page, "Refresh").count())) await follow(page, link(page, "Refresh"));
    await page.getByText("127.0.0.1 is no public address").waitFor();
    harvested.add(id);
    await follow(page, link(page, "Remove this harvest"));
    await press(page, "Remove this harvest");
  },
  isDone: async (id) => harvested.has(id) && (await desk.ask("{ harvests { name } }")).harvests.length === 0,
});

// These leave proposals open, so they come after the tasks that count those.
asEachRole(desk, "Accept a part", {
  least: "editor",
  prepare: proposed,
  offer: "Accept what is ticked",
  async act(page) {
    await page.getByRole("row", { name: "Size 1 page 2 pages" }).waitFor();
    await page.getByLabel("Publisher").uncheck();
    await press(page, "Accept what is ticked");
  },
  isDone: async (id) => equals(await read(id, "size publisher"), { size: "2 pages", publisher: "Archive" }),
});

asEachRole(desk, "Reject", {
  least: "editor",
  prepare: proposed,
  offer: "Reject",
  async act(page) {
    await page.getByLabel("Comment").fill("Counted wrongly");
    await press(page, "Reject");
  },
  isDone: async (id) => equals(await decisionOn(id), { status: "REJECTED", comment: "Counted wrongly", version: 1 }),
});

test("a proposal is returned, amended and accepted whole", async (t) => {
  const [path, editor, author] = [
    await proposed("returned"),
    await desk.page(t, "editor"),
    await desk.page(t, "contributor"),
  ];
  await editor.goto(desk.url(path));
  await editor.getByLabel("Comment").fill("Count again");
  await press(editor, "Return to the author");

  await author.goto(desk.url(path));
  await author.getByText("Count again").waitFor();
  await follow(author, link(author, "Amend"));
  assert.equal(await control(author, "patch.size").inputValue(), "2 pages");
  await control(author, "patch.size").fill("4 pages");
  await press(author, "Save");

  await editor.reload();
  await press(editor, "Accept what is ticked");
  assert.deepEqual(await read("returned", "size publisher"), { size: "4 pages", publisher: "Nobody" });
});

test("an editor's Save is a proposal where review is required", async (t) => {
  await desk.run('requireReview(project: "letters")');
  const page = await desk.page(t, "editor");
  await page.goto(desk.url("/edit?id=tariff-1882"));
  await control(page, "patch.publisher").fill("Reviewed");
  await press(page, "Save");
  await page.getByRole("status").getByText("Proposed.").waitFor();
  assert.notEqual((await read("tariff-1882", "publisher")).publisher, "Reviewed");
  assert.equal(await button(page, "Accept what is ticked").count(), 0);

  await page.goto(desk.url("/import?dataset=guide-books"));
  await uploadTable(page, "id,label\nunder-review,A book\n");
  assert.deepEqual([await button(page, "Import now").count(), await button(page, "Propose").count()], [0, 1]);
});
