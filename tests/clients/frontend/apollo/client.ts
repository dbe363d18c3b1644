import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";

export function connect(uri: string, token?: string): ApolloClient {
  const headers: Record<string, string> = token ? { Authorization: `Bearer ${token}` } : {};
  return new ApolloClient({ link: new HttpLink({ uri, headers }), cache: new InMemoryCache() });
}
