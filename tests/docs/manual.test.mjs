// The manual agrees with itself and with the programs.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import test from "node:test";
import { build, Program, root } from "../support/harness.mjs";

const NOT_OURS = /^(\.|build$|node_modules$)/;
const read = (path) => readFileSync(path, "utf8");

function filesIn(folder, pattern) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return NOT_OURS.test(entry.name) ? [] : filesIn(path, pattern);
    return pattern.test(entry.name) ? [path] : [];
  });
}

const prose = (page) => read(page).replace(/^```[^]*?^```/gm, "");
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
const anchorsOf = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) => anchorOf(heading));

const pages = filesIn(root, /\.md$/);
const links = pages.flatMap((page) =>
  [...prose(page).matchAll(/\]\((?!\w+:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
    page: relative(root, page),
    target: path ? join(dirname(page), path) : page,
    anchor,
  })),
);

test("every link leads to a file, and to a heading in it", () => {
  assert(links.some(({ anchor }) => anchor));
  const broken = links.filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  assert.deepEqual(broken, []);
});

test("the README leads to every page", () => {
  const listed = links.filter(({ page }) => page === "README.md").map(({ target }) => target);
  const missing = filesIn(join(root, "docs"), /\.md$/).filter((page) => !listed.includes(page));
  assert.deepEqual(missing, []);
});

const sources = ["client", "common", "include", "proto", "server", "web"].flatMap((folder) =>
  filesIn(join(root, folder), /\.(c|h|js)$/),
);

test("every page that the source names exists", () => {
  const named = sources.flatMap((path) => read(path).match(/\bdocs\/[\w/-]+\.md/g) ?? []);
  assert.notEqual(named.length, 0);
  assert.deepEqual(
    named.filter((page) => !existsSync(join(root, page))),
    [],
  );
});

test("every file of the source that a page names exists", () => {
  const PATH = /`(?:node )?((?:client|deploy|include|proto|scripts|server|tests|web)\/[\w./-]*)/g;
  const named = pages.flatMap((page) => [...prose(page).matchAll(PATH)].map(([, path]) => path));
  assert.notEqual(named.length, 0);
  // A program is named after its source file.
  const exists = (path) => ["", ".c"].some((ending) => existsSync(join(root, path + ending)));
  assert.deepEqual(
    named.filter((path) => !exists(path)),
    [],
  );
});

test("the troubleshooting page quotes messages that the programs have", () => {
  const joinLiterals = (text) => text.replace(/"\s+(\+\s+)?"/g, "");
  const said = sources.map((path) => joinLiterals(read(path))).join("\n");
  const quotes = [...read(join(root, "docs/play/troubleshooting.md")).matchAll(/"([^"]+)"/g)];
  assert.notEqual(quotes.length, 0);
  const unknown = quotes.filter(([, quote]) => !said.includes(quote.replaceAll("…", "%s")));
  assert.deepEqual(
    unknown.map(([, quote]) => quote),
    [],
  );
});

const hasPlayer = existsSync(join(build, "bin/irrelay-play"));
const needsPlayer = { skip: !hasPlayer && "irrelay-play is not built" };

test("the reference of commands is what --help says", needsPlayer, async () => {
  const args = [join(root, "scripts/command-reference.mjs"), join(build, "bin")];
  const { stdout } = await new Program(process.execPath, args).succeeds();
  assert.match(stdout, /^#### irrelay bridge gbe$/m);
  assert.equal(read(join(root, "docs/commands.md")), stdout, `run: node ${args.join(" ")}`);
});
