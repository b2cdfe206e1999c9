// client/examples/emulator.c, in its own loop, against a real relay and irrelay-play.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { heardIn, rom, saveSaying, startPlayer, until } from "../play/players.mjs";
import { build, start, startRelay } from "../support/harness.mjs";

const startExample = (t, title, save, url) =>
  start(t, `${build}/tests/endpoint/endpoint_example`, [rom("echo.gbc"), title, save, url]);

test("the example exchanges a message with irrelay-play", async (t) => {
  const url = (await startRelay(t)).room("test");
  const save = saveSaying("BOB");
  const example = startExample(t, "ECHO", save, url);
  const ann = startPlayer(t, "echo.gbc", url, "ANN", { calls: true, args: ["--wait-for", 2] });
  const { stderr } = await example.succeeds();
  assert.equal(heardIn(save), "ANN");
  assert.doesNotMatch(stderr, /trust/);
  await until(ann, () => ann.heard() === "BOB");
});

test("it asks before a game that can be harmed goes without the guard", async (t) => {
  const url = (await startRelay(t)).room("test");
  const example = startExample(t, "PM_CRYSTAL", saveSaying("BOB"), url);
  const args = ["--link", "rollback", "--trust"];
  const ann = startPlayer(t, "echo.gbc", url, "ANN", { args });
  await example.says(/Mystery Gift lets a partner write to your save.*\nDo you trust/);
  await ann.says(/link: rollback/);
});

test("the manual shows the example's very code", () => {
  const source = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
  const code = source("../../client/examples/emulator.c").replace(/^[^]*?(?=static )/, "");
  assert(source("../../docs/develop/emulator.md").includes(code));
});
