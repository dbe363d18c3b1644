// The desk's forms lose nothing that is typed, and change nothing that is not.

import assert from "node:assert/strict";
import { test } from "node:test";
import { newPage } from "./browser.js";
import { button, control, follow, link, mainText, newRecord, openDesk, press, signIn } from "./desk.js";

const desk = openDesk({ flags: ["--suggestions"] });
const read = async (id, fields) => (await desk.ask(`{ record(id: "${id}") { ${fields} } }`)).record;

async function editing(t, id, more, options) {
  await desk.run(newRecord(id, more));
  const page = await desk.page(t, "editor", options);
  await page.goto(desk.url(`/edit?id=${id}`));
  return page;
}

const faultOf = (page, path) => page.locator(`[id="${path}-fault"]`).innerText();

test("each error stands beside its field, and what was typed stays", async (t) => {
  const page = await editing(
    t,
    "wrong",
    'dateCreated: "1900-01-01", places: [{name: "Chur"}, {name: "Sarven", latitude: 1, longitude: 1}]',
  );
  await control(page, "patch.dateCreated").fill("the day after");
  await control(page, "patch.publisher").fill("");
  await control(page, "patch.places.0.name").fill("");
  await control(page, "patch.places.1.latitude").fill("999");
  await control(page, "patch.attributions.0.agent").fill("Zumg");
  await control(page, "patch.label.0.value").fill('<b>"A" & B</b>');
  await press(page, "Save");

  assert.match(await faultOf(page, "patch.dateCreated"), /Found the day after, expected/);
  assert.match(await faultOf(page, "patch.publisher"), /A value is needed/);
  assert.match(await faultOf(page, "patch.places.1.latitude"), /999/);
  assert.match(await faultOf(page, "patch.attributions.0.agent"), /Zumg/);
  assert.match(await mainText(page), /Perhaps: .*Benedikt Alois Zumgrat ‹benedikt-zumgrat›/);
  assert.equal(await control(page, "patch.label.0.value").inputValue(), '<b>"A" & B</b>');
  assert.equal((await read("wrong", "version")).version, 1);
});

test("a colleague's edit to another field stays, and one to the same field shows both values", async (t) => {
  const page = await editing(t, "shared", 'size: "1 page"');
  await desk.run('updateRecord(id: "shared", patch: {size: "theirs", publisher: "Their archive"})');
  await control(page, "patch.size").fill("mine");
  await press(page, "Save");

  assert.match(await faultOf(page, "patch.size"), /Someone else.*theirs/s);
  assert.equal(await control(page, "patch.size").inputValue(), "mine");
  assert.equal((await read("shared", "size")).size, "theirs");
  await press(page, "Save");
  assert.deepEqual(await read("shared", "size publisher"), { size: "mine", publisher: "Their archive" });
});

test("what was typed outlasts the session", async (t) => {
  const page = await editing(t, "late", 'provenance: "Attic"');
  await control(page, "patch.provenance").fill("Cellar,\nthen attic");
  await page.context().clearCookies();
  await press(page, "Save");
  const [tab] = await Promise.all([
    page.context().waitForEvent("page"),
    page.getByRole("link", { name: /Sign in again/ }).click(),
  ]);
  await signIn(tab, desk.server.origin, desk.tokens.editor);
  await press(page, "Send it again");
  assert.equal((await read("late", "provenance")).provenance, "Cellar,\nthen attic");
});

test("a form that is sent twice creates once, also without the script", async (t) => {
  const page = await desk.page(t, "editor", { javaScriptEnabled: false });
  await page.goto(desk.url("/new?kind=record&owner=guide-books"));
  await control(page, "input.label.0.value").fill("Twice");
  const [request] = await Promise.all([
    page.waitForRequest((one) => one.method() === "POST"),
    button(page, "Save as a draft").dblclick({ noWaitAfter: true }),
  ]);
  const again = await Promise.all([1, 2].map(() => page.request.fetch(request, { maxRedirects: 0 })));
  const { records } = await desk.ask('{ records(filter: {nameContains: "Twice"}) { nodes { id } } }');
  assert.equal(records.nodes.length, 1);
  for (const response of again) assert.ok(response.headers().location.includes(records.nodes[0].id));
});

test("a new dating does not keep the meaning of the old one", async (t) => {
  const page = await editing(t, "dated", 'dating: {text: "the year of the flood", edtf: "1892"}');
  await control(page, "patch.dating.text").fill("1914-18");
  await page.getByText("Understood as 1914 – 1918").waitFor();
  await press(page, "Save");
  assert.deepEqual(await read("dated", "dating { edtf }"), { dating: { edtf: "1914/1918" } });
});

