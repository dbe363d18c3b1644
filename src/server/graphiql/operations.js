// Finds the operations in the text of a GraphQL document, which need not be valid.

/** @typedef {{ kind: string, name: string, text: string }} Operation */

// Comments and strings are tokens of their own, so that a brace inside one is not counted.
const TOKEN = /#.*|"""(?:\\"""|[\s\S])*?"""|"(?:\\.|[^"\\\n])*"|\.\.\.|\w+|[{}()@]/g;

/**
 * Cuts a document into its definitions, each with the comments above it.
 * @param {string} source
 * @returns {{ tokens: string[], text: string }[]}
 */
function definitionsIn(source) {
  const definitions = [];
  let tokens = [];
  let start = 0;
  let depth = 0;
  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    if (!/^[#"]/.test(token)) tokens.push(token);
    if (token === "{" || token === "(") depth += 1;
    if (token === "}" || token === ")") depth -= 1;
    if (token === "}" && depth === 0) {
      definitions.push({ tokens, text: source.slice(start, index + 1).trim() });
      tokens = [];
      start = index + 1;
    }
  }
  return definitions;
}

/**
 * The operations of a document, each with the fragments that it needs to run alone. A name may be empty.
 * @param {string} source
 * @returns {Operation[]}
 */
export function operationsIn(source) {
  const definitions = definitionsIn(source);
  const fragments = new Map(
    definitions.filter(({ tokens }) => tokens[0] === "fragment").map((it) => [it.tokens[1], it]),
  );
  return definitions.flatMap((operation) => {
    const [kind = "", second = ""] = operation.tokens[0] === "{" ? ["query"] : operation.tokens;
    if (!["query", "mutation", "subscription"].includes(kind)) return [];
    const name = /^\w/.test(second) ? second : "";
    // A set visits what is added while it is walked, which finds the fragments of fragments.
    const needed = new Set([operation]);
    for (const { tokens } of needed) {
      for (const [at, token] of tokens.entries()) {
        const fragment = token === "..." && fragments.get(tokens[at + 1]);
        if (fragment) needed.add(fragment);
      }
    }
    return [{ kind, name, text: `${[...needed].map(({ text }) => text).join("\n\n")}\n` }];
  });
}
