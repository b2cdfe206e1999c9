// Models and a test ROM behind real stand-ins, through a real relay and a delayed line.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { playRom } from "../../models/player.mjs";
import { start, startLag, startRelay } from "../../support/harness.mjs";

const model = (t, ...args) => start(t, "tcg_console", args);
const farRoom = async (t) => (await startLag(t, await startRelay(t), 50, 10)).room("cards");

describe("the Trading Card Game in a room", { concurrency: true, timeout: 300_000 }, () => {
  for (const [name, mark, amy, marksSave, amysSave] of [
    ["pops", ["pop", "MARK", "press"], ["pop", "AMY"], /popped=AMY/, /popped=MARK/],
    ["pops when both press", ["pop", "MARK", "press"], ["pop", "AMY", "press"], /=AMY/, /=MARK/],
    ["sends cards", ["send-cards", "MARK"], ["receive-cards", "AMY"], /cards=3,4/, /cards=7,6/],
    ["sends a deck", ["send-deck", "MARK"], ["receive-deck", "AMY"], /Sent a deck/, /=Long Haul/],
  ]) {
    it(name, async (t) => {
      const url = await farRoom(t);
      const results = await Promise.all(
        [mark, amy].map((args) => model(t, url, ...args).succeeds()),
      );
      assert.match(results[0].stdout, marksSave);
      assert.match(results[1].stdout, amysSave);
    });
  }

  it("shows a watcher who sent what to whom", async (t) => {
    const url = (await startRelay(t)).room("cards");
    await model(t, url, "send-cards", "MARK").says(/joined/);
    const watcher = start(t, "irrelay", ["watch", url]);
    await model(t, url, "receive-cards", "AMY").succeeds();
    await watcher.says(/MARK sends AMY 3 cards: #8, #8, #9/);
  });

  for (const args of [[], ["--no-pause"]]) {
    it(`pops between test ROMs, known by their header ${args}`, async (t) => {
      const url = await farRoom(t);
      const mark = Buffer.from("033c03300341033a0000000000003ca7", "hex");
      const amy = Buffer.from("0330033c03480000000000000000ff00", "hex");
      const keys = Array.from({ length: 500 }, (_, i) => `${30 + 120 * i} A 3\n`).join("");
      await Promise.all([
        playRom(t, "pop.gbc", url, { saved: mark, keys, args }).saves(amy, 16),
        playRom(t, "pop.gbc", url, { saved: amy, args }).saves(mark, 16),
      ]);
    });
  }

  it("refuses a test ROM's unterminated name, and tells both players", async (t) => {
    const url = await farRoom(t);
    const forger = playRom(t, "pop.gbc", url, { saved: Buffer.alloc(16, 3) });
    const victim = model(t, url, "pop", "AMY", "press");
    await forger.says(/refused an unterminated player's name/);
    const { status, stdout } = await victim.ended;
    assert.equal(status, 1);
    assert.match(stdout, /refused an unterminated player's name.*\npopped= /);
  });
});
