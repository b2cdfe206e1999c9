// Pokémon Crystal itself, when IRRELAY_ROMS holds it.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { missing, passPlay } from "../../plays/plays.mjs";

const PLAY = "mystery-gift";
const line = { link: "stand-in", rttMs: 300, jitterMs: 60 };
const real = { args: ["--no-pause"] };

describe("Crystal on the stand-in link", { skip: missing(PLAY), concurrency: true }, () => {
  for (const [name, sides] of Object.entries({
    "between emulators": {},
    "from a console that cannot pause": { a: real },
    "to a console that cannot pause": { b: real },
    "in two passes": { a: { ...real, keys: "1700 A 4" }, b: real },
  })) {
    it(name, async (t) => {
      const { a, b } = await passPlay(t, PLAY, { ...line, ...sides });
      assert.deepEqual([a.stats.exchanges, b.stats.exchanges], [1, 1]);
    });
  }
});

describe("other games and languages", { concurrency: true }, () => {
  const slowly = { rttMs: 20, args: ["--no-pause", "--slow-talk"] };
  for (const [play, options, told] of [
    ["gift-japanese-gold", line, /Exchanged gifts with ひかり/],
    ["gift-crystal-gold-eggs", line, /Exchanged gifts/],
    ["gift-french", slowly, /Exchanged gifts with Yves/],
    ["gift-sixth-of-the-day", line, /Your game refuses the gift from ETHAN/],
  ]) {
    it(play, { skip: missing(play) }, async (t) => {
      assert.match((await passPlay(t, play, options)).a.stderr, told);
    });
  }
});
