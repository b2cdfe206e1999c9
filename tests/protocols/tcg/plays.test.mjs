// The game itself, when IRRELAY_ROMS holds it.
import { describe, it } from "node:test";
import { missing, passPlay } from "../../plays/plays.mjs";

describe("the Trading Card Game on the stand-in link", { concurrency: true }, () => {
  for (const play of ["card-pop", "send-card", "send-deck"]) {
    it(`${play}, between consoles that cannot pause`, { skip: missing(play) }, (t) =>
      passPlay(t, play, { link: "stand-in", rttMs: 300, jitterMs: 60, args: ["--no-pause"] }),
    );
  }
  const play = "cards-sender-presses-b";
  it(`${play}, between emulators`, { skip: missing(play) }, (t) =>
    passPlay(t, play, { rttMs: 300 }),
  );
});
