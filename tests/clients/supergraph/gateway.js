// A gateway over the subgraphs that its arguments name, each as NAME=URL.

import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import { startStandaloneServer } from "@apollo/server/standalone";

// The gateway would otherwise send usage data to Apollo.
process.env.APOLLO_TELEMETRY_DISABLED = "1";

/** @param {{ req: import("node:http").IncomingMessage }} incoming */
async function context({ req }) {
  const { authorization, traceparent, "accept-language": languages, "x-forwarded-for": hops } = req.headers;
  const route = [hops, req.socket.remoteAddress].filter(Boolean).join(", ");
  return { passOn: { authorization, traceparent, "accept-language": languages, "x-forwarded-for": route } };
}

class Subgraph extends RemoteGraphQLDataSource {
  /** @param {import("@apollo/gateway").GraphQLDataSourceProcessOptions} options */
  willSendRequest({ request, context }) {
    // There is no caller while the gateway fetches the schemas.
    for (const [name, value] of Object.entries(context.passOn ?? {})) {
      if (value) request.http?.headers.set(name, value);
    }
  }
}

const subgraphs = process.argv.slice(2).map((argument) => {
  const [name = "", url] = argument.split(/=(.*)/);
  return { name, url };
});
const gateway = new ApolloGateway({
  supergraphSdl: new IntrospectAndCompose({ subgraphs }),
  buildService: ({ url }) => new Subgraph({ url }),
});
const listen = { host: "127.0.0.1", port: Number(process.env.PORT ?? 4000) };
console.log((await startStandaloneServer(new ApolloServer({ gateway }), { listen, context })).url);
