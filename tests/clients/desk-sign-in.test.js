// Signing in at the desk: at a real OpenID Connect provider, with a token, and by the demo's link.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import Provider from "oidc-provider";
import { newPage } from "./browser.js";
import { follow, link, mainText, openDesk, press, signIn } from "./desk.js";
import { send, startServer } from "./server.js";

const desk = openDesk();

async function listen(t, handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  return { server, origin: `http://127.0.0.1:${server.address().port}` };
}

/** Gives the header `Set-Cookie`. */
async function openSession(server, token, headers) {
  const body = new URLSearchParams({ _token: token });
  const response = await fetch(`${server.origin}/desk/sign-in`, { method: "POST", body, headers, redirect: "manual" });
  return response.headers.get("set-cookie");
}

const asCookie = (header) => ({ Cookie: header.split(";")[0] });
const isSignedIn = async (server, header) =>
  (await fetch(`${server.origin}/desk`, { headers: asCookie(header), redirect: "manual" })).ok;

test("a curator signs in at the provider, with PKCE, and gets the role and the projects of its claims", async (t) => {
  const issuer = await listen(t);
  const flags = `--oidc-issuer ${issuer.origin} --oidc-audience fonds --oidc-client-secret hush --oidc-scopes archive --oidc-projects-claim projects`;
  const server = await desk.archive.serve(...flags.split(" "));
  const provider = new Provider(issuer.origin, {
    clients: [{ client_id: "fonds", client_secret: "hush", redirect_uris: [`${server.origin}/desk/callback`] }],
    pkce: { required: () => true },
    claims: { archive: ["roles", "projects"] },
    conformIdTokenClaims: false,
    cookies: { keys: ["key"] },
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({ sub, roles: sub === "ida" ? ["editor"] : [], projects: ["glaciers"] }),
    }),
  });
  issuer.server.on("request", provider.callback());

  async function signInAs(name, path) {
    const page = await newPage(t, desk.browser);
    await page.goto(`${server.origin}${path}`);
    await follow(page, link(page, "Sign in with your account"));
    await page.locator("[name=login]").fill(name);
    await page.locator("[name=password]").fill("any");
    await press(page, "Sign-in");
    const [callback] = await Promise.all([page.waitForRequest(/\/desk\/callback/), press(page, "Continue")]);
    return { page, callback: callback.url() };
  }

  const { page, callback } = await signInAs("ida", "/desk/edit?id=plate-1893-tongue");
  await page.getByLabel("Publisher").fill("Ida’s press");
  await press(page, "Save");
  const { batches } = await desk.ask("{ batches(last: 1) { nodes { author } } }");
  assert.deepEqual(batches.nodes, [{ author: "oidc:ida" }]);
  assert.equal((await page.goto(`${server.origin}/desk/edit?id=tariff-1882`)).status(), 403);

  // The provider's answer is of no use to another browser, also if that has begun a sign-in of its own.
  const other = await newPage(t, desk.browser);
  assert.equal((await other.goto(callback)).status(), 403);
  await follow(other, link(other, "Sign in with your account"));
  assert.equal((await other.goto(callback)).status(), 403);

  assert.match(await mainText((await signInAs("guest", "/desk")).page), /has no role here/);
});

test("the demo's link signs in once", async (t) => {
  const server = await startServer();
  t.after(() => server.stop());
  const address = server.output().match(/Desk: (\S+)/)[1];
  const [first, second] = [await newPage(t, desk.browser), await newPage(t, desk.browser)];
  await first.goto(address);
  await first.getByText("demo · Admin").waitFor();
  assert.equal((await second.goto(address)).status(), 403);
  await second.getByText("This link has been used").waitFor();
});

test("a session holds on another server, and ends on sign-out and with its token", async (t) => {
  const [other, token] = [await desk.archive.serve(), await desk.archive.createToken("brief", "editor")];
  const page = await newPage(t, desk.browser);
  await signIn(page, desk.server.origin, token);
  const [{ name, value, httpOnly, sameSite, secure }] = await page.context().cookies();
  assert.deepEqual({ httpOnly, sameSite, secure }, { httpOnly: true, sameSite: "Lax", secure: false });
  assert.ok(await isSignedIn(other, `${name}=${value}`));
  await press(page, "Sign out");
  assert.ok(!(await isSignedIn(other, `${name}=${value}`)));

  const session = await openSession(desk.server, token);
  assert.ok(await isSignedIn(other, session));
  await desk.archive.run("token", "revoke", "brief");
  assert.ok(!(await isSignedIn(other, session)));
  assert.equal(await openSession(desk.server, token), null);
});

test("the cookie is Secure under HTTPS", async () => {
  const server = await desk.archive.serve("--public-url", "https://archive.example.org");
  assert.match(await openSession(server, desk.tokens.editor), /; Secure/);
  assert.match(await openSession(desk.server, desk.tokens.editor, { "X-Forwarded-Proto": "https" }), /; Secure/);
});

test("the APIs never take the cookie", async () => {
  const headers = asCookie(await openSession(desk.server, desk.tokens.admin));
  assert.deepEqual((await send(desk.server, { query: "{ viewer { name } }" }, headers)).data, { viewer: null });
  assert.equal(
    (await fetch(`${desk.server.origin}/v1/collections/guiding-career`, { method: "DELETE", headers })).status,
    401,
  );
  assert.equal((await fetch(`${desk.server.origin}/export/dasch/interview-smuggler`, { headers })).status, 404);
});

test("a form on another origin writes nothing, and signing in leads only to the desk", async (t) => {
  // Another port is the same site, so the browser does send the cookie.
  const elsewhere = await listen(t, (_, response) =>
    response
      .writeHead(200, { "Content-Type": "text/html" })
      .end(
        `<form method="post" action="${desk.url("/withdraw?id=tariff-1882")}"><input name="reason" value="R"><button>Go</button></form>`,
      ),
  );
  const page = await desk.page(t, "admin");
  await page.goto(elsewhere.origin);
  await press(page, "Go");
  assert.match(await page.content(), /only from its own pages/);
  assert.equal((await desk.ask('{ record(id: "tariff-1882") { lifecycle } }')).record.lifecycle, "ACTIVE");

  for (const next of [
    elsewhere.origin,
    "//example.org",
    "/desk/..//example.org",
    "/desk/\\example.org",
    "/desk/%2e%2e//example.org",
  ]) {
    const body = new URLSearchParams({ _token: desk.tokens.reader });
    const response = await fetch(desk.url(`/sign-in?${new URLSearchParams({ next })}`), {
      method: "POST",
      body,
      redirect: "manual",
    });
    assert.equal(response.headers.get("location"), "/desk", next);
  }
});
