import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { after, before, describe, test } from "node:test";
import { UnsecuredJWT } from "jose";
import { AUDIENCE, newKey, now, startIssuer } from "./issuer.js";
import { pollWhile } from "./poll.js";
import { ask, openArchive, post } from "./server.js";

const RSA = newKey("RS256");
const EC = newKey("ES256");
const EDITOR = { roles: ["editor"] };
const LETTER = "letter-1892-flood";
const PLATE = "plate-1893-tongue";
const EMBARGOED = "interview-smuggler";

const READ = "query ($id: ID!) { record(id: $id) { id } }";
const EDIT = "mutation ($id: ID!, $size: String) { updateRecord(id: $id, patch: {size: $size}) { version } }";

let archive;
let issuer;
let plain;
let configured;

before(async () => {
  archive = await openArchive();
  issuer = await startIssuer([RSA, EC]);
  plain = await archive.serve(...issuer.flags);
  const claims = ["--oidc-roles-claim", "realm_access.roles", "--oidc-projects-claim", "projects"];
  configured = await archive.serve(...issuer.flags, ...claims);
});

after(() => Promise.all([archive?.close(), issuer?.stop()]));

const read = (server, token, id = LETTER) => post(server, token, READ, { id });
const sees = async (server, token, id) => (await ask(server, token, READ, { id })).record !== null;

/** Gives "edited", or the code of the refusal. */
async function edit(server, token, id = LETTER) {
  const { data, code } = await post(server, token, EDIT, { id, size: randomUUID() });
  return data?.updateRecord ? "edited" : code;
}

async function ownIssuer(t, keys, options) {
  const own = await startIssuer(keys, options);
  t.after(own.stop);
  return own;
}

for (const key of [RSA, EC]) {
  test(`a token signed with ${key.alg} signs its bearer in`, async () => {
    assert.equal(await edit(plain, await issuer.sign(EDITOR, key)), "edited");
  });
}

test("the audience may be one of several", async () => {
  assert.equal(await edit(plain, await issuer.sign({ ...EDITOR, aud: ["account", AUDIENCE] })), "edited");
});

test("the author of a version is the subject", async () => {
  const token = await issuer.sign({ ...EDITOR, sub: "grace" });
  assert.equal(await edit(plain, token, "tariff-1882"), "edited");
  const { record } = await ask(plain, token, '{ record(id: "tariff-1882") { versions { nodes { version author } } } }');
  assert.equal(record.versions.nodes.find(({ version }) => version === 2).author, "oidc:grace");
});

test("API tokens and anonymous callers work beside it", async () => {
  assert.equal(await edit(plain, plain.token), "edited");
  assert.equal(await sees(plain, undefined, LETTER), true);
  assert.equal(await edit(plain, undefined), "UNAUTHENTICATED");
});

test("a restriction with -mfa needs `mfa` among the token's methods", async () => {
  const restrict = 'mutation { createProject(input: { id: "locked", accessRestriction: PROJECT_MFA }) { id } }';
  await ask(plain, plain.token, restrict);
  const finds = async (claims) =>
    (await ask(plain, await issuer.sign(claims), '{ project(id: "locked") { id } }')).project !== null;
  assert.equal(await finds({ ...EDITOR, amr: ["pwd"] }), false);
  assert.equal(await finds({ amr: ["pwd", "mfa"] }), false);
  assert.equal(await finds({ ...EDITOR, amr: ["pwd", "mfa"] }), true);
});

test("access roles come from their claim", async () => {
  const distribution = { accessUrl: "https://example.org/api", accessRoles: ["api"] };
  const offer =
    'mutation ($all: [DistributionInput!]) { updateDataset(id: "correspondence", patch: { distributions: $all }) { id } }';
  await ask(plain, plain.token, offer, { all: [distribution] });
  const link = async (claims) => {
    const query = '{ dataset(id: "correspondence") { distributions { accessUrl } } }';
    return (await ask(plain, await issuer.sign({ roles: "reader", ...claims }), query)).dataset.distributions[0]
      .accessUrl;
  };
  assert.equal(await link({}), null);
  assert.equal(await link({ access_roles: ["api"] }), distribution.accessUrl);
});

