// Runs a peer with a worker for each core, as fonds has a thread for each.

import cluster from "node:cluster";
import { availableParallelism } from "node:os";
import pg from "pg";

const WORKERS = availableParallelism();
/** For all workers together: the most that a server of fonds opens. */
const CONNECTIONS = 19;

/**
 * Prints the address once all workers listen. The process's argument names the database.
 * @param {(pool: pg.Pool, address: { host: string, port: number }) => Promise<unknown>} listen starts one worker's server
 */
export async function serveOnAllCores(listen) {
  const host = "127.0.0.1";
  if (cluster.isWorker) {
    // Idle connections stay open, so that their prepared statements last from one round to the next.
    const [connectionString, max] = [process.argv[2], Math.ceil(CONNECTIONS / WORKERS)];
    // The workers of a cluster all get the same free port.
    await listen(new pg.Pool({ connectionString, max, idleTimeoutMillis: 0 }), { host, port: 0 });
    return;
  }
  let listening = 0;
  cluster.on("listening", (_, { port }) => {
    if (++listening === WORKERS) console.log(`http://${host}:${port}`);
  });
  // A peer that has lost a worker must not be measured.
  cluster.on("exit", () => process.exit(1));
  for (let count = 0; count < WORKERS; count++) cluster.fork();
}
