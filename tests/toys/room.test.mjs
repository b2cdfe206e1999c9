// The toys of the command line, through a real relay and a line with jitter.
import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { build, run, scratch, start, startLag, startRelay } from "../support/harness.mjs";

const rom = (name) => join(build, "roms", name);
const skip =
  !(existsSync(join(build, "bin/irrelay-play")) && existsSync(rom("changer.gbc"))) &&
  "irrelay-play or the test ROMs were not built";
const file = scratch();
const room = async (t) => (await startLag(t, await startRelay(t), 20, 10)).room("toy");
const irrelay = (t, ...args) => start(t, "irrelay", args).succeeds();

// Runs the ROM until its save passes `isDone`, which a test's time limit bounds.
async function play(t, url, name, save, send, isDone) {
  writeFileSync(file(save), Buffer.alloc(8192));
  const game = start(t, "irrelay-play", [
    ...[rom(name), "--headless", "--room", url, "--save", file(save)],
  ]);
  await game.says(/joined room/);
  await send();
  while (!isDone(readFileSync(file(save)))) await new Promise((go) => setTimeout(go, 100));
  return readFileSync(file(save));
}

describe("toys", { concurrency: true, timeout: 90_000 }, () => {
  it("a test ROM reads all 70 characters of the Full Changer", { skip }, async (t) => {
    const url = await room(t);
    const all = Array.from({ length: 70 }, (_, i) => i + 1);
    const send = async () => {
      for (const n of all) await irrelay(t, "toy", "full-changer", url, "--character", n);
    };
    const save = await play(t, url, "changer.gbc", "changer.sav", send, (bytes) => bytes[70]);
    assert.deepEqual([...save.subarray(1, 71)], all);
  });

  it("a test ROM reads a remote's code from a Flipper file", { skip }, async (t) => {
    const url = await room(t);
    const bits = [...(0xf708fb04).toString(2)].reverse();
    const data = [9000, 4500, ...bits.flatMap((bit) => [562, bit === "1" ? 1687 : 562]), 562];
    writeFileSync(
      file("tv.ir"),
      "Filetype: IR signals file\nVersion: 1\n#\nname: Power\ntype: raw\nfrequency: 38000\n" +
        `duty_cycle: 0.330000\ndata: ${data.join(" ")}\n`,
    );
    const send = () => irrelay(t, "send", url, file("tv.ir"));
    const save = await play(t, url, "remote.gbc", "flipper.sav", send, (bytes) => bytes[3]);
    assert.equal(save.toString("hex", 0, 4), "04fb08f7");
  });

  it("a watcher sees a lamp and a remote", async (t) => {
    const url = await room(t);
    const watcher = start(t, "irrelay", ["watch", url, "--json"]);
    await irrelay(t, "toy", "lamp", url, "--hold", 0);
    await watcher.says(/"source":"lamp"/);
    await irrelay(t, "toy", "remote", url, "--address", 1, "--command", 2);
    await watcher.says(/a remote, address 1, command 2/);
  });

  for (const kind of ["rewinds", "pauses", "dongle"]) {
    it(`a Pikachu gives to a console model that "${kind}"`, async (t) => {
      const url = await room(t);
      const game = start(t, "mystery_gift_console", [url, "ethan", kind]);
      const { stdout } = await irrelay(t, "toy", "pikachu", url, "--watts", 998);
      assert.equal(stdout, "gave Revive to ETHAN\n");
      await game.says(/saved 0300008f888a8082879450505050000012000000/);
    });
  }

  it("a wrong value is refused", async () => {
    for (const args of [
      ["pikachu", "ws://127.0.0.1:1/r/x", "--watts", 1000],
      ["pikachu", "ws://127.0.0.1:1/r/x"],
      ["full-changer", "ws://127.0.0.1:1/r/x", "--character", 71],
      ["sakura", "ws://127.0.0.1:1/r/x"],
      ["teapot"],
    ]) {
      assert.equal((await run("irrelay", ["toy", ...args])).status, 2, args.join(" "));
    }
  });
});