describe("roles and projects", () => {
  const editor = (claims) => issuer.sign({ realm_access: EDITOR, ...claims });
  const editBoth = async (token) => [await edit(configured, token, LETTER), await edit(configured, token, PLATE)];

  test("a caller without a role reads what is public, and may not write", async () => {
    for (const claims of [{}, { roles: ["offline_access"] }]) {
      const token = await issuer.sign(claims);
      assert.equal(await sees(plain, token, LETTER), true);
      assert.equal(await sees(plain, token, EMBARGOED), false);
      assert.equal(await edit(plain, token), "FORBIDDEN");
    }
  });

  test("a reader sees through an embargo, and may not write", async () => {
    const token = await issuer.sign({ roles: "reader" });
    assert.equal(await sees(plain, token, EMBARGOED), true);
    assert.equal(await edit(plain, token), "FORBIDDEN");
  });

  test("the highest of several roles counts", async () => {
    assert.equal(await edit(plain, await issuer.sign({ roles: ["offline_access", "editor", "reader"] })), "edited");
  });

  test("roles come from the configured claim alone", async () => {
    const nested = await editor({ projects: "*" });
    assert.equal(await edit(configured, nested), "edited");
    assert.equal(await edit(plain, nested), "FORBIDDEN");
    assert.equal(await edit(configured, await issuer.sign({ ...EDITOR, projects: "*" })), "FORBIDDEN");
  });

  test("a bound editor is forbidden elsewhere", async () => {
    const token = await editor({ projects: ["letters"] });
    assert.deepEqual(await editBoth(token), ["edited", "FORBIDDEN"]);
    assert.equal(await sees(configured, token, EMBARGOED), false);
  });

  test("a projects claim that is missing or empty means no project", async () => {
    for (const projects of [undefined, []]) {
      const token = await editor({ projects });
      assert.deepEqual(await editBoth(token), ["FORBIDDEN", "FORBIDDEN"]);
      assert.equal(await sees(configured, token, EMBARGOED), false);
    }
  });

  test("* means all projects", async () => {
    const token = await editor({ projects: ["*"] });
    assert.deepEqual(await editBoth(token), ["edited", "edited"]);
    assert.equal(await sees(configured, token, EMBARGOED), true);
  });
});

describe("HTTP 401, and no anonymous answer, for a token", () => {
  const publicPem = Buffer.from(RSA.publicKey.export({ type: "spki", format: "pem" }));
  for (const [fault, make, message] of [
    ["that has expired", () => issuer.sign({ exp: now() - 5 }), /expired/],
    ["that is not valid yet", () => issuer.sign({ nbf: now() + 600 }), /not valid yet/],
    ["with a wrong signature", () => issuer.sign({}, { ...newKey("RS256"), kid: RSA.kid }), /not signed/],
    ["signed by an unknown key", () => issuer.sign({}, newKey("ES256")), /not signed/],
    ["from another issuer", () => issuer.sign({ iss: `${issuer.url}-other` }), /another issuer/],
    ["for another audience", () => issuer.sign({ aud: "other" }), /another audience/],
    ["without exp", () => issuer.sign({ exp: undefined }), /lacks.*exp/],
    ["without aud", () => issuer.sign({ aud: undefined }), /lacks.*aud/],
    ["with alg none", () => new UnsecuredJWT(issuer.claims()).encode(), /unsigned/],
    [
      "signed by HS256 with the public key",
      () => issuer.sign({}, { alg: "HS256", kid: RSA.kid, privateKey: publicPem }),
      /not signed/,
    ],
  ]) {
    test(fault, async () => {
      const { status, code, data, errors } = await read(plain, await make());
      assert.deepEqual([status, code, data ?? null], [401, "UNAUTHENTICATED", null]);
      assert.match(errors[0].message, message);
    });
  }
});

describe("keys", () => {
  test("a new key works without a restart, and the withdrawn one stops", async (t) => {
    const own = await ownIssuer(t, [RSA]);
    const server = await archive.serve(...own.flags);
    const old = await own.sign(EDITOR);
    assert.equal(await edit(server, old), "edited");

    own.keys = [newKey("RS256")];
    const fresh = await own.sign(EDITOR);
    await pollWhile(401, () => read(server, fresh));
    assert.equal(await edit(server, fresh), "edited");
    assert.equal((await read(server, old)).status, 401);
  });

  test("unknown keys make fonds ask at most once a second", async (t) => {
    const own = await ownIssuer(t, [EC]);
    const server = await archive.serve(...own.flags);
    const start = performance.now();
    for (let count = 0; count < 20; count++) {
      assert.equal((await read(server, await own.sign({}, newKey("ES256")))).status, 401);
    }
    const seconds = (performance.now() - start) / 1000;
    const fetches = own.requests.filter((path) => path === "/keys").length;
    assert.ok(fetches >= 1 && fetches <= 1 + seconds, `${fetches} fetches in ${seconds} s`);
  });

  test("--oidc-jwks-url needs no discovery", async (t) => {
    const own = await ownIssuer(t, [EC], { discovery: false });
    const server = await archive.serve(...own.flags, "--oidc-jwks-url", own.jwksUrl);
    assert.equal(await edit(server, await own.sign(EDITOR)), "edited");
    assert.deepEqual(own.requests, ["/keys"]);
  });

  test("an issuer that is down from the start gives its tokens 503 until it is up", async (t) => {
    const own = await ownIssuer(t, [EC]);
    own.isDown = true;
    const server = await archive.serve(...own.flags);
    const token = await own.sign(EDITOR);
    const { status, data } = await read(server, token);
    assert.deepEqual([status, data ?? null], [503, null]);
    assert.equal(await edit(server, server.token), "edited");

    own.isDown = false;
    await pollWhile(503, () => read(server, token));
    assert.equal(await edit(server, token), "edited");
  });
});
