// A subgraph that keeps notes on records. It knows no more of fonds than the keys.

import { ApolloServer } from "@apollo/server";
import { startStandaloneServer } from "@apollo/server/standalone";
import { buildSubgraphSchema } from "@apollo/subgraph";
import { parse } from "graphql";

const typeDefs = parse(`
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key"])

  type Query {
    notes: [Note!]!
  }

  type Note {
    text: String!
    record: Record
    project: Project
  }

  type Record @key(fields: "id") {
    id: ID!
    notes: [Note!]!
  }

  type Project @key(fields: "shortcode", resolvable: false) {
    shortcode: String
  }
`);

const notes = [
  { text: "The ink has faded.", record: { id: "letter-1888-avalanche" }, project: { shortcode: "0A01" } },
  { text: "The tape hums.", record: { id: "interview-smuggler" }, project: { shortcode: "0A03" } },
];

const resolvers = {
  Query: { notes: () => notes },
  Record: {
    /** @param {{ id: string }} record */
    notes: (record) => notes.filter((note) => note.record.id === record.id),
  },
};

const server = new ApolloServer({ schema: buildSubgraphSchema({ typeDefs, resolvers }) });
const listen = { host: "127.0.0.1", port: Number(process.env.PORT ?? 4001) };
console.log((await startStandaloneServer(server, { listen })).url);
