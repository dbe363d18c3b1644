// Drives the Chromium on PATH, and keeps it from reaching anything but this machine.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";

export function launchBrowser() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const executablePath = folders.map((folder) => join(folder, "chromium")).find(existsSync);
  if (!executablePath) throw new Error("there is no `chromium` on PATH: install it");
  return chromium.launch({
    executablePath,
    args: [
      // No name resolves, so even a request that no test intercepts goes nowhere.
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      "--no-proxy-server",
      "--disable-gpu",
      "--disable-quic",
    ],
  });
}

/** A page with storage of its own, closed when the test `t` ends. */
export async function newPage(t, browser, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  t.after(() => page.close());
  return page;
}

/** Fails on whatever axe-core finds, and if the page scrolls sideways. */
export async function assertAccessible(page) {
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), page.viewportSize().width, page.url());
  await page.evaluate(axe.source);
  const { violations, passes } = await page.evaluate(() => window.axe.run({ preload: false }));
  assert.deepEqual(
    violations.map(({ id, nodes }) => `${page.url()}: ${id} at ${nodes[0].html}`),
    [],
  );
  assert.ok(passes.some(({ id }) => id === "color-contrast"));
}

/** Saves `<name>.png` in the folder that FONDS_SCREENSHOTS names, if it is set. */
export async function screenshot(page, name) {
  const folder = process.env.FONDS_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true, animations: "disabled" });
}
