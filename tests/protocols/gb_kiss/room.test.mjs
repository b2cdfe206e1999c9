// Models, a test ROM and `irrelay kiss`, through a real relay and a delayed line.
import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, it } from "node:test";
import { playRom } from "../../models/player.mjs";
import { capture, run, scratch, start, startLag, startRelay } from "../../support/harness.mjs";

const plain = capture("plain.gbf");
const fancy = capture("icon-history.gbf");
const NOWHERE = "ws://127.0.0.1:1/r/never-reached";

const model = (t, ...args) => start(t, "gb_kiss_console", args);
const kiss = (t, ...args) => start(t, "irrelay", ["kiss", ...args]);
const farRoom = async (t) => (await startLag(t, await startRelay(t), 50, 10)).room("kiss");
const assertSame = (ours, theirs) => assert.deepEqual(readFileSync(ours), readFileSync(theirs));

function gbf(title, bodyBytes) {
  const body = Buffer.from(Array.from({ length: bodyBytes }, (_, i) => i * 7));
  const file = Buffer.concat([
    Buffer.from([0, 0, 0, 0, title.length + 1, 0]),
    Buffer.from(title),
    body,
  ]);
  file.writeUInt16LE(file.length);
  return file;
}

describe("GB KISS in a room", { concurrency: true, timeout: 300_000 }, () => {
  it("moves a file between cartridges, and shows a watcher its progress", async (t) => {
    const [url, file] = [await farRoom(t), scratch()];
    const sender = model(t, url, "send", fancy);
    await sender.says(/joined/);
    const watcher = start(t, "irrelay", ["watch", url]);
    await Promise.all([sender.succeeds(), model(t, url, "receive", file("got")).succeeds()]);
    assertSame(file("got"), fancy);
    await watcher.says(/sends the file SAMPLE: 410 of 454 bytes/);
  });

  for (const args of [[], ["--no-pause"]]) {
    it(`moves a file between test ROMs, known by their first signal ${args}`, async (t) => {
      const [url, saved] = [await farRoom(t), gbf("ROM", 300)];
      const sender = playRom(t, "menu.gb", url, { saved, keys: "30 A 3\n", args });
      await playRom(t, "menu.gb", url, { args }).saves(saved);
      await sender.says(/Sent the file ROM/);
    });
  }

  it("sends a file to a cartridge", async (t) => {
    const [url, file] = [await farRoom(t), scratch()];
    const sender = kiss(t, "send", url, fancy);
    await model(t, url, "receive", file("got")).succeeds();
    assert.match((await sender.succeeds()).stdout, /sent .*, 454 bytes/);
    assertSame(file("got"), fancy);
  });

  it("says why a cartridge did not take a file, and replaces one when asked", async (t) => {
    const [relay, file] = [await startRelay(t), scratch()];
    for (const [cartridge, why] of [
      ["namesake", /has a file of that name; --replace/],
      ["full", /no room for 30 bytes/],
    ]) {
      const sender = kiss(t, "send", relay.room(cartridge), plain);
      await model(t, relay.room(cartridge), cartridge, file("got")).ended;
      assert.equal((await sender.ended).status, 1);
      assert.match(sender.stderr, why);
      assert(!existsSync(file("got")));
    }
    kiss(t, "send", relay.room("again"), plain, "--replace");
    await model(t, relay.room("again"), "namesake", file("got")).succeeds();
    assertSame(file("got"), plain);
  });

  it("receives a file from a cartridge under its title, and replaces nothing", async (t) => {
    const [url, file] = [await farRoom(t), scratch()];
    writeFileSync(file("SAMPLE.gbf"), "mine");
    const receiver = kiss(t, "receive", url, file("."));
    await model(t, url, "send", fancy).succeeds();
    assert.equal((await receiver.succeeds()).stdout, `${file("SAMPLE-2.gbf")}\n`);
    assertSame(file("SAMPLE-2.gbf"), fancy);
    assert.equal(readFileSync(file("SAMPLE.gbf"), "utf8"), "mine");
  });

  it("moves the largest file, and keeps a title from choosing the folder", async (t) => {
    const [url, file] = [await farRoom(t), scratch()];
    writeFileSync(file("largest"), gbf("../UP", 8184 - 11));
    const receiver = kiss(t, "receive", url, file("."));
    await Promise.all([kiss(t, "send", url, file("largest")).succeeds(), receiver.succeeds()]);
    assertSame(file("___UP.gbf"), file("largest"));
  });

  it("tells two senders what to do", async (t) => {
    const url = await farRoom(t);
    for (const sender of [kiss(t, "send", url, plain), kiss(t, "send", url, fancy)]) {
      assert.equal((await sender.ended).status, 1);
      assert.match(sender.stderr, /Both sides are sending/);
    }
  });

  it("refuses bad files and bad usage before it connects", async () => {
    const file = scratch();
    writeFileSync(file("short.gbf"), readFileSync(fancy).subarray(0, 100));
    for (const [args, status, why] of [
      [["send", NOWHERE, file("short.gbf")], 1, /not a .gbf file: it has another size/],
      [["send", NOWHERE, file("absent.gbf")], 1, /No such file/],
      [["receive", NOWHERE, file("short.gbf")], 1, /exists; choose another name, or add --replace/],
      [["receive", NOWHERE, file("absent/new.gbf")], 1, /cannot write in/],
      [["send", NOWHERE], 2, /expected the .gbf file/],
      [["fetch", NOWHERE], 2, /expected 'send' or 'receive'/],
    ]) {
      const result = await run("irrelay", ["kiss", ...args]);
      assert.equal(result.status, status);
      assert.match(result.stderr, why);
    }
  });
});
