// Lists of chips and piped lines, as far as the game in the room.
import assert from "node:assert/strict";
import { test } from "node:test";
import { startGba } from "../consoles/gba/gba.mjs";
import { run, start, startRelay } from "../support/harness.mjs";
import { input } from "./saves.mjs";

test("the game gets the chip that the list names", async (t) => {
  const url = (await startRelay(t)).room("lists");
  await startGba(t, "gate.gba", url, ["--keys", input("lists/bom.keys")]).says(/joined room/);
  const gate = (list) => ["gate", url, "--wait", "--chips", input(`lists/${list}`)];
  for (const [list, chip] of [
    ["chips-heading.csv", 304],
    ["chips-semicolons.csv", 304],
    ["chips-cr.txt", 3],
    ["chips-utf16.txt", 304],
  ]) {
    const { stdout, stderr } = await run("irrelay", [...gate(list), "--insert", "Gamma"]);
    assert.match(stdout + stderr, new RegExp(`chip ${chip}\\b.* was read`));
  }
  const refused = await run("irrelay", [...gate("chips-cp932.txt"), "--insert", "テスト"]);
  assert.match(refused.stderr, /not found.*encoding/);

  const feeder = start(t, "irrelay", gate("chips-semicolons.csv"));
  feeder.child.stdin.end(Buffer.from("\uFEFFbeta\r7\rQUIT\r8\r", "utf16le"));
  const { status, stdout, stderr } = await feeder.ended;
  const read = [...(stdout + stderr).matchAll(/chip (\d+).* was read/g)].map((match) => match[1]);
  assert.deepEqual([status, read], [0, ["20", "7"]]);
});
