// How the desk's pages grow with ten times the records in one project.

import { figure, ratio, table, typical } from "./report.js";
import { loadStore } from "./store.js";

const PAGES = {
  overview: "",
  "a project": "/entity?id=p0",
  "its form": "/edit?id=p0",
  "its history": "/history?id=p0",
  "a dataset": "/entity?id=d0",
  "a record's form": "/edit?id=r7",
  members: "/members?id=c0-0",
  drafts: "/find?lifecycle=DRAFT",
  "a rare word": "/find?q=zymurgy",
  "selecting all its records": "/bulk?filter.project=p0",
  incomplete: "/incomplete?filter.project=p0",
  batches: "/batches?filter.project=p0",
  proposals: "/proposals",
  duplicates: "/duplicates",
  "unlinked names": "/names",
};

/**
 * Gives a function that loads a page as an editor, over and over for a quarter of a second.
 * @param {import("./processes.js").Server} server
 * @param {string} token
 */
async function signIn({ origin }, token) {
  const body = new URLSearchParams({ _token: token });
  const signedIn = await fetch(`${origin}/desk/sign-in`, { method: "POST", body, redirect: "manual" });
  const headers = { Cookie: String(signedIn.headers.get("set-cookie")?.split(";")[0]) };
  return async (/** @type {string} */ path) => {
    const times = [];
    for (const end = performance.now() + 250; performance.now() < end; ) {
      const start = performance.now();
      const response = await fetch(`${origin}/desk${path}`, { headers, redirect: "manual" });
      await response.arrayBuffer();
      if (!response.ok) throw new Error(`/desk${path} has answered ${response.status}`);
      times.push(performance.now() - start);
    }
    times.sort((a, b) => a - b);
    return { perSecond: times.length * 4, p50: Number(times[times.length >> 1]), p99: Number(times.at(-1)) };
  };
}

/**
 * @param {string[]} engines
 * @param {import("./archive.js").Size} size
 * @param {import("./load.js").Plan} plan
 */
export async function desk(engines, size, plan) {
  const counts = [Math.ceil(size.records / 10), size.records];
  const row = table("The desk: p50 in ms, on one project", [
    "Database",
    "Page",
    ...counts.map((count) => `${figure(count)} records`),
    "Ratio",
    "Ratio for an editor of that project alone",
  ]);
  for (const engine of engines) {
    const both = [];
    for (const records of counts) {
      const store = await loadStore(engine, `desk${records}`, plan.folder, {
        ...size,
        records,
        projects: 1,
        datasets: 5,
        agents: 200,
      });
      const server = await store.start();
      const bound = await store.fonds("token", "create", "--name", "bound", "--role", "editor", "--project", "p0");
      const editors = { ofAll: await signIn(server, store.token), ofOne: await signIn(server, bound.output) };
      both.push({ store, server, editors });
    }
    for (const [name, path] of Object.entries(PAGES)) {
      const cells = [];
      for (const editor of /** @type {const} */ (["ofAll", "ofOne"])) {
        const loads = both.map(({ editors }) => editors[editor]);
        const all = loads.map((load) => ({ load, rounds: /** @type {import("./load.js").Round[]} */ ([]) }));
        // The first round warms up.
        for (let round = 0; round <= plan.rounds; round++)
          for (const { load, rounds } of all) rounds.push(await load(path));
        const [few, many] = all.map(({ rounds }) => rounds.slice(1));
        if (editor === "ofAll") cells.push(typical(few, "p50"), typical(many, "p50"));
        cells.push(ratio(many, few, "p50"));
      }
      row(engine, name, ...cells);
    }
    for (const { store, server } of both) {
      await server.stop();
      await store.drop();
    }
  }
}
