// The operations that outside programs rely on, from the folder that FONDS_CORPUS names.

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { parse, print, separateOperations } from "graphql";

const CORPUS = process.env.FONDS_CORPUS;

/** The options of a test that needs the contract. */
export const WITH_CORPUS = { skip: !CORPUS && "FONDS_CORPUS is not set" };

/** @returns {Promise<Map<string, string>>} the text of each operation, by its name */
export async function readContract(file = "contract.graphql") {
  const operations = separateOperations(parse(await readFile(join(CORPUS, file), "utf8")));
  return new Map(Object.entries(operations).map(([name, document]) => [name, print(document)]));
}
