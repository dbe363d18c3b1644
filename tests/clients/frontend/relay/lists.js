import { graphql } from "relay-runtime";

export const UmbrellaProjectList = graphql`
  fragment listsUmbrellaProject on UmbrellaProject
  @refetchable(queryName: "listsUmbrellaProjectQuery")
  @argumentDefinitions(first: { type: "Int" }, after: { type: "String" }) {
    projects(first: $first, after: $after) @connection(key: "listsUmbrellaProject_projects") {
      edges { node { name } }
    }
  }
`;

export const ProjectList = graphql`
  fragment listsProject on Project
  @refetchable(queryName: "listsProjectQuery")
  @argumentDefinitions(first: { type: "Int" }, after: { type: "String" }) {
    records(first: $first, after: $after) @connection(key: "listsProject_records") {
      edges { node { name } }
    }
  }
`;

export const DatasetList = graphql`
  fragment listsDataset on Dataset
  @refetchable(queryName: "listsDatasetQuery")
  @argumentDefinitions(first: { type: "Int" }, after: { type: "String" }) {
    records(first: $first, after: $after) @connection(key: "listsDataset_records") {
      edges { node { name } }
    }
  }
`;

export const CollectionList = graphql`
  fragment listsCollection on Collection
  @refetchable(queryName: "listsCollectionQuery")
  @argumentDefinitions(first: { type: "Int" }, after: { type: "String" }) {
    memberships(first: $first, after: $after) @connection(key: "listsCollection_memberships") {
      edges { node { memberId index } }
    }
  }
`;

export const RecordList = graphql`
  fragment listsRecord on Record
  @refetchable(queryName: "listsRecordQuery")
  @argumentDefinitions(first: { type: "Int" }, after: { type: "String" }) {
    collections(first: $first, after: $after) @connection(key: "listsRecord_collections") {
      edges { node { name } }
    }
  }
`;

export const PersonList = graphql`
  fragment listsPerson on Person
  @refetchable(queryName: "listsPersonQuery")
  @argumentDefinitions(first: { type: "Int" }, after: { type: "String" }) {
    records(first: $first, after: $after) @connection(key: "listsPerson_records") {
      edges { node { name } }
    }
  }
`;

export const OrganizationList = graphql`
  fragment listsOrganization on Organization
  @refetchable(queryName: "listsOrganizationQuery")
  @argumentDefinitions(first: { type: "Int" }, after: { type: "String" }) {
    projects(first: $first, after: $after) @connection(key: "listsOrganization_projects") {
      edges { node { name } }
    }
  }
`;
