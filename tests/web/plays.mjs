// Runs a play of tests/plays with side A, which begins the exchange, in the page.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { make } from "../play/players.mjs";
import { describe, folder, romOf, unmet } from "../plays/plays.mjs";
import { start, startLag, startRelay } from "../support/harness.mjs";
import { visit } from "./browser.mjs";
import { download, figures, play, press, runFrames } from "./player.mjs";

export const PAGE_PLAYS = ["mystery-gift", "card-pop", "kiss-file"];

// Fails unless both saves hold all that they should. Returns the `stats` of side B.
export async function passPlayFromPage(t, browser, name, rttMs, { mirrors = false } = {}) {
  const script = describe(name);
  const given = (file) => join(folder, name, file);
  const relay = await startLag(t, await startRelay(t), rttMs / 2);
  const page = await visit(t, browser, relay, `/r/${name}?view=play`);
  const files = [romOf(script, "a"), given("a.sav"), given("a.keys")];
  await play(page, files, { name: "A", waits: true });
  await page.locator(".people > li").waitFor();

  const [save, stats] = [make("sav", readFileSync(given("b.sav"))), make("json", "")];
  const desktop = start(t, "irrelay-play", [
    ...[romOf(script, "b"), "--headless", "--room", relay.room(name), "--name", "B"],
    ...["--save", save, "--keys", given("b.keys"), "--frames", script.frames, "--stats", stats],
    ...(mirrors ? ["--link", "mirror", "--trust"] : []),
  ]);
  if (mirrors) await press(page, "Send my save and restart");
  const { stderr } = await desktop.succeeds();
  await runFrames(page, script.frames - Number((await figures(page)).frames));
  const { bytes } = await download(page);
  const missed = [...unmet(script.expect_a, bytes), ...unmet(script.expect_b, readFileSync(save))];
  assert.deepEqual(missed, [], stderr);

  await page.close();
  return { stats: JSON.parse(readFileSync(stats, "utf8")) };
}
