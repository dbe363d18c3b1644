import { graphql } from "relay-runtime";

export const CollectionPage = graphql`
  query pagesCollectionQuery($id: ID!) {
    collection(id: $id) {
      id
      name
      ancestors { id name }
      frozenVersion { id name }
      memberships { nodes { memberId index role entity { id entityId name summary } } }
    }
  }
`;

export const RecordDetails = graphql`
  query pagesRecordQuery($id: ID!, $collection: ID!) {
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
`;

export const Heading = graphql`
  fragment pagesHeading on Entity @refetchable(queryName: "pagesHeadingQuery") {
    name
    summary
  }
`;
