// Does with each block of a page what its language and mark say.

import assert from "node:assert/strict";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";

/** Why a block is not run, if it says so. */
export const reasonToSkip = (block) => block.mark.match(/^not-run: (.+)/)?.[1];

/** `…` stands for any text. */
function fits(real, shown) {
  const pieces = shown.split("…").map((piece) => piece.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(`^${pieces.join(".*")}$`, "s").test(real);
}

/** The real value, with the shown text in place of each that fits it, so that only true differences remain. */
function asShown(real, shown) {
  if (typeof real === "string") return typeof shown === "string" && fits(real, shown) ? shown : real;
  if (Array.isArray(real)) return real.map((item, index) => asShown(item, shown?.[index]));
  if (real === null || typeof real !== "object") return real;
  return Object.fromEntries(Object.entries(real).map(([key, value]) => [key, asShown(value, shown?.[key])]));
}

function compare(outcome, { language, text }) {
  assert.ok(outcome, "nothing has run before this output");
  const plain = (text) => text.replace(/[ \r]+$/gm, "").trim();
  const [real, shown] =
    language === "json" ? [JSON.parse(outcome.stdout), JSON.parse(text)] : [plain(outcome.terminal), plain(text)];
  assert.deepEqual(asShown(real, shown), shown);
}

/** Gives the function that takes the `blocks` of one page, in their order. */
export function followIn(shell, blocks) {
  let outcome;
  return async (block) => {
    const { language, mark, text } = block;
    if (mark === "output") return compare(outcome, block);
    outcome = undefined;
    if (mark.startsWith("file=")) {
      const path = join(shell.folder, mark.slice("file=".length));
      await mkdir(dirname(path), { recursive: true });
      await writeFile(path, text);
    } else if (language === "sh" && ["", "fails"].includes(mark)) {
      const next = blocks[blocks.indexOf(block) + 1];
      outcome = await shell.run(text, { inOrder: next?.mark === "output" && next.language !== "json" });
      assert.equal(outcome.status, mark ? 1 : 0, `the exit status is ${outcome.status}:\n${outcome.terminal}`);
    } else if (language === "graphql" && ["", "fails"].includes(mark)) {
      outcome = await shell.post(text);
      const { data, errors } = JSON.parse(outcome.stdout);
      assert.equal(Boolean(errors), Boolean(mark), `the answer is ${outcome.stdout}`);
      assert.ok(errors || !Object.values(data).includes(null), `it found nothing: ${outcome.stdout}`);
    } else {
      assert.fail("this block needs a mark: see “The manual's examples” in docs/development.md");
    }
  };
}
