// The game itself, when IRRELAY_ROMS holds it.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { missing, passPlay } from "../../plays/plays.mjs";
import { skipSuite } from "../../support/skip.mjs";

if (missing("gen3-trade")) skipSuite(missing("gen3-trade"));

describe("FireRed on the stand-in link", { concurrency: true }, () => {
  for (const play of ["gen3-trade", "gen3-cancel", "gen3-mail-twice", "gen3-battle", "gen3-ruby"]) {
    it(play, { skip: missing(play) }, async (t) => {
      const args = play === "gen3-battle" ? ["--trust"] : [];
      const { a, b } = await passPlay(t, play, { rttMs: 300, jitterMs: 60, args });
      assert.deepEqual([a.stats.link, b.stats.link], ["stand-in", "stand-in"]);
    });
  }
});
