// The game itself, when IRRELAY_ROMS holds it.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { missing, passPlay } from "../../plays/plays.mjs";
import { skipSuite } from "../../support/skip.mjs";

if (missing("gen3-trade")) skipSuite(missing("gen3-trade"));

describe("FireRed on the stand-in link, given no options", { concurrency: true }, () => {
  for (const play of ["gen3-trade", "gen3-cancel", "gen3-mail-twice"]) {
    it(play, async (t) => {
      const { a, b } = await passPlay(t, play, { rttMs: 300, jitterMs: 60 });
      assert.deepEqual([a.stats.link, b.stats.link], ["stand-in", "stand-in"]);
    });
  }
});
