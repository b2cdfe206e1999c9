// The remote gate in real time, which takes about 90 s: node tests/consoles/gba/bench_gate.mjs
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { start, startLag, startRelay } from "../../support/harness.mjs";
import { startGba, tapChips } from "./gba.mjs";

const [RTT_MS, JITTER_MS] = [300, 100];
const LOOP_MS = (3 * 280896 * 1000) / 2 ** 24; // gate.gba takes three frames for a loop

test("200 chips, with feeder and player each behind the bad network", async (t) => {
  const lag = await startLag(t, await startRelay(t), RTT_MS, JITTER_MS);
  await tapChips(t, lag.room("bench"), 200);
});

// Without jitter, so that the one-way delay is known. The time runs from typing the chip until the
// player reports a whole loop that carried it.
test("the wait for a chip when the queue is idle", async (t) => {
  const relay = await startRelay(t);
  const player = startGba(t, "gate.gba", (await startLag(t, relay, RTT_MS)).room("bench"));
  const feeder = start(t, "irrelay", ["gate", relay.room("bench")]);
  await feeder.says(/1 player/);
  const loops = [];
  for (let chip = 1; chip <= 40; chip++) {
    await sleep(7 * LOOP_MS + ((chip * 7) % LOOP_MS));
    const began = performance.now();
    feeder.child.stdin.write(`${chip}\n`);
    await player.says(new RegExp(`has read chip ${chip}\\b`));
    loops.push((performance.now() - began - RTT_MS / 2) / LOOP_MS);
  }
  const [least, median, most] = [0, 20, 39].map((n) => loops.sort((a, b) => a - b)[n].toFixed(2));
  console.log(`loops beyond the one-way delay: least ${least}, median ${median}, most ${most}`);
});
