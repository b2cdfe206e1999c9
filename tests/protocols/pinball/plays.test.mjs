// Pokémon Pinball itself, when IRRELAY_ROMS holds it.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { missing, passPlay } from "../../plays/plays.mjs";

const PLAY = "pinball-scores";

describe("Pinball", { skip: missing(PLAY), concurrency: true }, () => {
  for (const [name, link, options] of [
    ["between emulators", "stand-in", {}],
    ["between consoles that cannot pause", "stand-in", { args: ["--no-pause"] }],
    ["on the rollback link, without --trust", "rollback", { link: "rollback" }],
  ]) {
    it(name, async (t) => {
      const { a, b } = await passPlay(t, PLAY, { rttMs: 300, ...options });
      assert.deepEqual([a.stats.link, b.stats.link], [link, link]);
    });
  }
});
