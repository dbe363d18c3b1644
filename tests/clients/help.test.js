// The manual and `--help` name the same commands and flags, also where an example is not run.

import assert from "node:assert/strict";
import { before, test } from "node:test";
import { PAGES, parsePage } from "./manual.js";
import { fonds } from "./server.js";

/** The `flags` and `subcommands` of each command, by its words, such as "fonds token create". */
const commands = new Map();

async function readHelp(...words) {
  const help = await fonds(...words, "--help");
  const listed = help.match(/^Commands:\n((?: .*\n)*)/m)?.[1] ?? "";
  const subcommands = listed.match(/(?<=^ {2})[a-z-]+/gm)?.filter((name) => name !== "help") ?? [];
  const flags = [...help.matchAll(/^ {2}(?:(-\w), | {4})(--[\w-]+)/gm)];
  commands.set(["fonds", ...words].join(" "), {
    subcommands,
    flags: flags.map((match) => match[2]),
    letters: flags.map((match) => match[1]),
  });
  await Promise.all(subcommands.map((name) => readHelp(...words, name)));
}

before(() => readHelp());

const flagsIn = (text) => text.match(/(?<=^|[\s[|])--?[a-z][\w-]*/gi) ?? [];

/** A command and its flags, from what follows `fonds`. */
function parseCall(rest) {
  // Only flags with a value may stand before a subcommand.
  const words = rest.replace(/^( +--\S+ +\S+)*/, "").match(/\S+/g) ?? [];
  let command = "fonds";
  while (commands.get(command)?.subcommands.length > 0 && /^[a-z]/.test(words[0] ?? "")) command += ` ${words.shift()}`;
  return { command, flags: flagsIn(rest) };
}

/** In shell blocks and code spans. A span that starts with a flag is taken for one of some command of fonds. */
function callsIn({ blocks, prose }) {
  const spans = [...prose.matchAll(/`([^`]+)`/g)].map((match) => match[1].replaceAll("\n", " "));
  const scripts = blocks.filter((block) => block.language === "sh").map((block) => block.text);
  const code = [...spans, ...scripts]
    .map((text) => text.replace(/'[^']*'|(?<=^| )# .*/gm, "").replace(/\\\n|\n +(?=\[)/g, " "))
    .join("\n");
  const calls = code.matchAll(/(?<=^ *|[(|;&] *|=\S* )(?:fonds|cargo run.*? --)(?= )((?:(?! \| )[^\n;&)>])*)/gm);
  return [
    ...[...calls].map((match) => parseCall(match[1])),
    ...spans.filter((span) => span.startsWith("--")).map((span) => ({ flags: flagsIn(span) })),
  ];
}

function unknownIn(page) {
  return callsIn(page).flatMap(({ command, flags }) => {
    if (command && !commands.has(command)) return [command];
    const candidates = command ? [commands.get(command)] : [...commands.values()];
    const known = candidates.flatMap((help) => [...help.flags, ...help.letters]);
    return flags.filter((flag) => !known.includes(flag)).map((flag) => (command ? `${command} ${flag}` : flag));
  });
}

test("every command and flag of the manual is in --help", () => {
  assert.deepEqual(
    PAGES.flatMap((page) => unknownIn(page).map((unknown) => `${page.path}: ${unknown}`)),
    [],
  );
});

test("every command and flag of --help is in the manual", () => {
  const calls = PAGES.flatMap(callsIn);
  const missing = [...commands].flatMap(([command, { subcommands, flags }]) => {
    const named = calls.filter((call) => call.command?.startsWith(command));
    if (named.length === 0) return [command];
    if (subcommands.length > 0) return [];
    const shown = [...named, ...calls.filter((call) => !call.command)].flatMap((call) => call.flags);
    return flags.filter((flag) => !shown.includes(flag)).map((flag) => `${command} ${flag}`);
  });
  assert.deepEqual(missing, []);
});

test("an unknown command and a flag of another command are found", () => {
  const markdown = [
    "`fonds token burn`, `--loud`, `--demo` and `fonds --database a.db token list`",
    "```sh not-run: a synopsis",
    "fonds import PATH|URL [--strict]",
    "             [--demo]",
    "A=$(fonds schema --prune) | curl --silent",
    "cargo run --release -- serve --json # --quiet",
    "```",
  ].join("\n");
  assert.deepEqual(unknownIn(parsePage("page.md", markdown)), [
    "fonds token burn",
    "fonds import --demo",
    "fonds schema --prune",
    "fonds serve --json",
    "--loud",
  ]);
});
