import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { after, before, describe, test } from "node:test";
import { UnsecuredJWT } from "jose";
import { AUDIENCE, newKey, now, startIssuer } from "./issuer.js";
import { pollWhile } from "./poll.js";
import { ask, bearer, launch, logged, openArchive, outcomeOf, post } from "./server.js";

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

describe("the names of roles", () => {
  const ADMIN_ONLY = 'mutation { erasePerson(id: "nobody", reason: "Asked") { id } }';
  /** The role that a token with these claims has, told by what it may do. */
  async function roleOf(server, claims) {
    const token = await issuer.sign(claims);
    if ((await post(server, token, ADMIN_ONLY)).code === "NOT_FOUND") return "admin";
    if ((await edit(server, token)) === "edited") return "editor";
    return (await sees(server, token, EMBARGOED)) ? "reader" : "none";
  }

  test("are whole and exact, in a list or alone", async () => {
    assert.equal(await roleOf(plain, { roles: ["admin"] }), "admin");
    for (const name of ["Wiki Admin", "wiki admin", "Admin", " admin", "photo editor", "READER"]) {
      for (const roles of [[name], name]) assert.equal(await roleOf(plain, { roles }), "none", JSON.stringify(roles));
    }
  });

  test("have spaces between them in the claim `scope`", async () => {
    const server = await archive.serve(...issuer.flags, "--oidc-roles-claim", "scope");
    assert.equal(await roleOf(server, { scope: "openid editor profile" }), "editor");
    assert.equal(await roleOf(server, { scope: ["wiki admin"] }), "none");
  });

  test("can be the provider's own, and then no others count", async () => {
    const names = ["admin=Archive Admin;editor=cn=staff,ou=groups", "editor=Volunteers", "reader=admin"];
    const server = await archive.serve(...issuer.flags, ...names.flatMap((name) => ["--oidc-role-names", name]));
    for (const [roles, expected] of [
      [["Volunteers", "Archive Admin"], "admin"],
      ["Archive Admin", "admin"],
      [["cn=staff,ou=groups"], "editor"],
      [["Volunteers"], "editor"],
      [["admin"], "reader"],
      [["editor", "archive admin", "Archive"], "none"],
    ]) {
      assert.equal(await roleOf(server, { roles }), expected, JSON.stringify(roles));
    }
  });

  test("must each be given with a role", async () => {
    for (const name of ["Archive Admin", "Archive Admin=admin", "admin="]) {
      const { status, stderr } = await outcomeOf(launch(["serve", ...issuer.flags, "--oidc-role-names", name]));
      assert.equal(status, 2);
      assert.match(stderr, /give reader=NAME/);
    }
  });

  test("are found under a client id with dots, and under no other client", async () => {
    const server = await archive.serve(
      ...issuer.flags,
      "--oidc-roles-claim",
      "resource_access.org.example.fonds.roles",
    );
    const admin = { roles: ["admin"] };
    const others = { org: admin, "org.example": admin, "org.example.fonds.roles": admin };
    assert.equal(await roleOf(server, { resource_access: { ...others, "org.example.fonds": EDITOR } }), "editor");
    assert.equal(await roleOf(server, { resource_access: others }), "none");
    assert.equal(await roleOf(server, { "resource_access.org.example.fonds.roles": "reader" }), "reader");
  });
});

test("an issuer that differs by a closing slash is named in the answer and in the log", async () => {
  const server = await archive.serve("--oidc-issuer", `${issuer.url}/`, "--oidc-audience", AUDIENCE);
  const { status, errors } = await read(server, await issuer.sign());
  assert.equal(status, 401);
  assert.ok(errors[0].message.includes(`"${issuer.url}", and --oidc-issuer is "${issuer.url}/"`), errors[0].message);
  await logged(server, (line) => JSON.stringify(line).includes(`calls itself \`${issuer.url}\``));
});

describe("--hide-emails, with authors that were stored without it", () => {
  let hiding;
  let reader;
  const AUTHORS = ["oidc:ada@example.org", "grace@example.org"];

  before(async () => {
    const tokens = [
      await issuer.sign({ ...EDITOR, sub: "ada@example.org" }),
      await archive.createToken(AUTHORS[1], "editor"),
    ];
    for (const [index, token] of tokens.entries()) {
      const create = (id, more = "") =>
        `${id}: createCollection(input: {id: "${id}${index}", name: "Picks" ${more}}, publish: true) { id }`;
      const writes = `mutation {
        ${create("made")} ${create("gone")} ${create("owned", `ownership: "${AUTHORS[index]}"`)}
        tombstone(id: "gone${index}", reason: "Withdrawn") { id }
        createRecord(input: {id: "note${index}", dataset: "glass-plates"}) { id }
      }`;
      await ask(plain, token, writes);
      await ask(plain, plain.token, `mutation { updateCollection(id: "made${index}", patch: {name: "Later"}) { id } }`);
    }
    [hiding, reader] = [await archive.serve(...issuer.flags, "--hide-emails"), await issuer.sign({ roles: "reader" })];
  });

  const graphql = (query) => `/graphql?query=${encodeURIComponent(query)}`;
  const textAt = async (server, path, token) => (await fetch(server.origin + path, { headers: bearer(token) })).text();

  /** @type {[string, (index: number) => string][]} */
  const places = [
    ["an earlier version", (n) => graphql(`{ entity(id: "made${n}") { versions { nodes { author } } } }`)],
    ["a tombstone", (n) => graphql(`{ entity(id: "gone${n}") { tombstone { agent } } }`)],
    ["a tombstone's export", (n) => `/export/opends/gone${n}`],
    ["the maker in the RDA API", (n) => `/v1/collections/made${n}`],
    ["the maker in an export", (n) => `/export/rda/made${n}`],
    ["a given ownership", (n) => graphql(`{ collection(id: "owned${n}") { ownership versions { nodes { diff } } } }`)],
    ["a list of the RDA API", () => "/v1/collections"],
    [
      "the change feed",
      () => graphql("{ changes(first: 1000) { nodes { entity { versions { nodes { author } } } } } }"),
    ],
  ];
  for (const [place, pathOf] of places) {
    test(`hides them in ${place}`, async () => {
      for (const [index, author] of AUTHORS.entries()) {
        const hidden = await textAt(hiding, pathOf(index));
        assert.doesNotMatch(hidden, /(ada|grace)@/);
        assert.match(hidden, /\(hidden\)/);
        assert.ok((await textAt(hiding, pathOf(index), reader)).includes(author));
        assert.ok((await textAt(plain, pathOf(index))).includes(author));
      }
    });
  }

  test("leaves other names as they are", async () => {
    const { entity } = await ask(hiding, undefined, '{ entity(id: "made0") { versions { nodes { author } } } }');
    assert.deepEqual(entity.versions.nodes, [{ author: "(hidden)" }, { author: "admin" }]);
  });

  test("lets no filter confirm them", async () => {
    const query = "query ($names: [String!]) { collections(filter: {ownership: $names}) { nodes { id } } }";
    const found = async (token, ...names) =>
      (await ask(hiding, token, query, { names })).collections.nodes.map(({ id }) => id).sort();
    assert.deepEqual(await found(reader, AUTHORS[0]), ["made0", "owned0"]);
    assert.deepEqual(await found(undefined, AUTHORS[0]), []);
    const ofProject = await found(reader, "letters");
    assert.notDeepEqual(ofProject, []);
    assert.deepEqual(await found(undefined, "letters", ...AUTHORS), ofProject);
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
    [
      "for another audience",
      () => issuer.sign({ aud: "other" }),
      /another audience.*"other".*--oidc-audience is "fonds"/,
    ],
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
