// Proposing, accepting and undoing an import, against the import itself.

import { rm } from "node:fs/promises";
import { join } from "node:path";
import { writeArchive } from "./archive.js";
import { figure, table, times } from "./report.js";
import { createStore } from "./store.js";

/**
 * @param {string[]} engines
 * @param {import("./archive.js").Size} size
 * @param {string} folder
 */
export async function review(engines, size, folder) {
  const archive = join(folder, "review");
  await writeArchive(size, archive);
  const row = table(`Review and undo of ${figure(size.records)} records`, ["Database", "Step", "s", "MB", "Time"]);
  for (const engine of engines) {
    const [direct, reviewed] = [
      await createStore(engine, "direct", folder),
      await createStore(engine, "reviewed", folder),
    ];
    const imported = await direct.fonds("import", archive, "--json");
    const undone = await direct.fonds("undo", JSON.parse(imported.output).batch);
    const proposed = await reviewed.fonds("import", archive, "--json", "--propose");
    const accept = `mutation { acceptProposal(id: "${JSON.parse(proposed.output).proposal}") { id } }`;
    const accepted = await reviewed.fonds("query", accept);
    const steps = { importing: imported, proposing: proposed, accepting: accepted, undoing: undone };
    for (const [step, { seconds, megabytes }] of Object.entries(steps)) {
      row(engine, step, figure(seconds), figure(megabytes), times(seconds / imported.seconds));
    }
    await Promise.all([direct.drop(), reviewed.drop()]);
  }
  await rm(archive, { recursive: true });
}
