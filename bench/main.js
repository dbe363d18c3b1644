// Generates an archive, loads it, and prints what each part of the benchmark measures.

import { mkdtemp, rm } from "node:fs/promises";
import { availableParallelism, cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { againstPeer } from "./against-peer.js";
import { writeArchive } from "./archive.js";
import { againstBaseline } from "./baseline.js";
import { breadth } from "./breadth.js";
import { crowd } from "./crowd.js";
import { desk } from "./desk.js";
import { growth } from "./growth.js";
import { imports } from "./imports.js";
import { members } from "./members.js";
import { figure } from "./report.js";
import { review } from "./review.js";
import { createStore } from "./store.js";
import { transfer } from "./transfer.js";
import { workbook } from "./workbook.js";

const DEFAULTS = {
  records: "1000000",
  datasets: "1000",
  projects: "200",
  agents: "10000",
  seed: "1",
  rounds: "3",
  seconds: "6",
  connections: "16",
  databases: "postgres,sqlite",
  parts: "transfer,peer,growth,breadth,crowd,imports,members,workbook,review,desk",
  baseline: "",
};

const options = Object.fromEntries(
  Object.keys(DEFAULTS).map((name) => [name, /** @type {const} */ ({ type: "string" })]),
);
const { values } = parseArgs({ options: { ...options, help: { type: "boolean" } } });
if (values.help) {
  console.log(
    Object.entries(DEFAULTS)
      .map(([name, value]) => `--${name} ${value || "PATH"}`)
      .join("\n"),
  );
  process.exit(0);
}
const given = { ...DEFAULTS, ...values };

/** @param {keyof DEFAULTS} name */
function number(name) {
  const value = Number(given[name]);
  if (!Number.isInteger(value) || value < 1)
    throw new Error(`--${name} is ${given[name]}: give a whole number above 0`);
  return value;
}

/** @param {"databases" | "parts"} name */
function choices(name) {
  const chosen = given[name].split(",");
  if (!chosen.every((one) => DEFAULTS[name].split(",").includes(one)))
    throw new Error(`--${name} takes ${DEFAULTS[name]}`);
  return chosen;
}

const [engines, parts] = [choices("databases"), given.baseline ? [] : choices("parts")];
const size = {
  seed: number("seed"),
  projects: number("projects"),
  datasets: number("datasets"),
  records: number("records"),
  agents: number("agents"),
};
const folder = await mkdtemp(join(tmpdir(), "fonds-bench-"));
const plan = { folder, rounds: number("rounds"), seconds: number("seconds"), connections: number("connections") };

/**
 * @param {string} name
 * @param {import("./archive.js").Size} wanted
 */
async function load(name, wanted) {
  const all = [];
  await writeArchive(wanted, join(folder, name));
  for (const engine of engines) {
    const store = await createStore(engine, name, folder);
    const imported = await store.fonds("import", join(folder, name));
    console.error(`${figure(wanted.records)} records are in ${engine} after ${figure(imported.seconds)} s`);
    await store.settle();
    all.push({ store, imported, size: wanted });
  }
  return all;
}

try {
  console.log(
    `${availableParallelism()} cores of ${cpus()[0]?.model}, ${figure(totalmem() / 2 ** 30)} GiB; ${JSON.stringify(size)}`,
  );
  if (given.baseline) await againstBaseline(given.baseline, engines, size, plan);
  const needsTenth = parts.includes("transfer") || parts.includes("growth");
  const smalls = needsTenth ? await load("small", { ...size, records: Math.ceil(size.records / 10) }) : [];
  const larges = needsTenth || parts.includes("peer") || parts.includes("crowd") ? await load("large", size) : [];
  const pairs = larges.flatMap((large, index) => smalls.slice(index, index + 1).map((small) => ({ small, large })));
  if (parts.includes("transfer")) await transfer(pairs, folder);
  const stores = larges.map(({ store }) => store);
  if (parts.includes("peer")) await againstPeer(stores, size, plan);
  if (parts.includes("growth")) await growth(pairs, plan);
  if (parts.includes("breadth")) await breadth(engines, size, plan);
  if (parts.includes("crowd")) await crowd(stores, size, plan);
  if (parts.includes("imports")) await imports(engines, size, folder);
  if (parts.includes("members")) await members(engines, size.records / 1_000_000, plan);
  if (parts.includes("workbook")) await workbook(engines, Math.ceil(size.records / 5), size.seed, folder);
  if (parts.includes("review")) await review(engines, { ...size, records: Math.ceil(size.records / 10) }, folder);
  if (parts.includes("desk")) await desk(engines, { ...size, records: Math.ceil(size.records / 10) }, plan);
} catch (error) {
  console.error(error);
  process.exitCode = 1;
} finally {
  await rm(folder, { recursive: true });
  // This also stops the servers that a failure has left.
  process.exit();
}
