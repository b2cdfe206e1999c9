// Real games get an item from `irrelay toy pikachu`, when IRRELAY_ROMS holds them.
import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { missing } from "../plays/plays.mjs";
import { root, scratch, start, startLag, startRelay } from "../support/harness.mjs";

// The games' own numbers for the items, by the least watts.
const ITEMS = {
  ...{ 0: 0xb9, 100: 0xad, 200: 0x53, 300: 0x04, 400: 0x2b, 500: 0x3f },
  ...{ 600: 0x6d, 700: 0xae, 800: 0x41, 900: 0x27, 999: 0x20 },
};
// Side B of each of these plays opens Mystery Gift and presses nothing more.
const GAMES = [
  { rom: "crystal.gbc", play: "mystery-gift", itemAt: 0xbe4, watts: Object.keys(ITEMS) },
  { rom: "gold.gbc", play: "gift-crystal-gold-eggs", itemAt: 0xbe4, watts: Object.keys(ITEMS) },
  { rom: "gold-jp.gbc", play: "gift-japanese-gold", itemAt: 0xb52, watts: [999] },
  { rom: "crystal-fr.gbc", play: "gift-french", itemAt: 0xbe4, watts: [100], args: ["--no-pause"] },
];

describe("Pokémon Pikachu 2 across 100 ms", { concurrency: 8 }, () => {
  for (const { rom, play, itemAt, watts, args = [] } of GAMES) {
    for (const given of watts) {
      it(`gives ${given} watts to ${rom}`, { skip: missing(play) }, async (t) => {
        const url = (await startLag(t, await startRelay(t), 50)).room("toy");
        const [folder, save] = [join(root, "tests/plays", play), scratch()("game.sav")];
        copyFileSync(join(folder, "b.sav"), save);
        const game = start(t, "irrelay-play", [
          ...[join(process.env.IRRELAY_ROMS, rom), "--headless", "--room", url, "--save", save],
          ...["--keys", join(folder, "b.keys"), "--frames", 1200, ...args],
        ]);
        const toy = start(t, "irrelay", ["toy", "pikachu", url, "--watts", given]);
        assert.match((await game.succeeds()).stderr, /Your game takes the gift/);
        assert.match((await toy.succeeds()).stdout, /^gave /);
        assert.equal(readFileSync(save)[itemAt], ITEMS[given]);
      });
    }
  }
});
