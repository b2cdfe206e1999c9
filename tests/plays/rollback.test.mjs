// Real games on the rollback link. These need the user's own ROMs.
import assert from "node:assert/strict";
import { test } from "node:test";
import { skipSuite } from "../support/skip.mjs";
import { missing, passPlay } from "./plays.mjs";

// GB KISS changes direction four times in every byte, which would take minutes on this link.
const names = ["mystery-gift", "card-pop", "send-card", "send-deck"];
if (names.every(missing)) skipSuite(missing(names[0]));

const lines = [
  { rttMs: 100, jitterMs: 20 },
  { rttMs: 300, jitterMs: 0 },
];

async function play(t, name, line) {
  const { a, b } = await passPlay(t, name, { link: "rollback", args: ["--trust"], ...line });
  assert.deepEqual([a.stats.link, b.stats.link], ["rollback", "rollback"]);
}

for (const line of lines) {
  test(`${line.rttMs} ms, ${line.jitterMs} ms of jitter`, { concurrency: true }, (t) =>
    Promise.all(
      names.map((name) => t.test(name, { skip: missing(name) }, (t) => play(t, name, line))),
    ),
  );
}
