// An OpenID Connect provider on loopback, with no more than a gateway needs: discovery and keys.

import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { SignJWT } from "jose";

export const AUDIENCE = "fonds";

export const now = () => Math.floor(Date.now() / 1000);

/** @param {"RS256" | "ES256"} alg */
export function newKey(alg) {
  const pair =
    alg === "RS256"
      ? generateKeyPairSync("rsa", { modulusLength: 2048 })
      : generateKeyPairSync("ec", { namedCurve: "P-256" });
  return { alg, kid: randomUUID(), ...pair };
}

/**
 * A test may change `keys` and `isDown` at any time. `requests` lists the paths asked for.
 * @param {{ discovery?: boolean, tls?: import("node:https").ServerOptions }} [options]
 */
export async function startIssuer(keys, { discovery = true, tls } = {}) {
  const jwk = ({ alg, kid, publicKey }) => ({ ...publicKey.export({ format: "jwk" }), alg, kid, use: "sig" });

  const server = tls ? createSecureServer(tls) : createServer();
  server.on("request", (request, response) => {
    // It keeps its port while it is down, so that nothing else can answer there.
    if (issuer.isDown) return request.socket.destroy();
    issuer.requests.push(request.url);
    const document = {
      "/realm/.well-known/openid-configuration": discovery && { issuer: issuer.url, jwks_uri: issuer.jwksUrl },
      "/keys": { keys: issuer.keys.map(jwk) },
    }[request.url];
    response.writeHead(document ? 200 : 404, { "Content-Type": "application/json", Connection: "close" });
    response.end(JSON.stringify(document || {}));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `${tls ? "https" : "http"}://127.0.0.1:${server.address().port}`;
  const url = `${origin}/realm`;

  const issuer = {
    url,
    jwksUrl: `${origin}/keys`,
    flags: ["--oidc-issuer", url, "--oidc-audience", AUDIENCE],
    keys,
    isDown: false,
    requests: [],
    /** Valid claims but for `changes`, in which `undefined` leaves one out. */
    claims: (changes) => ({ iss: url, aud: AUDIENCE, sub: "ada", exp: now() + 3600, ...changes }),
    sign: (changes, { alg, kid, privateKey } = issuer.keys[0]) =>
      new SignJWT(issuer.claims(changes)).setProtectedHeader({ alg, kid }).sign(privateKey),
    stop: () => once(server.close(), "close"),
  };
  return issuer;
}
