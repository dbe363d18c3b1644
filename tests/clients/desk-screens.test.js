// Every screen of the desk is accessible, fits a phone, and has all its words.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible, newPage, screenshot } from "./browser.js";
import { control, newRecord, openDesk } from "./desk.js";
import { ask } from "./server.js";

const desk = openDesk({ flags: ["--suggestions"], setUp });
const RECORD = "letter-1881-engagement";
let paths;

async function setUp() {
  await desk.run(
    'createRecord(input: {id: "draft", dataset: "correspondence", label: {lang: "en", value: "A letter about the new hut"}, dating: {text: "ca. 1899"}})',
  );
  await desk.run(
    'createPerson(input: {id: "b-zumgrat", givenNames: "Benedikt", familyNames: "Zumgrat", email: "guide@example.org"})',
  );
  await desk.run(
    'createCollection(publish: true, input: {id: "ruled", name: "Pictures", rule: {type: AND, predicates: {type: EQUALS, key: "$.typeOfData", value: "Image"}}})',
  );
  await desk.run(newRecord("credited", "", false).replace('agent: "benedikt-zumgrat"', 'name: "B. Zumgrat"'));
  await desk.run(`updateRecord(id: "${RECORD}", patch: {size: "6 pages", places: {name: "Sarven"}})`);
  await desk.run(`addHarvest(name: "county", url: "${desk.server.origin}/data.json")`);
  const { propose } = await ask(
    desk.server,
    desk.tokens.contributor,
    `mutation { propose(title: "Corrections from box 1", edits: [
    {updateRecord: {id: "${RECORD}", patch: {dateCreated: "1881-04-21", provenance: "Family papers, box 1, no. 4"}}},
    {updateRecord: {id: "tariff-1882", patch: {attributions: {agent: "sarven-guides", roles: "Publisher"}, accessRights: RESTRICTED}}}]) { id } }`,
  );
  const { batches } = await desk.ask("{ batches(last: 1) { nodes { id } } }");
  paths =
    `/ /find?q=zumgrat /new /new?kind=record&owner=correspondence /new?kind=facility /entity?id=letters /entity?id=draft /entity?id=${RECORD}
    /entity?id=absent /edit?id=${RECORD} /edit?id=letters /edit?id=benedikt-zumgrat /preview?id=draft /publish?id=draft /embargo?id=correspondence
    /withdraw?id=guide-books /members?id=guiding-career /rule?id=ruled /history?id=${RECORD} /import /bulk?filter.dataset=guide-books /proposals
    /proposal?id=${propose.id} /batches /batch?id=${batches.nodes[0].id} /undo?id=${batches.nodes[0].id} /incomplete /duplicates
    /merge?one=benedikt-zumgrat&other=b-zumgrat /names /link?name=B.+Zumgrat /tokens /revoke?name=editor /harvests /harvest?name=county`.split(
      /\s+/,
    );
}

// German has the longest words, so it gets the narrow screen.
for (const [colorScheme, width, locale] of [
  ["light", 1280, "en"],
  ["dark", 360, "de"],
]) {
  test(`no screen has an accessibility violation or scrolls sideways, ${colorScheme} at ${width} pixels`, async (t) => {
    const options = { colorScheme, locale, viewport: { width, height: 800 } };
    const [page, visitor] = [await desk.page(t, "admin", options), await newPage(t, desk.browser, options)];
    async function check(name, shown = page) {
      await screenshot(shown, `desk-${colorScheme}${name.replace(/\W+/g, "-")}`);
      await assertAccessible(shown);
      assert.doesNotMatch(
        await shown.locator("body").innerText(),
        /\{\$\w+\}|\bdesk-[a-z]/,
        "a message or its argument is missing",
      );
    }
    const submit = () => Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
    for (const path of paths) {
      assert.equal((await page.goto(desk.url(path))).status(), path.endsWith("absent") ? 404 : 200, path);
      await check(path.replace(/proposal\?.*/, "proposal"));
    }
    for (const path of ["/sign-in", `/suggest?id=${RECORD}`]) {
      await visitor.goto(desk.url(path));
      await check(path, visitor);
    }

    await page.goto(desk.url("/edit?id=draft"));
    await control(page, "patch.embargoUntil").fill("soon");
    await submit();
    await control(page, "patch.license.label").fill("by");
    await page.getByRole("listbox").waitFor();
    await check("/refused");

    await page.goto(desk.url("/bulk?filter.dataset=guide-books&field=publisher"));
    await control(page, "patch.publisher").fill("Sarven Museum");
    await submit();
    await page.locator(".diff").waitFor();
    await check("/bulk-preview");

    await page.goto(desk.url("/import"));
    const buffer = Buffer.from(
      "Signatur;Titel;Datierung;Ort;Fach\nA 1;Kassenbuch der oberen Mühle;ca. 1870;Sarven;12\nA 2;Briefe des Müllers;1914-1918;Chur;14\n",
    );
    await page.locator("[type=file]").setInputFiles({ name: "inventory.csv", mimeType: "text/csv", buffer });
    await page.locator("main .primary").click();
    await page.locator(".mapping").waitFor();
    await check("/job");
  });
}
