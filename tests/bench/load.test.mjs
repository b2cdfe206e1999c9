// The benchmark's loads in miniature. They assert what is counted, never what is timed.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import test from "node:test";
import { allocationCounter, SERVERS, trial } from "./trial.mjs";

const BRIEF = { rooms: 8, active: 4, "warm-up": 0.1, seconds: 0.1 };

test("every server carries both kinds of traffic without loss", async () => {
  for (const name of ["bare", "node", "unlimited", "secure"]) {
    const loads = [{ window: 8 }, { window: 1, halfwords: 16 }];
    await Promise.all(loads.map((load) => trial(SERVERS[name], { ...BRIEF, ...load })));
  }
});

test("a flooding client costs the other rooms no message", async () => {
  await trial(SERVERS.irrelayd, { ...BRIEF, flood: true, seconds: 0.5 });
});

for (const [link, halfwords] of [
  ["rollback", 0],
  ["stream", 1],
]) {
  const skip = !existsSync(allocationCounter) && "the sanitizer has the allocator";
  test(`the ${link} link allocates nothing per message`, { skip }, async () => {
    // However slow the machine, this goes on until enough messages have been counted.
    for (let seconds = 0.3; ; seconds *= 2) {
      const load = { ...BRIEF, rooms: 1, active: 1, window: 8, halfwords, rounds: 4, seconds };
      const [first, ...later] = await trial(SERVERS.unlimited, load, { counts: true });
      const messages = later.reduce((sum, round) => sum + round.messages, 0);
      if (messages < 5000) continue;
      const allocations = later.at(-1).allocations - first.allocations;
      assert(first.allocations > 0, "the counter works");
      assert(allocations < messages / 50, `${allocations} for ${messages} messages`);
      return;
    }
  });
}
