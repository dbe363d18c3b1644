// Which certificates fonds trusts, when it fetches a provider's keys or a file to import.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:https";
import { after, before, describe, test } from "node:test";
import { createAuthority } from "./authority.js";
import { projectFile } from "./invented.js";
import { newKey, startIssuer } from "./issuer.js";
import { launch, logged, openArchive, outcomeOf, post, serve } from "./server.js";

const UNKNOWN = /unknown authority.*SSL_CERT_FILE/;
const UNSHARE = ["unshare", "--map-root-user", "--mount"];

/** @type {(...variables: string[]) => string[]} */
const withOnly = (...variables) => ["env", "-u", "SSL_CERT_FILE", "-u", "SSL_CERT_DIR", ...variables];
/**
 * For this one process, a folder stands in for the system's certificates.
 * @type {(folder: string) => string[]}
 */
const withSystem = (folder) => [...UNSHARE, "sh", "-c", 'mount --bind "$0" /etc/ssl/certs && exec "$@"', folder];
const [probe, ...words] = [...withSystem("/etc/ssl/certs"), "true"];
const WITH_MOUNTS = { skip: spawnSync(probe, words).status !== 0 && "it needs a mount namespace" };

let archive;
/** @type {import("./authority.js").Authority} */
let own;
/** @type {import("./authority.js").Authority} */
let other;

before(async () => {
  [archive, own, other] = await Promise.all([openArchive(), createAuthority("Own"), createAuthority("Other")]);
});

after(() => Promise.all([archive?.close(), own?.remove(), other?.remove()]));

/**
 * Imports from a server with a certificate of `own`.
 * @param {import("node:test").TestContext} t
 * @param {string[]} wrapper
 * @param {string} [address] the one that the certificate is for
 */
async function importOverHttps(t, wrapper, address) {
  const server = createServer(await own.issue(address), (_, response) =>
    response.end(JSON.stringify(projectFile("rocks", 1))),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  const url = `https://127.0.0.1:${port}/rocks.json`;
  return outcomeOf(launch(["--database", archive.database.location, "import", url], wrapper));
}

describe("an import", () => {
  /** @type {[string, () => string[], object?][]} */
  const trusted = [
    ["in SSL_CERT_FILE", () => withOnly(`SSL_CERT_FILE=${own.file}`)],
    ["in SSL_CERT_DIR", () => withOnly(`SSL_CERT_DIR=${own.folder}`)],
    ["of the system", () => [...withSystem(own.folder), ...withOnly()], WITH_MOUNTS],
    [
      "of the system, beside another in SSL_CERT_FILE",
      () => [...withSystem(own.folder), ...withOnly(`SSL_CERT_FILE=${other.file}`)],
      WITH_MOUNTS,
    ],
  ];
  for (const [where, wrapper, options = {}] of trusted) {
    test(`allows an authority ${where}`, options, async (t) => {
      const { status, stderr } = await importOverHttps(t, wrapper());
      assert.equal(status, 0, stderr);
    });
  }

  /** @type {[string, () => string[], RegExp, string?][]} */
  const refused = [
    ["an unknown authority, and says how to trust it", () => withOnly(`SSL_CERT_FILE=${other.file}`), UNKNOWN],
    ["it too if SSL_CERT_FILE is missing, and says so", () => withOnly(`SSL_CERT_FILE=${own.file}.gone`), /\.gone/],
    ["a certificate for another host", () => withOnly(`SSL_CERT_FILE=${own.file}`), /not valid for/, "127.0.0.2"],
  ];
  for (const [what, wrapper, message, address] of refused) {
    test(`rejects ${what}`, async (t) => {
      const { status, stderr } = await importOverHttps(t, wrapper(), address);
      assert.equal(status, 1);
      assert.match(stderr, message);
    });
  }
});

test("a provider with an authority of its own works once SSL_CERT_FILE names that", async (t) => {
  const issuer = await startIssuer([newKey("ES256")], { tls: await own.issue() });
  t.after(issuer.stop);
  /** @param {string} file */
  async function signIn(file) {
    const flags = ["--database", archive.database.location, ...issuer.flags];
    const server = await serve(flags, archive.token, withOnly(`SSL_CERT_FILE=${file}`));
    t.after(() => server.stop());
    return { server, ...(await post(server, await issuer.sign(), "{ __typename }")) };
  }
  assert.equal((await signIn(own.file)).status, 200);
  const { server, status } = await signIn(other.file);
  assert.equal(status, 503);
  await logged(server, (line) => UNKNOWN.test(JSON.stringify(line)));
});
