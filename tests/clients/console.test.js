import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { assertAccessible, launchBrowser, newPage, screenshot } from "./browser.js";
import { CDN, serveCdn } from "./cdn.js";
import { startServer } from "./server.js";
import { createDraftsUntil } from "./writes.js";

let browser;
let server;

before(async () => {
  browser = await launchBrowser();
  server = await startServer();
});

after(() => Promise.all([browser?.close(), server?.stop()]));

const CREATE = 'mutation { createCollection(input: {name: "x"}) { id lifecycle } }';

const unreachable = (page) => page.route(CDN, (route) => route.abort());
const tampered = (page) =>
  serveCdn(page, (body, file) => (file === "graphiql/dist/index.umd.js" ? `window.tampered = true;${body}` : body));
const field = (page, label) => page.getByLabel(label, { exact: true });

async function openConsole(t, prepare = unreachable, options = {}, rest = "") {
  const page = await newPage(t, browser, options);
  await prepare(page);
  await page.goto(`${server.origin}/graphiql${rest}`, { waitUntil: "commit" });
  await page.getByRole("heading", { name: "fonds console" }).waitFor();
  return page;
}

async function resultText(page) {
  await page.locator("#outcome", { hasText: /HTTP|Failed|Ended/ }).waitFor();
  return field(page, "Result").inputValue();
}

async function run(page) {
  await page.getByRole("button", { name: "Run" }).click();
  return resultText(page);
}

for (const [cause, prepare, colorScheme] of [
  ["tampered", tampered, "dark"],
  ["unreachable", unreachable, "light"],
]) {
  describe(`when an asset is ${cause}`, () => {
    test("the console says why, and runs the opening example", async (t) => {
      const page = await openConsole(t, prepare, { colorScheme });
      assert.match(await page.getByRole("note").innerText(), /unreachable or failed its hash.*--graphiql-assets/s);
      assert.equal(await page.evaluate(() => window.tampered), undefined);

      const { data } = JSON.parse(await run(page));
      assert.ok(data.projects.totalCount > 0);
      assert.ok(data.projects.nodes[0].name);
      await screenshot(page, `console-${cause}`);
    });

    test("the console allows a write with a token", async (t) => {
      const page = await openConsole(t, prepare);
      await field(page, "Token").fill(server.token);
      await field(page, "Query").fill(CREATE);
      await field(page, "Query").press("Control+Enter");
      assert.equal(JSON.parse(await resultText(page)).data.createCollection.lifecycle, "DRAFT");
    });

    test("the console rejects a write without a token", async (t) => {
      const page = await openConsole(t, prepare);
      await field(page, "Query").fill(CREATE);
      assert.equal(JSON.parse(await run(page)).errors[0].extensions.code, "UNAUTHENTICATED");
    });
  });
}

test("a CDN that never answers gives a loading note, then the console", async (t) => {
  const page = await newPage(t, browser);
  await page.route(CDN, () => {});
  await page.goto(`${server.origin}/graphiql`, { waitUntil: "commit" });
  assert.equal(await page.getByRole("status").innerText(), "Loading GraphiQL…");
  assert.match(await page.getByRole("note").innerText(), /took more than 5 s/);
});

test("without its settings the console still runs a query", async (t) => {
  const page = await openConsole(t, (page) =>
    page.route("**/settings.json", (route) => route.fulfill({ status: 502 })),
  );
  assert.match(await page.getByRole("note").innerText(), /settings could not be read/);
  assert.ok(JSON.parse(await run(page)).data.__typename);
});

test("without JavaScript the page says what to do", async (t) => {
  const page = await newPage(t, browser, { javaScriptEnabled: false });
  await page.goto(`${server.origin}/graphiql`);
  const text = await page.locator("body").innerText();
  assert.match(text, /needs JavaScript/);
  assert.doesNotMatch(text, /Loading/);
  await screenshot(page, "no-script");
});

