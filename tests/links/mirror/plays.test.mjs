// Real games on the mirror link, through a real relay.
import { describe, test } from "node:test";
import { missing, passPlay } from "../../plays/plays.mjs";

const options = { link: "mirror", rttMs: 100, jitterMs: 20, args: ["--trust", "--patience", 600] };
const names = [
  "gen2-trade",
  "gen3-trade",
  "pinball-scores",
  "mystery-gift",
  "card-pop",
  "kiss-file",
];

describe("plays on the mirror link", { concurrency: 3 }, () => {
  for (const name of names) test(name, { skip: missing(name) }, (t) => passPlay(t, name, options));
});
