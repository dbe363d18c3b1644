// Debian's nginx on loopback, as a proxy in front of a server.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pollUntil } from "./poll.js";

/** nginx cannot be told to take any free port. */
async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/**
 * A proxy that lasts as long as the test.
 * @param {import("node:test").TestContext} t
 * @param {{ origin: string }} server
 * @param {number} readSeconds how long the server may be silent before its connection is cut
 * @returns {Promise<{ origin: string }>}
 */
export async function startNginx(t, server, readSeconds) {
  const [folder, port] = [await mkdtemp(join(tmpdir(), "fonds-nginx-")), await freePort()];
  const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((use) => `${use}_temp_path ${use};`);
  const settings = `
    daemon off;
    master_process off;
    pid nginx.pid;
    events {}
    http {
      access_log off;
      ${scratch.join(" ")}
      server {
        listen 127.0.0.1:${port};
        location / {
          proxy_pass ${server.origin};
          proxy_http_version 1.1;
          proxy_set_header Upgrade $http_upgrade;
          proxy_set_header Connection $http_connection;
          proxy_read_timeout ${readSeconds}s;
        }
      }
    }`;
  await writeFile(join(folder, "nginx.conf"), settings);
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const nginx = spawn("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "error.log"], { env, stdio: "inherit" });
  await once(nginx, "spawn");
  const closed = once(nginx, "close");
  t.after(async () => {
    nginx.kill();
    await closed;
    await rm(folder, { recursive: true });
  });
  const origin = `http://127.0.0.1:${port}`;
  await pollUntil("nginx", () => fetch(`${origin}/health/live`).catch(() => undefined));
  return { origin };
}
