import assert from "node:assert/strict";
import { test } from "node:test";
import { delayedRoom, runCable } from "./cable.mjs";

test("three players count to each other, and no word is lost", async (t) => {
  const options = { seats: 3, traffic: "streams", frames: 90, first: 2 };
  const result = await runCable(t, await delayedRoom(t, 60), options);
  assert.equal(result.stats.link, "rollback");
  assert.equal(result.position, 2);
  assert(result.transfers > 9 * 80, `${result.transfers} transfers`);
  assert.deepEqual([result.miscounted, result.stranded], [0, 0]);
  assert.deepEqual(
    result.words.map((word) => word >> 12),
    [1, 2, 3, 15],
  );
});

test("with a gate each, the second player is third in the chain", async (t) => {
  const options = { seats: 2, traffic: "gates", frames: 30, first: 1, args: ["--gate", "beast"] };
  const result = await runCable(t, await delayedRoom(t, 60), options);
  assert.equal(result.position, 2);
  assert.equal(result.words[2], 0x2000);
  assert.equal(result.words[3], result.words[1], "both gates are at the same stage");
});