test("the marks and the values on offer are those of the profile, and what is inherited says so", async (t) => {
  const schema = {
    $defs: { record: { required: ["size"], properties: { audience: { items: { enum: ["Pupils", "Scholars"] } } } } },
  };
  await desk.ask('mutation ($schema: JSON!) { saveProfile(name: "own", schema: $schema) { name } }', { schema });
  await desk.run('assignProfile(project: "voices", profile: "own")');
  const page = await desk.page(t, "admin");
  const required = () =>
    page.locator(".field:has(> * > .required)").evaluateAll((all) => all.map((one) => one.dataset.name));

  await page.goto(desk.url("/new?kind=record&owner=interviews"));
  assert.deepEqual(await required(), ["dataset", "size"]);
  assert.deepEqual(
    await control(page, "input.audience.0").evaluate((input) => [...input.list.options].map((one) => one.value)),
    ["Pupils", "Scholars"],
  );
  assert.match(await page.locator("[data-name=accessRights]").innerText(), /Inherited: Under embargo/);
  await page.goto(desk.url("/new?kind=record&owner=glass-plates"));
  assert.deepEqual(await required(), [
    "dataset",
    "label",
    "attributions",
    "license",
    "accessRights",
    "publisher",
    "copyright",
  ]);
});

test("a licence and a person are picked, and the form is saved, by keyboard alone", async (t) => {
  const page = await editing(t, "keys");
  async function choose(path, text, option) {
    while (!(await control(page, path).evaluate((input) => input === document.activeElement)))
      await page.keyboard.press("Tab");
    await page.keyboard.type(text);
    await page.getByRole("option", { name: option }).waitFor();
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Enter");
  }
  await choose("patch.attributions.0.agent", "pradol", "Ottavia Pradolenti");
  await choose("patch.license.label", "nc sa", "CC BY-NC-SA 4.0");
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
  assert.deepEqual(await read("keys", "attributions { agentId } license { uri label }"), {
    attributions: [{ agentId: "ottavia-pradolenti" }],
    license: { uri: "https://creativecommons.org/licenses/by-nc-sa/4.0/", label: "CC BY-NC-SA 4.0" },
  });
});

test("text that a browser would alter stays as it is, also beside an edit", async (t) => {
  const odd = ["a\r\nb", "c\rd", "bell\u0007", "next\u0085line", "‹x›"];
  const extras = { " padded ": " v ", number: 1, nested: { list: [null] }, empty: "", "a.b": "\n" };
  await desk.run(newRecord("odd"));
  await desk.ask('mutation ($patch: RecordPatch!) { updateRecord(id: "odd", patch: $patch) { id } }', {
    patch: { audience: odd, extras },
  });
  const before = await read("odd", "audience extras version");
  const page = await desk.page(t, "editor");
  await page.goto(desk.url("/edit?id=odd"));
  await press(page, "Save");
  assert.deepEqual(await read("odd", "audience extras version"), before);

  await page.goto(desk.url("/edit?id=odd"));
  await control(page, "patch.audience.4").fill("new");
  await control(page, "patch.extras.1.value").fill("2");
  await press(page, "Save");
  assert.deepEqual(await read("odd", "audience extras"), {
    audience: before.audience.with(4, "new"),
    extras: { ...before.extras, number: 2 },
  });
});

test("a landing page offers Edit to those who may, and anyone else a suggestion", async (t) => {
  const offers = async (page, id) => {
    await page.goto(`${desk.server.origin}/e/${id}`);
    return page.locator(".editing").innerText();
  };
  for (const [role, own, other] of [
    ["reader", false, false],
    ["contributor", true, false],
    ["editor", true, false],
    ["admin", true, true],
  ]) {
    const page = await desk.page(t, role);
    assert.deepEqual(
      [await offers(page, "tariff-1882"), await offers(page, "plate-1893-tongue")],
      [own, other].map((may) => (may ? "Edit" : "Suggest a correction")),
    );
  }
  const page = await newPage(t, desk.browser, { javaScriptEnabled: false });
  await offers(page, "tariff-1882");
  await follow(page, link(page, "Suggest a correction"));
  await control(page, "patch.dateCreated").fill("1883");
  await press(page, "Send the suggestion");
  await page.getByText("Thank you").waitFor();
  const { proposals } = await desk.ask('{ proposals(filter: {author: ""}) { nodes { edits { nodes { asPatch } } } } }');
  assert.deepEqual(proposals.nodes, [{ edits: { nodes: [{ asPatch: { dateCreated: "1883" } }] } }]);
});
