// Stands in for the CDN with the packages in node_modules, which are the same bytes.

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const NODE_MODULES = fileURLToPath(new URL("node_modules", import.meta.url));
export const CDN = "https://cdn.jsdelivr.net/**";

/**
 * @param {(body: Buffer, file: string) => Buffer | string} alter changes a file on its way to the page
 * @returns {Promise<string[]>} the URLs served, which grows as the page loads
 */
export async function serveCdn(page, alter = (body) => body) {
  const served = [];
  await page.route(CDN, async (route) => {
    const url = route.request().url();
    const [, name, version, file] = new URL(url).pathname.match(/^\/npm\/(.+)@([^/]+)\/(.+)$/);
    const installed = JSON.parse(await readFile(join(NODE_MODULES, name, "package.json"))).version;
    if (version !== installed) throw new Error(`assets.json pins ${name} ${version}, but ${installed} is installed`);
    served.push(url);
    await route.fulfill({
      body: alter(await readFile(join(NODE_MODULES, name, file)), `${name}/${file}`),
      contentType: file.endsWith(".css") ? "text/css; charset=utf-8" : "text/javascript; charset=utf-8",
      headers: { "access-control-allow-origin": "*" },
    });
  });
  return served;
}
