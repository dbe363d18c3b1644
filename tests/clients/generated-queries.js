// Queries drawn from the schema. Each starts at many entities, and fans out from there.

import { getNamedType, getNullableType, isAbstractType, isLeafType, isListType, isRequiredArgument } from "graphql";
import { times } from "./invented.js";

const SIZES = [10, 98, 1000];
const COPIES = [1, 1, 1, 10];

/**
 * @param {import("graphql").GraphQLSchema} schema
 * @param {() => number} fraction from 0 to below 1
 */
export function queriesFrom(schema, fraction) {
  const pick = (options) => options[Math.floor(fraction() * options.length)];
  const isConnection = (field) => getNamedType(field.type).name.endsWith("Connection");
  const isLeaf = (field) => isLeafType(getNamedType(field.type));
  const fieldsOf = (type) => Object.values(type.getFields()).filter((field) => !field.args.some(isRequiredArgument));
  let aliases = 0;

  function call(field, depth) {
    const size = field.args.some(({ name }) => name === "first") ? `(first: ${pick(SIZES)})` : "";
    return `${field.name}${size} ${isLeaf(field) ? "" : selection(getNamedType(field.type), depth - 1)}`;
  }

  /** One way onwards, and at its end several fields, some of them many times. */
  function selection(type, depth) {
    if (isAbstractType(type)) {
      const kinds = schema.getPossibleTypes(type).filter(({ name }) => ["Record", "Dataset", "Person"].includes(name));
      return `{ ${kinds.map((kind) => `... on ${kind.name} ${selection(kind, Math.min(depth, 1))}`).join(" ")} }`;
    }
    const fields = fieldsOf(type);
    const lists = fields.filter((field) => isListType(getNullableType(field.type)));
    const onwards = type.name.endsWith("Connection") ? lists : fields.filter((field) => !isLeaf(field));
    if (depth > 1 && onwards.length > 0) {
      const hubs = onwards.filter((field) =>
        ["Dataset", "Project", "RecordConnection"].includes(getNamedType(field.type).name),
      );
      return `{ ${call(pick(hubs.length > 0 && fraction() < 0.7 ? hubs : onwards), depth)} }`;
    }
    const last = fields.filter((field) => depth > 0 || isLeaf(field));
    if (last.length === 0) return "{ __typename }";
    const repeat = (field) => times(depth > 0 ? pick(COPIES) : 1, () => `a${aliases++}: ${call(field, 1)}`);
    return `{ ${times(depth > 0 ? pick([1, 3, 6]) : 1, () => pick(last))
      .flatMap(repeat)
      .join(" ")} }`;
  }

  const roots = fieldsOf(schema.getQueryType()).filter(isConnection);
  return () => {
    aliases = 0;
    const root = fraction() < 0.6 ? roots.find(({ name }) => name === "records") : pick(roots);
    return `{ ${root.name}(first: 1000) ${selection(getNamedType(root.type), pick([2, 3, 5, 5, 6]))} }`;
  };
}
