// Two ROMs that follow the libagbir manual, 150 ms apart. They wait 3 ms for each status.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { startLag, startRelay } from "../../support/harness.mjs";
import { startGba } from "./gba.mjs";

const [DONE, RESTARTS, STATUSES, FILE] = [3, 4, 8, 16];
const [NORMAL, PULSE, SUM, BYTES, CODE] = [0x5aa5, 0x3cc3, 0x6996, 0x0ff0, 0x33cc];
// Whole packets of zeros and of ones, and then no pattern.
const contents = Array.from({ length: 8192 }, (_, n) =>
  n < 255 ? 0 : n < 510 ? 0xffff : Math.imul(n * n, 0x9e3779b1) >>> 16,
);

async function startPair(t, { speed, pauses, provoke = 0 }) {
  const url = (await startLag(t, await startRelay(t), 75)).room("agbir");
  // Left to itself, a pair that can pause would begin on the rollback link, and might start again.
  const args = ["--wait-for", 2, ...(pauses ? ["--link", "stand-in"] : ["--no-pause"])];
  // Consoles that can pause do not even have to wait a round trip for the next packet.
  const settings = [speed, pauses ? 50 : 60000, provoke, ...Array(FILE - 3).fill(0)];
  return {
    sender: startGba(t, "agbir_sender.gba", url, args, [...settings, ...contents]),
    receiver: startGba(t, "agbir_receiver.gba", url, args, settings),
  };
}

const done = (player) => player.saves((saved) => saved[DONE]);

describe("libagbir", { concurrency: true }, () => {
  for (const [speed, name] of ["40", "47", "104.2"].entries()) {
    for (const pauses of [true, false]) {
      test(`16 KiB at ${name} kbit/s${pauses ? "" : " with --no-pause"}`, async (t) => {
        const { sender, receiver } = await startPair(t, { speed, pauses });
        const [sent, received] = await Promise.all([done(sender), done(receiver)]);
        assert.deepEqual(received.slice(FILE, FILE + contents.length), contents);
        assert.deepEqual([sent[RESTARTS], received[RESTARTS]], [0, 0]);
        await sender.says(/link: stand-in/);
        assert.doesNotMatch(sender.stderr + receiver.stderr, /is lost|may not have/);
      });
    }
  }

  test("a console that can pause gets each true status", async (t) => {
    const { sender, receiver } = await startPair(t, { speed: 2, pauses: true, provoke: 1 });
    const statuses = async (player) => (await done(player)).slice(STATUSES, STATUSES + 5);
    assert.deepEqual(await statuses(sender), [PULSE, SUM, CODE, BYTES, NORMAL]);
    assert.deepEqual(await statuses(receiver), [SUM, CODE, BYTES, 0, 0]);
  });

  test("a packet acknowledged in vain is reported to both users", async (t) => {
    const { sender, receiver } = await startPair(t, { speed: 0, pauses: false, provoke: 1 });
    const statuses = (await done(sender)).slice(STATUSES, STATUSES + 4);
    assert.deepEqual(statuses, [PULSE, SUM, CODE, NORMAL]);
    for (const player of [sender, receiver]) await player.says(/is lost.*IR_BYTES_ERR/);
  });
});
