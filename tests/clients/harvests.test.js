// Harvests: one fonds follows another, and sources that are mocked behave as real ones may.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { WITH_CORPUS } from "./contract.js";
import { pollUntil } from "./poll.js";
import { ask, metric, openArchive } from "./server.js";
import { catalogOf, startSource } from "./source.js";

const PRIVATE = "--harvest-private-addresses";

async function open(t) {
  const archive = await openArchive();
  t.after(() => archive.close());
  const query = async (text) => JSON.parse(await archive.run("query", text)).data;
  return Object.assign(archive, {
    query,
    mutate: (field) => query(`mutation { ${field} { __typename } }`),
    harvest: (...words) => archive.run("harvest", ...words),
    lastBatch: () => query("{ batches(last: 1) { nodes { id } } }"),
    async names(list, project) {
      const { it } = await query(`{ it: ${list}(first: 1000, filter: {project: "${project}"}) { nodes { name } } }`);
      return it.nodes.map(({ name }) => name).sort();
    },
  });
}

const runsOn = async (server) =>
  (await ask(server, server.token, "{ harvests { runs(last: 50) { nodes { status message } } } }")).harvests[0].runs
    .nodes;
const lastRun = (server, status) =>
  pollUntil(`a run that has ${status}`, async () => (await runsOn(server)).findLast((run) => run.status === status));

for (const [path, lists, every] of [
  ["/oai?verb=ListRecords&set=project-letters", ["datasets", "records"], "1d"],
  ["/data.json", ["datasets"], "never"],
]) {
  test(`one fonds follows another over ${path}, through changes, an outage and a kill`, async (t) => {
    const [theirs, ours] = await Promise.all([open(t), open(t)]);
    const origin = await theirs.serve("--public-url", "https://archive.example.org");
    const relay = async (url, response) =>
      response.end(await (await fetch(origin.origin + url.pathname + url.search)).text());
    const source = await startSource(t, relay);
    await ours.harvest("add", "peer", source.origin + path, "--most-withdrawn", "50", "--every", every);
    await ours.harvest("run", "peer");
    const first = await ours.names("datasets", "peer");
    assert.ok(first.includes("Correspondence, 1881–1913"), first.join());

    const before = await ours.lastBatch();
    assert.equal(await ours.harvest("run", "peer"), "Nothing has changed.");
    assert.equal(await ours.harvest("run", "peer", "--full"), "Nothing has changed.");
    assert.deepEqual(await ours.lastBatch(), before);

    await theirs.mutate('assignProfile(project: "letters", profile: "basic")');
    await theirs.mutate('createDataset(publish: true, input: {id: "new", project: "letters", title: "A new box"})');
    await theirs.mutate(
      'createRecord(publish: true, input: {dataset: "correspondence", label: {lang: "en", value: "A late letter"}})',
    );
    await theirs.mutate('updateDataset(id: "correspondence", patch: {title: "Letters"})');
    const { dataset: gone } = await theirs.query('{ dataset(id: "guide-books") { name records { nodes { name } } } }');
    await theirs.mutate('tombstone(id: "guide-books", reason: "Returned", cascade: true)');

    source.answer = (_, response) => response.writeHead(502).end("Bad gateway");
    await assert.rejects(ours.harvest("run", "peer"), /status 502/);
    assert.deepEqual(await ours.lastBatch(), before);

    source.answer = () => {};
    const [doomed, asked] = [await ours.serve(PRIVATE), source.requests.length];
    await ask(doomed, ours.token, 'mutation { runHarvest(name: "peer") { id } }');
    await pollUntil("the run to hang", () => source.requests.length > asked);
    await doomed.stop("SIGKILL");
    source.answer = relay;
    const servers = await Promise.all([ours.serve(PRIVATE), ours.serve(PRIVATE)]);
    await pollUntil("the killed run to fail", async () => (await runsOn(servers[0]))[4].status === "FAILED");
    await pollUntil("its successor", async () => (await runsOn(servers[0]))[5]?.status === "SUCCEEDED");
    assert.equal((await runsOn(servers[1])).length, 6);

    const kept = first.filter((name) => ![gone.name, "Correspondence, 1881–1913"].includes(name));
    assert.deepEqual(await ours.names("datasets", "peer"), [...kept, "A new box", "Letters"].sort());
    if (lists.includes("records")) {
      const { it } = await ours.query(
        '{ it: dataset(id: "peer/oai:archive.example.org:correspondence") { records(first: 99) { nodes { name } } } }',
      );
      const { it: original } = await theirs.query(
        '{ it: dataset(id: "correspondence") { records(first: 99) { nodes { name } } } }',
      );
      assert.deepEqual(it.records.nodes, original.records.nodes);
      const all = await ours.names("records", "peer");
      assert.deepEqual(
        gone.records.nodes.filter(({ name }) => all.includes(name)),
        [],
      );
    }
    await pollUntil(
      "the metric",
      async () => (await metric(servers[0], 'harvest_last_success_seconds{harvest="peer"}')) > 0,
    );
    await ours.run("check");
  });
}

