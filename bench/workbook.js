// The import of a workbook against that of the same table as CSV.

import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { randomBelow, WORDS } from "./archive.js";
import { figure, table, times } from "./report.js";
import { createStore } from "./store.js";

/**
 * @param {number} rows
 * @param {number} seed
 */
function inventory(rows, seed) {
  const below = randomBelow(seed);
  const words = (/** @type {number} */ count) => Array.from({ length: count }, () => WORDS[below(WORDS.length)]);
  const lines = Array.from({ length: rows }, (_, index) => [
    String(index).padStart(7, "0"),
    `${words(3).join(" ")} ${index}`,
    words(12).join(" "),
    `${["", "ca. "][below(2)]}${1700 + below(300)}`,
    ...words(1),
    words(2).join("|"),
    `A ${below(900)}/${index}`,
    `${1 + below(400)} leaves`,
  ]);
  const header = ["id", "Title", "Description", "Date", "Place", "Keywords", "Shelf mark", "Extent"];
  return [header, ...lines].map((cells) => `${cells.join(",")}\n`).join("");
}

/**
 * @param {string[]} engines
 * @param {number} rows
 * @param {number} seed
 * @param {string} folder
 */
export async function workbook(engines, rows, seed, folder) {
  const row = table(`A workbook of ${figure(rows)} rows`, [
    "Database",
    "CSV: s, MB",
    "Workbook: s, MB",
    "Time",
    "Its export: s, MB",
  ]);
  const [csv, xlsx] = [join(folder, "inventory.csv"), join(folder, "inventory.xlsx")];
  await writeFile(csv, inventory(rows, seed));
  const cost = (/** @type {{ seconds: number, megabytes: number }} */ { seconds, megabytes }) =>
    `${figure(seconds)}, ${figure(megabytes)}`;
  for (const engine of engines) {
    const first = await createStore(engine, "from_csv", folder);
    const fromCsv = await first.fonds("import", csv);
    const exported = await first.fonds("export", "--format", "xlsx", "--output", xlsx);
    await first.settle();
    const second = await createStore(engine, "from_xlsx", folder);
    const fromXlsx = await second.fonds("import", xlsx);
    const { output } = await second.fonds("query", "{ records { totalCount } }");
    if (JSON.parse(output).data.records.totalCount !== rows) throw new Error(`the workbook gave ${output}`);
    await Promise.all([first.drop(), second.drop()]);
    row(engine, cost(fromCsv), cost(fromXlsx), times(fromXlsx.seconds / fromCsv.seconds), cost(exported));
  }
}
