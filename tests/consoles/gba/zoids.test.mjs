// Zoids commands from an emulated AGB-006 and from the command line, over the stream link.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { jsonLines, run, start, startLag, startRelay } from "../../support/harness.mjs";
import { join, readSpan, span, TYPE } from "../../support/wire.mjs";
import { file, startGba } from "./gba.mjs";

const received = (saved) => ({ codes: saved.slice(8, 8 + saved[0]), damaged: saved[1] });
const changes = (list) => list.filter((item, index) => item !== list[index - 1]);

// `sendAt(ms)` sends one command at once, stamped with that time.
async function startToyAndSender(t) {
  const relay = await startRelay(t);
  const listener = await join(t, relay.room("sample"));
  start(t, "irrelay", ["zoids", relay.room("sample"), "0x881"]);
  const command = readSpan((await listener.next(TYPE.PLAY)).body);

  const url = relay.room("toy");
  const toy = startGba(t, "zoids_toy.gba", url);
  await toy.says(/joined room/);
  const sender = await join(t, url);
  await toy.says(/link: stream/);
  function sendAt(ms) {
    const edges = command.map((edge) => ({ ...edge, ns: ms * 1e6 + edge.ns - command[0].ns }));
    sender.send(TYPE.SIGNAL, span(edges, (ms + 500) * 1e6));
  }
  async function assertReplayed(count) {
    const saved = await toy.saves((now) => now[0] + now[1] >= count);
    assert.deepEqual(received(saved), { codes: Array(count).fill(0x881), damaged: 0 });
  }
  return { toy, url, sender, sendAt, assertReplayed };
}

describe("Zoids", { concurrency: true }, () => {
  test("a ROM's commands are decoded by name, and reach another by interrupt", async (t) => {
    const url = (await startLag(t, await startRelay(t), 100, 40)).room("roms");
    const watcher = start(t, "irrelay", ["watch", url, "--json"]);
    await watcher.says(/joined room/);
    writeFileSync(file("pad.keys"), "10 START 8\n30 UP 40\n80 SELECT 30\n80 A 30\n");
    const stream = ["--link", "stream", "--wait-for", 2];
    const toy = startGba(t, "zoids_toy.gba", url, stream);
    const keys = ["--keys", file("pad.keys"), "--frames", 150];
    const pad = startGba(t, "zoids_pad.gba", url, [...stream, ...keys]);
    await pad.succeeds();
    const [detected, , sent] = pad.saved();
    assert.equal(detected, 1);
    assert(sent >= 9, "a command repeats while its key is held");

    const { codes, damaged } = received(await toy.saves((saved) => saved[0] + saved[1] >= sent));
    assert.deepEqual([codes.length, damaged, changes(codes)], [sent, 0, [0x932, 0x8a0, 0xa0b]]);
    await watcher.says(new RegExp(`(^.*"kind":"command".*\n){${sent}}`, "m"));
    const units = jsonLines(watcher.stdout).filter((unit) => unit.protocol === "zoids");
    assert.deepEqual(
      units.map((unit) => parseInt(unit.data, 16)),
      codes,
    );
    assert.deepEqual(changes(units.map((unit) => unit.meaning)), [
      "toy 1: start of match",
      "toy 1: forward",
      "toy 2: fire",
    ]);
  });

  test("irrelay zoids sends by name, and the commands stop with their sender", async (t) => {
    const url = (await startLag(t, await startRelay(t), 100, 40)).room("command");
    const toy = startGba(t, "zoids_toy.gba", url);
    await toy.says(/joined room/);
    await start(t, "irrelay", ["zoids", url, "--toy", 2, "start", "0x881", "jump"]).succeeds();
    await toy.saves((saved) => saved[0] === 3);

    const watcher = start(t, "irrelay", ["watch", url]);
    const held = start(t, "irrelay", ["zoids", url, "--hold", 600, "forward"]);
    await watcher.says(/(toy 1: forward[^]*){4}/);
    await held.stop("SIGKILL");
    // The save is written only once the ROM has had nothing to add for a second.
    const { codes, damaged } = received(await toy.saves((saved) => saved[0] >= 3 + 4));
    assert.deepEqual([damaged, changes(codes)], [0, [0xb33, 0x881, 0xa08, 0x8a0]]);
  });

  test("commands that are not yet due when their sender leaves are still replayed", async (t) => {
    const { sender, sendAt, assertReplayed } = await startToyAndSender(t);
    [0, 500, 1000].forEach(sendAt);
    sender.send(TYPE.BYE);
    await assertReplayed(3);
  });

  test("a player that has fallen behind replays every command in its turn", async (t) => {
    const { toy, url, sender, sendAt, assertReplayed } = await startToyAndSender(t);
    const takesIn = (name) => join(t, url, { name }).then(() => toy.says(new RegExp(name)));
    [0, 500, 1000, 1500, 2000, 2500, 3000].forEach(sendAt);
    await sender.settle();
    await takesIn("Before");
    toy.child.kill("SIGSTOP");
    await sleep(1000).finally(() => toy.child.kill("SIGCONT"));
    await takesIn("After");
    sendAt(3500);
    await assertReplayed(8);
  });

  test("an unknown command points to the list", async () => {
    const { status, stderr } = await run("irrelay", ["zoids", "ws://127.0.0.1:1/r/x", "fly"]);
    assert.equal(status, 2);
    assert.match(stderr, /no command 'fly'; --list/);
    assert.match((await run("irrelay", ["zoids", "--list"])).stdout, /^fire +0x80A +0xA0B$/m);
  });
});
