import type { ApolloClient } from "@apollo/client";
import type { RecordFilter } from "./gql/graphql.js";
import { graphql } from "./gql/index.js";

const RecordPage = graphql(`
  query RecordPage($filter: RecordFilter, $after: String) {
    records(first: 3, after: $after, filter: $filter, orderBy: { field: DATE }) {
      totalCount
      pageInfo { hasNextPage endCursor }
      nodes { id name summary dating { text } }
    }
  }
`);

/** Gives one page each time that it is asked, as for a button "More". */
export async function* recordPages(client: ApolloClient, filter: RecordFilter) {
  let after: string | null | undefined;
  while (true) {
    const { data } = await client.query({ query: RecordPage, variables: { filter, after } });
    if (!data) return;
    yield data.records;
    if (!data.records.pageInfo.hasNextPage) return;
    after = data.records.pageInfo.endCursor;
  }
}
