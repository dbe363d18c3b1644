// What the tests of the desk share: signing in, and doing one task as each role.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { launchBrowser, newPage } from "./browser.js";
import { ask, openArchive } from "./server.js";

const ROLES = ["reader", "contributor", "editor", "admin"];

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const link = (page, name) => page.getByRole("main").getByRole("link", { name, exact: true });
export const control = (page, path) => page.locator(`[name="${path}"]:not([type=hidden])`);
export const mainText = (page) => page.getByRole("main").innerText();

/** Presses a button or a link, and waits for the page that it leads to. */
export async function follow(page, target) {
  await Promise.all([page.waitForEvent("load"), target.click()]);
}

export const press = (page, name) => follow(page, button(page, name));

/** Presses a button that the script handles, and that otherwise loads the page anew. */
export const pressInPlace = (page, name) => (page.hasScript ? button(page, name).click() : press(page, name));

/** Chooses an entity by the start of its name. Without the script, one types the whole name. */
export async function pick(page, path, name) {
  await control(page, path).fill(page.hasScript ? name.slice(0, -2) : name);
  if (page.hasScript) await page.getByRole("option", { name }).first().click();
}

/** Waits for a job to end. The script follows it by itself. */
export async function jobEnded(page, words) {
  while (!page.hasScript && (await link(page, "Refresh").count())) await follow(page, link(page, "Refresh"));
  await page.getByRole("status").getByText(words).waitFor();
}

export async function uploadTable(page, text, outcome = "Checked, not imported") {
  await page.getByLabel("Files").setInputFiles({ name: "box.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
  await press(page, "Upload and check");
  await jobEnded(page, outcome);
}

export async function signIn(page, origin, token) {
  await page.goto(`${origin}/desk/sign-in`);
  await page.getByLabel(/^(Token|Jeton)$/).fill(token);
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
}

/** A server on the demo's data, and a browser, for all tests of a file. All roles but the admin are bound to `letters`. */
export function openDesk({ flags = [], setUp } = {}) {
  const sessions = new Map();
  const desk = {
    ask: (query, variables) => ask(desk.server, desk.archive.token, query, variables),
    run: (mutation) => desk.ask(`mutation { ${mutation} { __typename } }`),
    url: (path) => `${desk.server.origin}/desk${path}`,
    /** A new page that is signed in. */
    async page(t, role, options = {}) {
      const page = await newPage(t, desk.browser, { storageState: sessions.get(role), ...options });
      page.setDefaultTimeout(20_000);
      if (!sessions.has(role)) {
        await signIn(page, desk.server.origin, desk.tokens[role]);
        sessions.set(role, await page.context().storageState());
      }
      const complaints = [];
      page.on("pageerror", (error) => complaints.push(error));
      page.on(
        "console",
        (message) => message.text().includes("Content Security Policy") && complaints.push(message.text()),
      );
      t.after(() => assert.deepEqual(complaints, []));
      return Object.assign(page, { hasScript: options.javaScriptEnabled !== false });
    },
  };
  before(async () => {
    [desk.browser, desk.archive] = await Promise.all([launchBrowser(), openArchive()]);
    desk.tokens = { admin: desk.archive.token };
    for (const role of ROLES.slice(0, -1))
      desk.tokens[role] = await desk.archive.createToken(role, role, "--project", "letters");
    desk.server = await desk.archive.serve(...flags);
    await setUp?.();
  });
  after(() => Promise.all([desk.browser?.close(), desk.archive?.close()]));
  return desk;
}

/**
 * Has each role try a task, the admin without JavaScript, and asks the API whether it is done. What a contributor
 * does must count only once it is accepted. A role that may not do it must find no button for it, or be refused.
 * @param {object} task
 * @param {(id: string) => Promise<string>} task.prepare makes what the task is about, and gives the path where it starts
 * @param {(page: any, id: string, role: string) => Promise<void>} task.act
 * @param {(id: string) => Promise<boolean>} task.isDone
 * @param {string} task.offer the name of the button or link by which the task starts or ends
 * @param {string} [task.least] the least role that may do it
 */
export function asEachRole(desk, name, { prepare, act, isDone, offer, least = "contributor" }) {
  describe(name, () => {
    for (const role of ROLES) {
      const may = ROLES.indexOf(role) >= ROLES.indexOf(least);
      test(`${role}: ${may ? (role === "contributor" ? "by a proposal" : "at once") : "not"}`, async (t) => {
        const id = `${name.replace(/\W+/g, "-").slice(0, 24)}-${role}`.toLowerCase();
        const [path, page] = [await prepare(id), await desk.page(t, role, { javaScriptEnabled: role !== "admin" })];
        await page.goto(desk.url(path));
        assert.equal((await button(page, offer).or(link(page, offer)).count()) > 0, may, await mainText(page));
        assert.equal(await isDone(id), false);
        if (!may) return;
        await act(page, id, role);
        if (role === "contributor") {
          assert.equal(await isDone(id), false);
          const { proposals } = await desk.ask(
            '{ proposals(filter: {status: OPEN, author: "contributor"}) { nodes { id } } }',
          );
          assert.equal(proposals.nodes.length, 1, await mainText(page));
          await desk.run(`acceptProposal(id: "${proposals.nodes[0].id}")`);
        }
        assert.equal(await isDone(id), true, await mainText(page));
      });
    }
  });
}

/** The mutation for a record that has all that the demo's profile asks for. */
export const newRecord = (
  id,
  more = "",
  publish = true,
) => `createRecord(publish: ${publish}, input: {id: "${id}", dataset: "correspondence",
  label: {lang: "en", value: "Letter ${id}"}, accessRights: OPEN, publisher: "Archive", copyright: "Archive",
  license: {uri: "https://creativecommons.org/licenses/by/4.0/", date: "2020-01-01"},
  attributions: {agent: "benedikt-zumgrat", roles: "Author"} ${more}})`;