test("every example query runs by itself, on a narrow screen too", async (t) => {
  const page = await openConsole(t, unreachable, { viewport: { width: 390, height: 800 } });
  const ran = [];
  for (const label of await field(page, "Open").getByRole("option").allTextContents()) {
    await field(page, "Open").selectOption({ label });
    if (!(await field(page, "Query").inputValue()).includes(`query ${label}`)) continue;
    assert.equal(JSON.parse(await run(page)).errors, undefined, label);
    ran.push(label);
  }
  assert.ok(ran.length > 1, `only ${ran} ran`);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  await screenshot(page, "console-narrow");
});

test("an example keeps its comments and takes only the fragments that it needs", async (t) => {
  const first = '# A brace } in a comment.\nquery First($a: In = {b: "}"}) { c(d: """ \\""" } """) { ...Outer } }';
  const second = "query Second { ... on Query { e } }";
  const outer = "fragment Outer on C { ...Inner }";
  const inner = "fragment Inner on C { f ...Outer }";
  const page = await openConsole(t, async (page) => {
    await unreachable(page);
    await page.route("**/settings.json", async (route) => {
      const settings = await (await route.fetch()).json();
      await route.fulfill({ json: { ...settings, examples: [inner, first, second, outer].join("\n") } });
    });
  });
  assert.equal(await field(page, "Query").inputValue(), `${first}\n\n${outer}\n\n${inner}\n`);
  await field(page, "Open").selectOption({ label: "Second" });
  assert.equal(await field(page, "Query").inputValue(), `${second}\n`);
});

test("runs the chosen operation with its variables", async (t) => {
  const page = await openConsole(t);
  await field(page, "Query").fill("query A { __typename } query B($n: Int) { projects(first: $n) { nodes { name } } }");
  await field(page, "Operation").selectOption("B");
  await field(page, "Variables").fill('{"n": 1}');
  assert.equal(JSON.parse(await run(page)).data.projects.nodes.length, 1);
});

test("explains broken variables, a mistyped token and a server that is gone", async (t) => {
  const page = await openConsole(t);
  await field(page, "Variables").fill("{n: 1}");
  assert.match(await run(page), /variables are not JSON/);

  await field(page, "Variables").clear();
  await field(page, "Token").fill("fonds_…");
  assert.match(await run(page), /character that no token has/);

  await field(page, "Token").clear();
  await page.route("**/graphql", (route) => route.abort());
  assert.match(await run(page), /did not answer/);
});

test("shows an answer that is not JSON as text", async (t) => {
  const page = await openConsole(t);
  const body = "</textarea><h1>Bad gateway</h1>";
  await page.route("**/graphql", (route) => route.fulfill({ status: 502, contentType: "text/html", body }));
  assert.equal(await run(page), body);
  assert.match(await page.getByRole("status").innerText(), /HTTP 502/);
});

test("the example subscription shows a draft's change with a token, until it is cancelled", async (t) => {
  const page = await openConsole(t);
  await field(page, "Open").selectOption({ label: "Live" });
  await field(page, "Token").fill(server.token);
  const opened = page.waitForEvent("websocket");
  await page.getByRole("button", { name: "Run" }).click();
  const closed = (await opened).waitForEvent("close");
  const ids = await createDraftsUntil(server, () => field(page, "Result").inputValue());
  await page.getByRole("button", { name: "Cancel" }).click();
  await closed;

  assert.equal(await page.getByRole("status").innerText(), "Cancelled");
  const [latest] = (await field(page, "Result").inputValue()).split("\n\n");
  assert.ok(ids.includes(JSON.parse(latest).data.changed.entityId), latest);
});

test("a subscription needs no name and no token, and says why it is refused", async (t) => {
  const page = await openConsole(t);
  await field(page, "Query").fill('subscription { changed(after: "nonsense") { cursor } }');
  assert.equal(JSON.parse(await run(page)).errors[0].extensions.code, "BAD_USER_INPUT");
  await field(page, "Token").fill("fonds_wrong");
  assert.match(await run(page), /closed with 4403: .*token/);
});

