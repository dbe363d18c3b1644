// The desk does not let a curator overwrite, fix for good or believe something unawares.

import assert from "node:assert/strict";
import { test } from "node:test";
import { control, follow, jobEnded, link, mainText, newRecord, openDesk, press, uploadTable } from "./desk.js";

const desk = openDesk();
const read = async (id, fields, kind = "record") => (await desk.ask(`{ it: ${kind}(id: "${id}") { ${fields} } }`)).it;
const newCollection = (id) => desk.run(`createCollection(input: {id: "${id}", project: "letters", name: "Box"})`);

async function open(t, role, path) {
  const page = await desk.page(t, role);
  await page.goto(desk.url(path));
  return page;
}

test("reviewer and author both see what was stored since a proposal was made", async (t) => {
  await desk.run(newRecord("since", 'size: "first"'));
  const page = await open(t, "contributor", "/edit?id=since");
  await control(page, "patch.size").fill("proposed");
  await press(page, "Save");
  await desk.run('updateRecord(id: "since", patch: {size: "stored since"})');

  await page.reload();
  assert.match(await page.getByRole("row", { name: /^Size/ }).innerText(), /stored since\s+proposed/);
  await follow(page, link(page, "Amend"));
  await press(page, "Save");
  assert.match(await mainText(page), /Someone else.*stored since/s);
  await press(page, "Save");
  await page.getByRole("status").getByText("Proposed.").waitFor();
});

test("a dating that replaces a colleague's does not keep the meaning of the first", async (t) => {
  await desk.run(newRecord("easter", 'dating: {text: "Easter 1910", edtf: "1910-03-27"}'));
  const page = await open(t, "editor", "/edit?id=easter");
  await desk.run('updateRecord(id: "easter", patch: {dating: {text: "1930"}})');
  await control(page, "patch.dating.text").fill("1955");
  await press(page, "Save");
  await press(page, "Save");
  assert.deepEqual(await read("easter", "dating { text edtf }"), { dating: { text: "1955", edtf: "1955" } });
});

test("a proposed collection can be amended, and stays where it was put", async (t) => {
  await desk.run(
    'createCollection(publish: true, input: {id: "outer", project: "letters", name: "Outer", members: {id: "tariff-1882"}, description: {text: {lang: "en", value: "A box"}}, languages: {code: "de"}})',
  );
  const page = await open(t, "contributor", "/new?kind=collection&owner=outer");
  await control(page, "input.name").fill("Iner");
  await page.locator("#_publish").uncheck();
  await press(page, "Save");
  await follow(page, link(page, "Amend"));
  await control(page, "input.name").fill("Inner");
  await press(page, "Save");
  assert.match(await page.getByRole("row", { name: /^Members/ }).innerText(), /2\. Inner/);
  await desk.run(`acceptProposal(id: "${new URL(page.url()).searchParams.get("id")}")`);
  assert.deepEqual((await read("outer", "collections { nodes { name } }", "collection")).collections.nodes, [
    { name: "Inner" },
  ]);
});

test("fixing a collection's properties for good asks first", async (t) => {
  await newCollection("fixed");
  const page = await open(t, "editor", "/edit?id=fixed");
  await control(page, "patch.capabilities.propertiesAreMutable").selectOption("false", { force: true });
  await press(page, "Save");
  assert.equal((await read("fixed", "version", "collection")).version, 1);
  await page.getByLabel("Fix its properties for good").check();
  await press(page, "Save");
  assert.equal(
    (await read("fixed", "capabilities { propertiesAreMutable }", "collection")).capabilities.propertiesAreMutable,
    false,
  );
});

test("an embargo that is over, and a rule without a test, are not called saved", async (t) => {
  await Promise.all([desk.run(newRecord("open")), newCollection("ruled")]);
  const page = await open(t, "editor", "/embargo?id=open");
  await control(page, "patch.embargoUntil").fill("2020-01-01");
  await press(page, "Save");
  assert.match(await mainText(page), /nothing would be hidden/);
  assert.equal((await read("open", "version")).version, 1);

  await page.goto(desk.url("/rule?id=ruled"));
  await control(page, "patch.rule.type").selectOption("EQUALS");
  await control(page, "patch.rule.key").fill("$.publisher");
  await control(page, "patch.rule.type").selectOption("");
  await press(page, "Save");
  assert.match(await mainText(page), /A value is needed/);
  assert.equal(await control(page, "patch.rule.key").inputValue(), "$.publisher");
});

test("a table with no known header shows its columns, and is read once they are named", async (t) => {
  const page = await open(t, "editor", "/import?dataset=guide-books");
  await uploadTable(page, "Foo,Bar\nk-1,Kassenbuch\n", "Failed");
  assert.match(await page.getByRole("row", { name: /^Bar/ }).innerText(), /Kassenbuch/);
  await page.getByLabel("Read as: Bar").selectOption("label");
  await page.getByRole("row", { name: /^Foo/ }).getByRole("radio").check();
  await press(page, "Check again");
  await jobEnded(page, "Checked, not imported");
  await press(page, "Import now");
  await jobEnded(page, "Imported");
  assert.equal((await read("k-1", "name")).name, "Kassenbuch");
});

test("each field that the rule's form suggests is one that records have", async (t) => {
  await newCollection("suggested");
  await desk.run(
    newRecord(
      "full",
      'typeOfData: "Text", keywords: [[{lang: "en", value: "k"}]], places: {name: "Chur"}, languages: {name: {lang: "en", value: "German"}}',
    ),
  );
  const page = await open(t, "editor", "/rule?id=suggested");
  const keys = await control(page, "patch.rule.key").evaluate((input) =>
    [...input.list.options].map((one) => one.value),
  );
  const values = [
    "Text",
    "k",
    "Letter full",
    "Chur",
    "German",
    "https://creativecommons.org/licenses/by/4.0/",
    "open",
    "Archive",
    "correspondence",
    "letters",
  ];
  assert.equal(keys.length, values.length);
  const unmatched = [];
  for (const [index, key] of keys.entries()) {
    const query = "query ($rule: RuleInput!) { previewRule(rule: $rule, first: 1000) { nodes { id } } }";
    const { previewRule } = await desk.ask(query, { rule: { type: "EQUALS", key, value: values[index] } });
    if (!previewRule.nodes.some(({ id }) => id === "full")) unmatched.push(key);
  }
  assert.deepEqual(unmatched, []);
});
