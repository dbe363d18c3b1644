import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { launchBrowser, newPage, screenshot } from "./browser.js";
import { NODE_MODULES, serveCdn } from "./cdn.js";
import { startServer } from "./server.js";
import { createDraftsUntil } from "./writes.js";

let browser;
let withFolder;
let withCdn;

before(async () => {
  browser = await launchBrowser();
  withFolder = await startServer("--graphiql-assets", NODE_MODULES);
  withCdn = await startServer();
});

after(() => Promise.all([browser?.close(), withFolder?.stop(), withCdn?.stop()]));

const editor = (page, part) => page.locator(`${part} .CodeMirror:visible`);
const textOf = (page, part) => editor(page, part).evaluate((node) => node.CodeMirror.getValue());
const QUERY = ".graphiql-query-editor";
const TOOL = ".graphiql-editor-tool";
const RESULT = ".result-window";

async function open(page, server) {
  await page.goto(`${server.origin}/graphiql`);
  await editor(page, QUERY).waitFor();
}

async function replaceText(page, part, text) {
  await editor(page, part).click();
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.insertText(text);
}

/** Runs a tab that has no result yet, and returns what GraphiQL shows. */
async function execute(page) {
  await page.getByRole("button", { name: /^Execute query/ }).click();
  await editor(page, RESULT).getByText("{").first().waitFor();
  return JSON.parse(await textOf(page, RESULT));
}

/** Collects uncaught errors and whatever the Content-Security-Policy refuses. */
function watchForTrouble(page) {
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && trouble.push(message.text()));
  return trouble;
}

async function assertOverviewRuns(page) {
  assert.match(await textOf(page, QUERY), /query Overview/);
  const { data, errors } = await execute(page);
  assert.equal(errors, undefined);
  assert.ok(data.projects.totalCount > 0);
  assert.ok(data.projects.nodes[0].name);
}

test("runs the opening example with assets from a folder, and asks no other host", async (t) => {
  const page = await newPage(t, browser);
  const trouble = watchForTrouble(page);
  const origins = new Set();
  page.on("request", (request) => request.url().startsWith("http") && origins.add(new URL(request.url()).origin));
  await open(page, withFolder);

  await assertOverviewRuns(page);
  await screenshot(page, "graphiql");
  assert.deepEqual([...origins], [withFolder.origin]);
  assert.deepEqual(trouble, []);
});

test("runs the opening example with assets from the CDN, which match their pinned hashes", async (t) => {
  const page = await newPage(t, browser, { colorScheme: "dark" });
  const trouble = watchForTrouble(page);
  const served = await serveCdn(page);
  await open(page, withCdn);

  await assertOverviewRuns(page);
  await screenshot(page, "graphiql-dark");
  const { assets } = await (await fetch(`${withCdn.origin}/graphiql/settings.json`)).json();
  assert.deepEqual(served.toSorted(), assets.map(({ url }) => url).toSorted());
  assert.deepEqual(trouble, []);
});

test("shows the schema's documentation and its own settings", async (t) => {
  const page = await newPage(t, browser);
  const trouble = watchForTrouble(page);
  await open(page, withFolder);

  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await page.locator(".graphiql-doc-explorer-type-name").first().click();
  await page.locator(".graphiql-doc-explorer-field-name").first().waitFor();
  assert.ok((await page.locator(".graphiql-doc-explorer-field-name").allTextContents()).includes("projects"));
  await screenshot(page, "graphiql-docs");

  await page.getByRole("button", { name: "Open settings dialog" }).click();
  assert.doesNotMatch(await page.getByRole("dialog").innerText(), /Persist headers/);
  assert.deepEqual(trouble, []);
});

test("has a tab for each example, and the same tabs after a reload", async (t) => {
  const page = await newPage(t, browser);
  const { examples } = await (await fetch(`${withFolder.origin}/graphiql/settings.json`)).json();
  const names = [...examples.matchAll(/^(?:query|mutation|subscription) (\w+)/gm)].map(([, name]) => name);
  const tabs = () => page.locator(".graphiql-tab-button").allTextContents();

  await open(page, withFolder);
  assert.deepEqual(await tabs(), names);

  await page.waitForFunction(() => localStorage.getItem("graphiql:tabState"));
  await open(page, withFolder);
  assert.deepEqual(await tabs(), names);
  assert.match(await textOf(page, QUERY), /query Overview/);
});

