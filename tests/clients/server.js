// Starts the real binary on a demo archive of its own, for any client to test against.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const BINARY = process.env.FONDS_BIN || fileURLToPath(new URL("../../target/debug/fonds", import.meta.url));
const START_SECONDS = 60;
const STOP_SECONDS = 10;

/**
 * @param {...string} flags further flags of `fonds serve`
 * @returns {Promise<{ origin: string, token: string, stop: () => Promise<void> }>} `token` is an admin's
 */
export async function startServer(...flags) {
  // Every setting is also a FONDS_* variable, and one left in the shell must not change what is tested.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("FONDS_")));
  const child = spawn(BINARY, ["serve", "--demo", "--listen", "127.0.0.1:0", ...flags], {
    env,
    stdio: ["ignore", "pipe", "pipe"],
  });
  await once(child, "spawn").catch((cause) => {
    throw new Error(`cannot run ${BINARY}: build it with \`cargo build\`, or set FONDS_BIN`, { cause });
  });
  const closed = once(child, "close");
  const abandon = () => child.kill();
  process.once("exit", abandon);

  async function stop() {
    process.off("exit", abandon);
    child.kill();
    const timer = setTimeout(() => child.kill("SIGKILL"), STOP_SECONDS * 1000);
    await closed;
    clearTimeout(timer);
  }

  let output = "";
  child.stderr.on("data", (chunk) => {
    output += chunk;
  });
  let timer;
  try {
    return await new Promise((resolve, reject) => {
      let origin;
      let token;
      createInterface({ input: child.stdout }).on("line", (line) => {
        output += `${line}\n`;
        origin ??= line.match(/(http:\/\/127\.0\.0\.1:\d+)\/graphiql/)?.[1];
        token ??= line.match(/Admin token: (fonds_\S+)/)?.[1];
        if (origin && token) resolve({ origin, token, stop });
      });
      closed.then(([code, signal]) => reject(new Error(`fonds ended with ${signal ?? code}:\n${output}`)));
      timer = setTimeout(
        () => reject(new Error(`fonds printed no address and token in ${START_SECONDS} s:\n${output}`)),
        START_SECONDS * 1000,
      );
    });
  } catch (error) {
    await stop();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
