// A certificate authority of a test's own, made with openssl.

import { execFile } from "node:child_process";
import { mkdir, mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

/**
 * @typedef {object} Authority
 * @property {string} file its certificate
 * @property {string} folder holds that file and no other
 * @property {(address?: string) => Promise<{ key: Buffer, cert: Buffer }>} issue gives a server's key and certificate
 * @property {() => Promise<void>} remove
 */

/**
 * @param {string} name
 * @returns {Promise<Authority>}
 */
export async function createAuthority(name) {
  const cwd = await mkdtemp(join(tmpdir(), "fonds-authority-"));
  const folder = join(cwd, "trusted");
  const file = join(folder, "authority.pem");
  const anyKey = "req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256".split(" ");
  /** @param {...string} words */
  const certify = (...words) => promisify(execFile)("openssl", [...anyKey, ...words], { cwd });
  await mkdir(folder);
  await certify("-subj", `/CN=${name}`, "-keyout", "authority.key", "-out", file);

  async function issue(address = "127.0.0.1") {
    await certify(
      ...["-subj", "/CN=server", "-CA", file, "-CAkey", "authority.key", "-keyout", "server.key", "-out", "server.pem"],
      ...["-addext", `subjectAltName=IP:${address}`, "-addext", "basicConstraints=CA:FALSE"],
    );
    return { key: await readFile(join(cwd, "server.key")), cert: await readFile(join(cwd, "server.pem")) };
  }
  return { file, folder, issue, remove: () => rm(cwd, { recursive: true }) };
}
