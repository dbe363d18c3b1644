// The pages in a real browser, without JavaScript where the test needs none of its own.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { assertAccessible, launchBrowser, newPage, screenshot } from "./browser.js";
import { ask, startServer } from "./server.js";

const RECORD = "letter-1888-avalanche";

let browser;
let server;

before(async () => {
  [browser, server] = await Promise.all([launchBrowser(), startServer("--image-hosts", "example.org")]);
  const counted = (count) => `{type: "Object count", value: "${count}"}`;
  await ask(
    server,
    server.token,
    `mutation {
    registerFacility(ror: "0aaaaaa11", publish: true, organization: {name: "Alder Museum", address: {country: "Ruritania"}},
      collection: {name: "The Alder collection", baseTypes: "MaterialEntity", managementSystems: "Specify", licenses: {label: "CC0"},
        references: {text: "A guide"}, classifications: [{name: "Botany", measurements: ${counted(900)}}, {name: "Geology", measurements: ${counted(300)}}],
        measurements: [${counted(1200)}, {type: "MIDS-1 object count", value: "400"}]}) { ror }
    createCollection(publish: true, input: {id: "ruled", name: "Sound and pictures", rule: {type: OR, predicates: [
      {type: EQUALS, key: "$.typeOfData", value: "Image"}, {type: IN, key: "$.typeOfData", values: ["Audio", "Video"]}]}}) { id }
    tombstone(id: "minutes-1906", reason: "Withdrawn by the guides' office.") { id }
  }`,
  );
});

after(() => Promise.all([browser?.close(), server?.stop()]));

const heading = (page) => page.getByRole("heading", { level: 1 }).innerText();

test("a reader searches, narrows by a facet, and walks from a record up to its umbrella project", async (t) => {
  const page = await newPage(t, browser, { javaScriptEnabled: false });
  const chain = `{ record(id: "${RECORD}") { name dataset { name } project { name umbrellaProject { name } } } }`;
  const { record } = await ask(server, undefined, chain);
  const results = async () => Number.parseInt(await page.getByRole("heading", { name: /results?$/ }).innerText(), 10);

  await page.goto(server.origin);
  await page.getByRole("searchbox").fill("avalanche");
  await page.keyboard.press("Enter");
  await page.waitForURL("**/search?q=avalanche");
  const all = await results();
  await page.getByRole("complementary").getByRole("link", { name: record.project.name }).click();
  await page.waitForURL("**/search?q=avalanche&project=letters");
  assert.ok((await results()) > 0 && (await results()) < all);

  await page.getByRole("link", { name: record.name }).click();
  for (const { name } of [record, record.dataset, record.project]) {
    await page.getByRole("heading", { level: 1, name }).waitFor();
    await page.getByRole("navigation", { name: "Place in the hierarchy" }).getByRole("link").last().click();
  }
  await page.getByText("Umbrella project", { exact: true }).waitFor();
  assert.equal(await heading(page), record.project.umbrellaProject.name);
});

test("a landing page opens its query in the playground", async (t) => {
  const page = await newPage(t, browser);
  await page.goto(`${server.origin}/e/${RECORD}`);
  await page.getByRole("link", { name: "Open its query in GraphiQL" }).click();
  await page.waitForFunction(
    (id) => [...document.querySelectorAll("textarea")].some((area) => area.value.includes(id)),
    RECORD,
  );
});

test("the switch changes the language of this page and of those that follow", async (t) => {
  const page = await newPage(t, browser, { javaScriptEnabled: false, locale: "it-CH" });
  await page.goto(`${server.origin}/search?q=avalanche`);
  assert.equal(await heading(page), "Ricerca");
  await page.getByRole("link", { name: "Français" }).click();
  await page.waitForURL("**/search?q=avalanche&lang=fr");
  await page.getByRole("link", { name: "Registre" }).click();
  await page.waitForURL("**/registry");
  assert.equal(await heading(page), "Registre des établissements de conservation");
});

// German has the longest words, so it gets the narrow screen.
for (const [colorScheme, width, locale] of [
  ["light", 1280, "en"],
  ["dark", 360, "de"],
]) {
  test(`no page has an accessibility violation or scrolls sideways, ${colorScheme} at ${width} pixels`, async (t) => {
    const page = await newPage(t, browser, { colorScheme, locale, viewport: { width, height: 800 } });
    const complaints = [];
    page.on(
      "console",
      (message) => message.text().includes("Content Security Policy") && complaints.push(message.text()),
    );
    const kinds = "umbrellaProjects projects datasets collections records persons organizations".split(" ");
    const firsts = await ask(
      server,
      undefined,
      `{ ${kinds.map((kind) => `${kind}(first: 1) { nodes { id } }`).join(" ")} }`,
    );
    const special = ["ruled", "minutes-1906", "absent", "observatory", "ror:0fake0124/collection"];
    const landings = [...Object.values(firsts).map(({ nodes }) => nodes[0].id), ...special];
    for (const path of [
      "",
      "search?q=letter",
      "search?q=nothingatall",
      "search?kind=record&access=open",
      "search",
      "registry",
      ...landings.map((id) => `e/${id}`),
    ]) {
      await page.goto(`${server.origin}/${path}`);
      assert.deepEqual(complaints, []);
      await screenshot(page, `${colorScheme}-${path.replace(/\W/g, "-") || "home"}`);
      await assertAccessible(page);
      assert.doesNotMatch(await page.locator("body").innerText(), /\{\$\w+\}/, "a message lacks an argument");
    }
  });
}

test("a record shows its image only if that is open, fit for a browser and on an allowed host", async (t) => {
  const page = await newPage(t, browser, { viewport: { width: 360, height: 800 } });
  const requests = [];
  await page.route(/^https:/, (route) => {
    requests.push([route.request().url(), route.request().headers().referer]);
    const body = '<svg xmlns="http://www.w3.org/2000/svg" width="900" height="600"><circle r="500"/></svg>';
    return route.fulfill({ contentType: "image/svg+xml", body });
  });
  const id = "repeat-2022-tongue";
  async function imagesWith(url, mediaType, rights) {
    const patch = `{accessRights: ${rights}, file: {url: "${url}", mediaType: "${mediaType}"}}`;
    await ask(server, server.token, `mutation { updateRecord(id: "${id}", patch: ${patch}) { id } }`);
    await page.goto(`${server.origin}/e/${id}`);
    return page.getByRole("img").count();
  }

  assert.equal(await imagesWith("https://example.net/a.jpg", "image/jpeg", "OPEN"), 0);
  assert.equal(await imagesWith("https://example.org/a.tif", "image/tiff", "OPEN"), 0);
  assert.equal(await imagesWith("https://example.org/a.jpg", "image/jpeg", "RESTRICTED"), 0);
  assert.equal(await imagesWith("https://example.org/a.jpg", "image/jpeg", "OPEN"), 1);
  assert.deepEqual(requests, [["https://example.org/a.jpg", undefined]]);
  const image = page.getByRole("img", { name: await heading(page) });
  assert.equal(await image.evaluate((node) => node.naturalWidth), 900);
  await assertAccessible(page);
  await screenshot(page, "image");
});

test("on a phone, access and contents come before the facts", async (t) => {
  const page = await newPage(t, browser, { viewport: { width: 360, height: 800 } });
  await page.goto(`${server.origin}/e/letters`);
  const tops = [];
  for (const name of [/^Access and licences/, /^Datasets/, /^Details/, /^Cite/]) {
    tops.push((await page.getByRole("heading", { name }).boundingBox()).y);
  }
  assert.deepEqual(
    tops,
    tops.toSorted((a, b) => a - b),
  );
});