test("a file is fetched only if it has changed, and a run can be undone", async (t) => {
  const [archive, modified] = [await open(t), "Mon, 01 Jan 2024 00:00:00 GMT"];
  const source = await startSource(t, (_, response, { headers }) =>
    headers["if-none-match"] === '"1"' && headers["if-modified-since"] === modified
      ? response.writeHead(304).end()
      : response
          .writeHead(200, { ETag: '"1"', "Last-Modified": modified })
          .end("id,title,dataset\ntariff-1882,Ledger,guide-books\n"),
  );
  await archive.harvest(
    "add",
    "shelf",
    `${source.origin.replace("//", "//ida:secret%40@")}/shelf.csv`,
    "--project",
    "letters",
  );
  const printed = await archive.harvest("run", "shelf");
  assert.equal(source.requests[0].headers.authorization, `Basic ${btoa("ida:secret@")}`);
  // Neither a row's id nor its dataset leads it to what is here.
  assert.match(printed, /^1 dataset new, 1 record new\./m);
  const { record } = await archive.query('{ record(id: "letters/tariff-1882") { dataset { id } } }');
  assert.equal(record.dataset.id, "letters/records");
  await archive.run("undo", printed.match(/batch (\d+)/)[1]);
  assert.equal(await archive.harvest("run", "shelf"), "Nothing has changed.");
  assert.doesNotMatch(
    (await archive.harvest("list")) + JSON.stringify(await archive.query("{ harvests { url } }")),
    /secret/,
  );
  await archive.harvest("remove", "shelf");
  assert.equal(await archive.harvest("list"), "");
});

test("a table can be harvested as CSV, as a workbook and as JSON Lines", async (t) => {
  const [theirs, ours] = await Promise.all([open(t), open(t)]);
  const { origin } = await theirs.serve();
  const names = await theirs.names("records", "glaciers");
  for (const format of ["csv", "xlsx"]) {
    await ours.harvest("add", format, `${origin}/export/${format}/glaciers`);
    await ours.harvest("run", format);
    assert.deepEqual(await ours.names("records", format), names);
  }
  const source = await startSource(t, (_, response) =>
    response.end('{"id": "a", "label": "A"}\n{"id": "b", "label": "B"}\n'),
  );
  await ours.harvest("add", "lines", source.origin);
  await ours.harvest("run", "lines");
  assert.deepEqual(await ours.names("records", "lines"), ["A", "B"]);
});

test("withdrawing much, or overwriting an edit, takes a review", async (t) => {
  const archive = await open(t);
  let titles = { a: "A", b: "B", c: "C", d: "D" };
  const source = await startSource(t, (_, response) => response.end(catalogOf(titles)));
  const proposalOfRun = async () => (await archive.harvest("run", "feed")).match(/the proposal (\w+)/)?.[1];
  await archive.harvest("add", "feed", source.origin);
  await archive.harvest("run", "feed");
  titles = { a: "A", b: "B", c: "C" };
  assert.match(await archive.harvest("run", "feed"), /^1 dataset withdrawn/);

  titles = { a: "A" };
  const withdrawal = await proposalOfRun();
  assert.deepEqual(await archive.names("datasets", "feed"), ["A", "B", "C"]);
  titles = { a: "Theirs" };
  await assert.rejects(archive.harvest("run", "feed"), /awaits review/);
  await archive.mutate(`acceptProposal(id: "${withdrawal}")`);

  await archive.mutate('assignProfile(project: "feed", profile: "basic")');
  await archive.mutate('updateDataset(id: "feed/a", patch: {title: "Ours"})');
  const overwriting = await proposalOfRun();
  assert.deepEqual(await archive.names("datasets", "feed"), ["Ours"]);
  await archive.mutate(`rejectProposal(id: "${overwriting}", reason: "Ours is right")`);
  assert.equal(await archive.harvest("run", "feed"), "Nothing has changed.");
});

test("taking over what was imported here, or changing a locked title, takes a review", async (t) => {
  const archive = await open(t);
  const [dataset, source] = [{ identifier: "a", title: "A", accessRestriction: "none" }, await startSource(t)];
  source.answer = (_, response) => response.end(JSON.stringify({ dataset: [dataset] }));
  await archive.run("import", source.origin, "--id", "feed");
  await archive.harvest("add", "feed", source.origin, "--project", "feed");
  for (const [change, reason] of [
    [{ keyword: ["snow"] }, /imported here/],
    [{ keyword: ["ice"] }, undefined],
    [{ title: "B" }, /locked field/],
  ]) {
    Object.assign(dataset, change);
    const id = (await archive.harvest("run", "feed")).match(/the proposal (\w+)/)?.[1];
    assert.equal(Boolean(id), Boolean(reason), JSON.stringify(change));
    if (!reason) continue;
    assert.match((await archive.query(`{ proposal(id: "${id}") { title } }`)).proposal.title, reason);
    await archive.mutate(`acceptProposal(id: "${id}")`);
  }
  assert.deepEqual(await archive.names("datasets", "feed"), ["B"]);
});

