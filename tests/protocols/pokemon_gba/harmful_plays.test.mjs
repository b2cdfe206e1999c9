// FireRed itself, when IRRELAY_ROMS holds it, with a console model as its partner.
import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { describe as describePlay, folder, missing, romOf, unmet } from "../../plays/plays.mjs";
import { scratch, start, startRelay } from "../../support/harness.mjs";
import { skipSuite } from "../../support/skip.mjs";

if (missing("gen3-trade")) skipSuite(missing("gen3-trade"));

const play = describePlay("gen3-trade");
const given = (name) => join(folder, "gen3-trade", name);

// Side A of the play, which presses every key that a trade needs.
async function runGame(t, args) {
  const save = scratch()("a.sav");
  copyFileSync(given("a.sav"), save);
  const { stderr } = await start(t, "irrelay-play", [
    ...[romOf(play, "a"), "--headless", "--save", save, "--keys", given("a.keys"), ...args],
  ]).succeeds();
  return { stderr, save: readFileSync(save) };
}

async function meetModel(t, harm, args = []) {
  const url = (await startRelay(t)).room("club");
  start(t, "pokemon_gba_console", [url, "B", ...harm]);
  return runGame(t, ["--room", url, "--wait-for", 2, "--frames", play.frames, ...args]);
}

describe("FireRed and a model", { concurrency: true, timeout: 280_000 }, () => {
  it("trade", async (t) => {
    const { save, stderr } = await meetModel(t, []);
    assert.deepEqual(unmet(play.expect_a, save), [], stderr);
  });

  it("a game that trusts its partner does save harmful ribbons", async (t) => {
    const { save } = await meetModel(t, ["ribbons"], ["--trust"]);
    assert(save.includes(Buffer.alloc(11, 0xee)));
  });

  // The game saves once at the counter, before it links, and does so without a partner too.
  let fromCounter;
  for (const [harm, refusal] of [
    ["overflow", /refused data beyond the end of a block/],
    ["checksum", /refused a Bad Egg/],
    ["species", /refused a Pokemon of species 5000/],
    ["move", /refused a Pokemon that knows move 5000/],
    ["ribbons", /refused gift ribbon 238/],
  ]) {
    it(`the guard keeps the save as it was: ${harm}`, async (t) => {
      fromCounter ??= runGame(t, ["--frames", 2400]);
      const { save, stderr } = await meetModel(t, [harm]);
      assert.match(stderr, refusal);
      assert(save.equals((await fromCounter).save));
    });
  }
});
