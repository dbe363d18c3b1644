// Mercurius on Fastify, on the database that its argument names.

import { serveOnAllCores } from "./cluster.js";
import { handWritten } from "./mercurius-schema.js";

await serveOnAllCores(async (pool, address) => {
  // Only the workers load these, so that they do not add to the memory of the primary process.
  const { fastify } = await import("fastify");
  const { default: mercurius } = await import("mercurius");

  // Otherwise PostgreSQL plans a statement that takes an array anew for each call.
  pool.options.options = "-c plan_cache_mode=force_generic_plan";
  const server = fastify({ logger: false });
  // graphql-jit compiles a query once it has been seen this many times.
  await server.register(mercurius, { ...handWritten(pool), jit: 1 });
  await server.listen(address);
});