test("writes with a token from the headers editor, and keeps the query but not the token", async (t) => {
  const page = await newPage(t, browser);
  await open(page, withFolder);
  await page.getByRole("button", { name: "Headers", exact: true }).click();
  await replaceText(page, TOOL, JSON.stringify({ Authorization: `Bearer ${withFolder.token}` }));
  await replaceText(page, QUERY, 'mutation Add { createCollection(input: {name: "x"}) { lifecycle } }');
  await page.getByRole("tab", { name: "Add" }).first().waitFor();

  assert.deepEqual(await execute(page), { data: { createCollection: { lifecycle: "DRAFT" } } });

  await page.waitForFunction(() =>
    ["graphiql:queries", "graphiql:tabState"].every((key) => localStorage.getItem(key)?.includes("mutation Add")),
  );
  assert.ok(!(await page.evaluate(() => JSON.stringify(localStorage))).includes(withFolder.token));
  await open(page, withFolder);
  assert.match(await textOf(page, QUERY), /mutation Add/);
});

test("runs in a browser that blocks storage", async (t) => {
  const page = await newPage(t, browser);
  await page.addInitScript(() =>
    Object.defineProperty(window, "localStorage", {
      get() {
        throw new DOMException("Access is denied", "SecurityError");
      },
    }),
  );
  await open(page, withFolder);
  await assertOverviewRuns(page);
});

test("runs behind a path prefix", async (t) => {
  const page = await newPage(t, browser);
  const prefix = `${withFolder.origin}/archive/`;
  await page.route(`${withFolder.origin}/**`, async (route) => {
    const url = route.request().url();
    if (!url.startsWith(prefix)) return route.abort();
    return route.fulfill({ response: await route.fetch({ url: url.replace("/archive/", "/") }) });
  });
  await page.goto(`${prefix}graphiql`);
  await assertOverviewRuns(page);
  await page.unrouteAll({ behavior: "ignoreErrors" });
});

async function openSubscription(t, token) {
  const page = await newPage(t, browser);
  await open(page, withFolder);
  await page.locator(".graphiql-tab-button", { hasText: "Live" }).click();
  await page.getByRole("button", { name: "Headers", exact: true }).click();
  await replaceText(page, TOOL, JSON.stringify({ Authorization: `Bearer ${token}` }));
  return page;
}

test("the example subscription shows a draft's change with a token, until it is stopped", async (t) => {
  const page = await openSubscription(t, withFolder.token);
  const trouble = watchForTrouble(page);
  const opened = page.waitForEvent("websocket");
  await page.getByRole("button", { name: /^Execute query/ }).click();
  const closed = (await opened).waitForEvent("close");
  const ids = await createDraftsUntil(withFolder, () => textOf(page, RESULT));
  assert.ok(ids.includes(JSON.parse(await textOf(page, RESULT)).data.changed.entityId));
  await screenshot(page, "graphiql-subscription");

  await page.getByRole("button", { name: /^Stop query/ }).click();
  await closed;
  assert.deepEqual(trouble, []);
});

test("a subscription with a wrong token says so at once", async (t) => {
  const { errors } = await execute(await openSubscription(t, "fonds_wrong"));
  assert.match(errors[0].message, /closed with 4403: .*token/);
});

test("waits for slow assets from a folder, and links back to the site", async (t) => {
  const page = await newPage(t, browser);
  await page.clock.install();
  const held = new Promise((resolve) => page.route("**/index.umd.js*", resolve));
  await page.goto(`${withFolder.origin}/graphiql`, { waitUntil: "commit" });
  const route = await held;
  await page.clock.fastForward("10:00");
  await route.continue();
  await editor(page, QUERY).waitFor();

  await page.getByRole("link", { name: "Back to the site" }).click();
  await page.waitForURL(`${withFolder.origin}/`);
});

test("a browser may keep the assets from a folder, and asks again for the page's own files", async () => {
  const head = (path) => fetch(`${withFolder.origin}/${path}`, { method: "HEAD" });
  const { assets } = await (await fetch(`${withFolder.origin}/graphiql/settings.json`)).json();
  assert.equal(assets.length, 4);
  for (const { url } of assets) {
    assert.match(url, /\?v=[\w-]{43}$/);
    assert.match((await head(url)).headers.get("cache-control"), /max-age=31536000, immutable/);
  }
  for (const path of ["graphiql", "graphiql/page.js", "graphiql/settings.json"]) {
    assert.equal((await head(path)).headers.get("cache-control"), "no-cache");
  }
});