test("records of Latimer Core from another registry arrive as a proposal", WITH_CORPUS, async (t) => {
  const archive = await open(t);
  const file = await readFile(
    join(process.env.FONDS_CORPUS, "data/latimer-core/grscicoll-dino_v2a1_isDistinctTRUE.json"),
  );
  const source = await startSource(t, (_, response) => response.end(file));
  const count = async () => (await archive.query("{ collections { totalCount } }")).collections.totalCount;
  const before = await count();
  await archive.harvest("add", "offers", source.origin, "--propose");
  const proposal = (await archive.harvest("run", "offers")).match(/the proposal (\w+)/)[1];
  assert.equal(await count(), before);
  await archive.mutate(`acceptProposal(id: "${proposal}")`);
  assert.ok((await count()) > before);
});

const titled = (title, more = "") =>
  `<record><header><identifier>${title}</identifier></header><metadata><dc><title>${title}</title>${more}</dc></metadata></record>`;

/** A repository with Dublin Core alone and days as datestamps. Each of the pages is the XML of its records. */
function repository(pages, deletedRecord) {
  const troubles = [[503, { "Retry-After": "1" }], [502]];
  return ({ searchParams: asked }, response) => {
    const answer = (body) =>
      response.end(`<OAI-PMH><responseDate>2024-05-06T07:08:09Z</responseDate>${body}</OAI-PMH>`, "latin1");
    if (!asked.has("verb")) return response.writeHead(400, { "Content-Type": "text/html" }).end("<html>Welcome</html>");
    if (asked.get("verb") === "Identify")
      return answer(`<deletedRecord>${deletedRecord}</deletedRecord><granularity>YYYY-MM-DD</granularity>`);
    if (asked.get("verb") === "ListMetadataFormats") return answer("<metadataPrefix>oai_dc</metadataPrefix>");
    const index = Number(asked.get("resumptionToken"));
    if (asked.has("from") || !pages[index]) return answer('<error code="noRecordsMatch"/>');
    if (index === 1 && troubles.length > 0) return response.writeHead(...troubles.shift()).end();
    answer(`${pages[index]}<resumptionToken>${index + 1 < pages.length ? index + 1 : ""}</resumptionToken>`);
  };
}

test("OAI-PMH is read through tokens and waits, by days, and whole where it tells of no deletions", async (t) => {
  const archive = await open(t);
  const source = await startSource(t, repository([titled("A"), titled("B"), titled("C")], "persistent"));
  await archive.harvest("add", "theses", source.origin, "--most-withdrawn", "100");
  await archive.harvest("run", "theses");
  assert.deepEqual(await archive.names("records", "theses"), ["A", "B", "C"]);
  assert.equal(await archive.harvest("run", "theses"), "Nothing has changed.");
  assert.equal(source.requests.at(-1).url.search, "?verb=ListRecords&metadataPrefix=oai_dc&from=2024-05-06");

  source.answer = repository([titled("B"), undefined], "no");
  assert.equal(await archive.harvest("run", "theses"), "Nothing has changed.", "a list that is cut off");
  source.answer = repository([titled("B"), titled("B")], "no");
  await archive.harvest("run", "theses");
  assert.deepEqual(await archive.names("records", "theses"), ["B"]);
});

test("no single record of OAI-PMH stops a harvest, and an undo holds while the same records come", async (t) => {
  const archive = await open(t);
  const source = await startSource(t, repository([titled("A")], "no"));
  await archive.harvest("add", "theses", source.origin);
  await archive.harvest("run", "theses");
  const odd = [
    titled("A", "<type>Dataset</type>"),
    titled("M\xc3\xbchle \xc3"),
    "<record><header><identifier>bare</identifier></header></record>",
    titled("oai:example.org:theses/oai:example.org:A"),
  ];
  source.answer = repository([odd.join("")], "no");
  const printed = await archive.harvest("run", "theses");
  assert.deepEqual(await archive.names("records", "theses"), ["A", "Mühle �"]);
  await archive.run("undo", printed.match(/batch (\d+)/)[1]);
  assert.equal(await archive.harvest("run", "theses"), "Nothing has changed.");
});

test("a server fetches nothing from loopback unless it is allowed, and follows only a few redirects", async (t) => {
  const archive = await open(t);
  const source = await startSource(t, (_, response) => response.writeHead(302, { Location: "/" }).end());
  await assert.rejects(archive.harvest("add", "file", "file:///data.json"), /http:\/\/ or https:\/\//);
  await archive.harvest("add", "inside", source.origin.replace("127.0.0.1", "localhost"));
  const server = await archive.serve();
  assert.match((await lastRun(server, "FAILED")).message, /localhost is no public address/);
  assert.deepEqual(source.requests, []);
  await server.stop();
  await assert.rejects(archive.harvest("run", "inside"), /too many redirects/);
  assert.equal(source.requests.length, 6);
});
