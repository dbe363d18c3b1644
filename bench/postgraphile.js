// PostGraphile, on the database that its argument names.

import { createServer } from "node:http";
import { serveOnAllCores } from "./cluster.js";

await serveOnAllCores(async (pool, address) => {
  // Only the workers load these, so that they do not add to the memory of the primary process.
  const { postgraphile } = await import("postgraphile");
  const { makePgService } = await import("postgraphile/adaptors/pg");
  const { grafserv } = await import("postgraphile/grafserv/node");
  const { PostGraphileAmberPreset } = await import("postgraphile/presets/amber");

  const service = postgraphile({
    extends: [PostGraphileAmberPreset],
    pgServices: [makePgService({ pool, schemas: ["public"], pubsub: false })],
    grafserv: { graphiql: false, websockets: false },
  });
  await service.getSchema();
  const server = createServer();
  await service.createServ(grafserv).addTo(server);
  server.listen(address);
});
