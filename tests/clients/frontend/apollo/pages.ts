import { graphql } from "./gql/index.js";

export const CollectionPage = graphql(`
  query CollectionPage($id: ID!) {
    collection(id: $id) {
      id
      name
      ancestors { id name }
      frozenVersion { id name }
      memberships { nodes { memberId index role entity { id entityId name summary } } }
    }
  }
`);

export const RecordDetails = graphql(`
  query RecordDetails($id: ID!, $collection: ID!) {
    viewer { name role }
    record(id: $id) {
      id
      name
      version
      ancestors { id name }
      permissions { canUpdate }
      versions { nodes { version entityVersion { id name version } } }
    }
    collection(id: $collection) {
      id
      neighbors(of: $id) { previous { memberId index } next { memberId index } }
    }
  }
`);

export const EditRecord = graphql(`
  mutation EditRecord($id: ID!, $patch: RecordPatch!) {
    updateRecord(id: $id, patch: $patch) { id name version }
  }
`);
