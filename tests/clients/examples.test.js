import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { describe, test } from "node:test";
import { followIn, reasonToSkip } from "./examples.js";
import { PAGES, parsePage } from "./manual.js";
import { openShell } from "./shell.js";

describe("the manual's examples", { concurrency: 2 }, () => {
  for (const { path, blocks } of PAGES.filter((page) => page.blocks.length > 0)) {
    test(path, { concurrency: 1 }, async (t) => {
      const follow = followIn(await openShell(t), blocks);
      for (const block of blocks) {
        await t.test(`${path}:${block.line}`, { skip: reasonToSkip(block) }, () => follow(block));
      }
    });
  }
});

/** Each block is given as its first line and its text. */
async function followAll(t, ...given) {
  const markdown = given.map(([info, text]) => `\`\`\`${info}\n${text}\n\`\`\`\n`).join("\n");
  const { blocks } = parsePage("page.md", markdown);
  const follow = followIn(await openShell(t), blocks);
  for (const block of blocks) await follow(block);
}

test("shown text has both streams in their order, and shown JSON only standard output", async (t) => {
  const script = ["sh", "echo 1 >&2; echo 2; echo 3 >&2"];
  await followAll(t, script, ["text output", "1\n2\n3"], script, ["json output", "2"]);
});

describe("an example fails", { concurrency: 2 }, () => {
  const echo = ["sh", `echo '{"a": "one", "b": 2}'`];
  for (const [when, message, ...blocks] of [
    ["without a mark", /needs a mark/, ["json", "{}"]],
    ["if it is not run, and gives no reason", /needs a mark/, ["sh not-run", "true"]],
    ["if any command does", /exit status is 1/, ["sh", "false | cat\ntrue"]],
    ["if it should fail, and does not", /exit status is 0/, ["sh fails", "true"]],
    ["with a program that is not listed", /node: command not found/, ["sh", "node --version"]],
    ["if it prints another text", /deep-equal|strictly equal/, echo, ["text output", '{"a": "…", "b": 3}']],
    ["if it prints more JSON than is shown", /deep-equal/, echo, ["json output", '{"a": "o…"}']],
    ["if its server does not start", /server has ended/, ["sh", "fonds serve --max-depth deep"]],
    ["if its query is invalid", /the answer is .*nothing/, ["sh", "fonds serve"], ["graphql", "{ nothing }"]],
    ["if its query finds nothing", /found nothing/, ["sh", "fonds serve"], ["graphql", '{ record(id: "a") { id } }']],
  ]) {
    test(when, (t) => assert.rejects(followAll(t, ...blocks), message));
  }

  test("if it names another server, which hears nothing of it", async (t) => {
    let connections = 0;
    const other = createServer((_, response) => response.end()).on("connection", () => connections++);
    await once(other.listen(0, "127.0.0.1"), "listening");
    t.after(() => other.close());
    for (const [command, message] of [
      ["curl http://127.0.0.1", /may have no server but/],
      ["fonds token list --database postgres://localhost", /may have no server but/],
      ["curl http://localhost", /tried to reach another server/],
      ["curl https://localhost", /tried to reach another server/],
      ["fonds import http://localhost", /tried to reach another server/],
    ]) {
      await assert.rejects(followAll(t, ["sh", `${command}:${other.address().port}/a`]), message, command);
    }
    assert.equal(connections, 0);
  });
});
