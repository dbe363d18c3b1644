// TLS to a PostgreSQL that lets the users of these tests in by nothing else.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { createAuthority } from "./authority.js";
import { administer, ON_POSTGRES } from "./database.js";
import { assertAllDoors, learnDoors } from "./doors.js";
import { projectFile, scratchFolder } from "./invented.js";
import { pollUntil } from "./poll.js";
import { startPostgres } from "./postgres.js";
import { ask, launch, openArchive, outcomeOf, serve } from "./server.js";

const ACCESS = [
  "hostssl all certified 127.0.0.1/32 trust clientcert=verify-ca",
  "hostssl all clerk 127.0.0.1/32 trust",
  "host all postgres 127.0.0.1/32 password",
];

test("TLS to PostgreSQL", ON_POSTGRES, async (t) => {
  const [postgres, { path, save }] = [await startPostgres(), await scratchFolder(t)];
  const [ours, other] = [await createAuthority("Valley Archive"), await createAuthority("Somebody Else")];
  let archive;
  t.after(() =>
    Promise.resolve(archive?.close()).finally(() => Promise.all([postgres.close(), ours.remove(), other.remove()])),
  );
  archive = await openArchive(postgres.url);
  await administer("CREATE USER clerk SUPERUSER; CREATE USER certified SUPERUSER", postgres.url);

  /** @param {{ key: Buffer, cert: Buffer }} identity */
  async function present({ key, cert }) {
    await postgres.put("server.key", key);
    await postgres.put("server.crt", cert);
    await postgres.put("clients.crt", await readFile(ours.file));
    await postgres.put("pg_hba.conf", ACCESS.join("\n"));
    await postgres.put("postgresql.auto.conf", "ssl = on\nssl_ca_file = 'clients.crt'\n");
    const loadedAt = async () => (await administer("SELECT pg_conf_load_time()::text AS at", postgres.url))[0].at;
    const before = await loadedAt();
    await administer("SELECT pg_reload_conf()", postgres.url);
    await pollUntil("the new certificate", async () => (await loadedAt()) !== before);
  }

  /** @type {(parameters: string) => string} */
  const at = (parameters) => `${archive.database.location}?user=clerk&${parameters}`;
  /** @type {(parameters: string, ...variables: string[]) => ReturnType<typeof outcomeOf>} */
  const open = (parameters, ...variables) =>
    outcomeOf(launch(["--database", at(parameters), "token", "list"], ["env", ...variables]));
  /** @param {Parameters<typeof open>} given */
  async function allows(...given) {
    const { status, stderr } = await open(...given);
    assert.equal(status, 0, `${given}: ${stderr}`);
    return stderr;
  }
  /** @type {(cause: RegExp, ...given: Parameters<typeof open>) => Promise<void>} */
  async function rejects(cause, ...given) {
    const { status, stderr } = await open(...given);
    assert.equal(status, 1, `${given}: ${stderr}`);
    assert.match(stderr, cause);
  }
  /** @param {...string} words */
  const openssl = (...words) => promisify(execFile)("openssl", words, { cwd: path });
  /** @type {(name: string, ...words: string[]) => Promise<{ key: Buffer, cert: Buffer }>} */
  async function certify(name, ...words) {
    await openssl("req", "-x509", "-nodes", "-newkey", "rsa:2048", "-keyout", `${name}.key`, "-out", name, ...words);
    return { key: await readFile(join(path, `${name}.key`)), cert: await readFile(join(path, name)) };
  }

  await t.test("is not given up for a server without it", () =>
    rejects(/does not support TLS/, `sslmode=require&sslrootcert=${ours.file}`),
  );

  await present(await ours.issue());

  await t.test("needs no roots where nothing is to be verified", async () => {
    await rejects(/no pg_hba.conf entry/, "sslmode=disable");
    await allows("");
    await allows("sslmode=require");
    assert.match(await allows(`sslrootcert=${other.file}`), /has no effect/);
    assert.match(await allows(`sslmode=require&sslrootcert=${path}/absent`), /nothing is verified/);
  });

  for (const mode of ["require", "verify-ca", "verify-full"]) {
    await t.test(`with ${mode} trusts the given root, and no other`, async () => {
      await allows(`sslmode=${mode}&sslrootcert=${ours.file}`);
      await rejects(/UnknownIssuer/, `sslmode=${mode}&sslrootcert=${other.file}`, `SSL_CERT_FILE=${ours.file}`);
      await rejects(/UnknownIssuer/, "", `PGSSLMODE=${mode}`, `PGSSLROOTCERT=${await readFile(other.file)}`);
    });
  }

  await t.test("takes the system's roots when asked to", async () => {
    await allows("sslmode=verify-full&sslrootcert=system", `SSL_CERT_FILE=${ours.file}`);
    await rejects(/UnknownIssuer/, "sslmode=verify-full&sslrootcert=system", `SSL_CERT_FILE=${other.file}`);
  });

  await t.test("says what is wrong with the roots", async () => {
    await rejects(/needs sslrootcert/, "sslmode=verify-ca");
    await rejects(/sslrootcert \S+absent cannot be read/, `sslmode=verify-full&sslrootcert=${path}/absent`);
    await rejects(/nothing of use/, `sslmode=require&sslrootcert=${await save({})}`);
  });

  await t.test("shows the client's certificate", async () => {
    const { key, cert } = await ours.issue();
    await Promise.all([writeFile(join(path, "client.key"), key), writeFile(join(path, "client"), cert)]);
    const parameters = `user=certified&sslmode=verify-full&sslrootcert=${ours.file}`;
    await rejects(/client certificate/, parameters);
    await allows(`${parameters}&sslcert=${path}/client&sslkey=${path}/client.key`);
  });

  await t.test("carries a migration, an import and all of a server, and leaves no socket", async (t) => {
    const [verified, folder] = [`sslmode=verify-full&sslrootcert=${ours.file}`, await scratchFolder(t)];
    await administer("CREATE SCHEMA fresh", archive.database.location);
    const words = ["import", await save(projectFile("rocks", 200))];
    const imported = await outcomeOf(launch(["--database", at(`${verified}&options[search_path]=fresh`), ...words]));
    assert.equal(imported.status, 0, imported.stderr);

    const server = await serve(["--database", at(verified)], archive.token, ["env", `TMPDIR=${folder.path}`]);
    t.after(() => server.stop());
    await assertAllDoors(await learnDoors(server), true);
    await ask(server, server.token, 'mutation { updateRecord(id: "front-positions", patch: {size: "1"}) { id } }');
    const listeners = "SELECT FROM pg_stat_activity JOIN pg_stat_ssl USING (pid) WHERE ssl AND query LIKE 'LISTEN%'";
    await pollUntil("a listener", async () => (await administer(listeners, postgres.url)).length);
    await pollUntil("an empty folder", async () => (await readdir(folder.path)).length === 0);
  });

  await t.test("checks the name with verify-full alone", async () => {
    await present(await ours.issue("127.0.0.2"));
    await allows(`sslmode=verify-ca&sslrootcert=${ours.file}`);
    await rejects(/not valid for name/, `sslmode=verify-full&sslrootcert=${ours.file}`);
    await allows(`sslmode=verify-full&sslrootcert=${ours.file}&host=127.0.0.2&hostaddr=127.0.0.1`);
  });

  await t.test("takes a self-signed certificate as its own root, until it expires", async () => {
    const own = await certify("own", "-subj", "/CN=server", "-addext", "subjectAltName=IP:127.0.0.1");
    await present(own);
    await allows(`sslmode=verify-full&sslrootcert=${path}/own`);
    await rejects(/invalid peer certificate/, `sslmode=require&sslrootcert=${ours.file}`);
    await openssl("x509", "-in", "own", "-signkey", "own.key", "-days", "-1", "-out", "expired");
    await present({ ...own, cert: await readFile(join(path, "expired")) });
    await rejects(/expired/i, `sslmode=require&sslrootcert=${await save([await readFile(join(path, "expired")), ""])}`);
  });

  // No public authority signs for a test. But one that is trusted knows its name, and finds the signature wrong.
  await t.test("has the given root in place of the public ones", async () => {
    await writeFile(join(path, "names"), "[req]\nstring_mask = default\ndistinguished_name = none\n[none]\n");
    await certify("namesake", "-config", "names", "-subj", "/C=US/O=Internet Security Research Group/CN=ISRG Root X1");
    const issuer = ["-CA", "namesake", "-CAkey", "namesake.key", "-addext", "basicConstraints=CA:FALSE"];
    await present(await certify("issued", "-config", "names", "-subj", "/CN=server", ...issuer));
    await rejects(/BadSignature/, "sslmode=verify-full");
    await rejects(/UnknownIssuer/, `sslmode=verify-full&sslrootcert=${ours.file}`);
  });
});