test("a request that hangs can be cancelled, and the next one runs", async (t) => {
  const page = await openConsole(t);
  await page.route("**/graphql", () => {}, { times: 1 });
  await field(page, "Query").fill(CREATE);
  const [sent, failed] = [page.waitForRequest("**/graphql"), page.waitForEvent("requestfailed")];
  await page.getByRole("button", { name: "Run" }).click();
  await sent;
  await page.getByRole("button", { name: "Cancel" }).click();
  assert.match((await failed).failure().errorText, /ABORTED/);
  assert.match(await field(page, "Result").inputValue(), /may have made the change/);

  await field(page, "Query").fill("{ __typename }");
  assert.equal(JSON.parse(await run(page)).data.__typename, "Query");
});

test("keeps typed queries across an example and a reload, and never the token", async (t) => {
  const page = await openConsole(t);
  const typed = () => Promise.all(["Query", "Variables"].map((label) => field(page, label).inputValue()));
  await field(page, "Token").fill(server.token);
  await field(page, "Query").fill("{ mine }");
  await field(page, "Variables").fill('{"n": 1}');
  await field(page, "Open").selectOption({ label: "People" });
  const [example] = await typed();
  await field(page, "Query").fill("{ second }");

  await page.reload();
  await page.getByRole("heading", { name: "fonds console" }).waitFor();
  assert.deepEqual(await typed(), ["{ second }", ""]);
  await field(page, "Open").selectOption({ label: "{ mine }" });
  assert.deepEqual(await typed(), ["{ mine }", '{"n": 1}']);
  await field(page, "Open").selectOption({ label: "People" });
  assert.deepEqual(await typed(), [example, ""]);
  assert.ok(!(await page.evaluate(() => JSON.stringify(localStorage))).includes(server.token));
});

test("takes an unnamed query from its URL, keeps an edit of it, and links back to the site", async (t) => {
  const linked = "{ projects { totalCount } }";
  const page = await openConsole(t, unreachable, {}, `?${new URLSearchParams({ query: linked })}`);
  assert.equal(await field(page, "Query").inputValue(), linked);
  assert.ok(JSON.parse(await run(page)).data.projects.totalCount > 0);

  await field(page, "Query").fill("{ edited }");
  await page.reload();
  await page.getByRole("heading", { name: "fonds console" }).waitFor();
  assert.equal(await field(page, "Query").inputValue(), "{ edited }");
  await page.getByRole("link", { name: "Back to the site" }).click();
  await page.waitForURL(`${server.origin}/`);
});

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 360],
]) {
  test(`browses and searches the schema, ${colorScheme} at ${width} pixels`, async (t) => {
    const page = await openConsole(t, unreachable, { colorScheme, viewport: { width, height: 800 } });
    const schema = page.getByRole("region", { name: "Schema" });
    const follow = async (name) => {
      await schema.getByRole("link", { name, exact: true }).first().click();
      await schema.getByRole("heading", { name, exact: true }).waitFor();
    };
    await page.getByRole("link", { name: "Browse the schema" }).click();
    await follow("Subscription");
    await schema.getByText("Arguments: after, filter").first().click();
    assert.match(await schema.innerText(), /changed: Change!\s+Each change.*after: String\s+First catch up/s);
    await assertAccessible(page);
    await screenshot(page, `console-schema-${colorScheme}`);

    await follow("Change");
    await page.goBack();
    await schema.getByRole("heading", { name: "Subscription" }).waitFor();
    await schema.getByRole("searchbox").fill("CHANGED");
    await schema.getByText("Subscription.changed: Change!").waitFor();
    await follow("Subscription");
    await schema.getByRole("link", { name: "Close" }).click();
    await schema.waitFor({ state: "hidden" });
  });
}
