// The Mini Games cartridge itself, when IRRELAY_ROMS holds it.
import { describe, it } from "node:test";
import { missing, passPlay } from "../../plays/plays.mjs";

describe("GB KISS on the stand-in link", { skip: missing("kiss-file"), concurrency: true }, () => {
  for (const args of [[], ["--no-pause"]]) {
    it(`kiss-file ${args}`, (t) =>
      passPlay(t, "kiss-file", { link: "stand-in", rttMs: 300, jitterMs: 60, args }));
  }
});
