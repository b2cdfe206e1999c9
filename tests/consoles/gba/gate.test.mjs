// The remote Chip Gate: feeders, a real relay, and a ROM that polls like a game.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { proxy } from "../../relay/helpers.mjs";
import {
  build,
  jsonLines,
  root,
  run,
  start,
  startLag,
  startRelay,
} from "../../support/harness.mjs";
import { file, gateRecord, startGba, tapChips } from "./gba.mjs";

async function stopped(player) {
  await player.stop();
  return gateRecord(player.saved());
}

describe("the remote gate", { concurrency: true }, () => {
  test("tapped chips cross a bad network, each once and in order", async (t) => {
    const lag = await startLag(t, await startRelay(t), 300, 100);
    await tapChips(t, lag.room("taps"), 12);
  });

  test("a late player gets the held chip, until its feeder vanishes", async (t) => {
    const url = (await startRelay(t)).room("held");
    const watcher = start(t, "irrelay", ["watch", url, "--json"]);
    await watcher.says(/joined room/);
    const feeder = start(t, "irrelay", ["gate", url, "--hold", "0x130", "--name", "Ann"]);
    await feeder.says(/waits for a player/);
    const player = startGba(t, "gate.gba", url, ["--gate", "english"]);
    await player.says(/the game has read chip 304 from Ann/);
    await feeder.says(/chip 304 was read by seat A/);
    await feeder.stop("SIGKILL");
    await watcher.says(/the slot is empty/);
    const chips = jsonLines(watcher.stdout).filter((unit) => unit.kind === "chip");
    assert.deepEqual(
      chips.map((unit) => unit.data),
      ["0130", "0000"],
    );
    // A watcher gets the words too, in which the relay finds the gate's start.
    assert.ok(jsonLines(watcher.stdout).some((unit) => unit.kind === "start"));
    // The ROM counts loops for as long as the chip is in, and the save waits for that to end.
    const record = gateRecord(await player.saves((saved) => saved[1] === 1));
    assert.deepEqual([record.gate, record.chips], [0xff00, [304]]);
  });

  test("one feeder types for two rooms, and a player turns a stranger away", async (t) => {
    const relay = await startRelay(t);
    const urls = [relay.room("one"), relay.room("two")];
    const players = urls.map((url) => startGba(t, "gate.gba", url, ["--feeders", "ann"]));
    writeFileSync(file("names.txt"), "Zap\r\nBig Sword\r\n");
    const options = ["--name", "Ann", "--chips", file("names.txt"), "--wait"];
    const feeder = start(t, "irrelay", ["gate", ...urls, ...options]);
    await feeder.says(/room 1: 1 player at the Battle Chip Gate/);
    await feeder.says(/room 2: 1 player/);

    const stranger = await run("irrelay", ["gate", urls[0], "--insert", 9, "--name", "Eve"]);
    assert.equal(stranger.status, 1);
    assert.match(stranger.stderr, /chip 9 was refused: the player does not take chips from/);

    feeder.child.stdin.end("list sw\nzap\nhold sword\nrelease\n77");
    const { stdout } = await feeder.succeeds();
    assert.match(stdout, /^ +2 {2}Big Sword\n/);
    assert.match(stdout, /room 2: chip 2 \(Big Sword\) was read by seat A/);
    for (const player of players) assert.deepEqual((await stopped(player)).chips, [1, 2, 77]);
  });

  test("two feeders share two players, also with a game that is not known", async (t) => {
    const url = (await startRelay(t)).room("crowd");
    const players = [];
    for (const code of ["BR6J", "HOME"]) {
      const rom = readFileSync(join(build, "roms/gate.gba"));
      rom.write(code, 0xac);
      writeFileSync(file(`${code}.gba`), rom);
      players.push(startGba(t, file(`${code}.gba`), url, ["--link", "stream"]));
      await players.at(-1).says(/joined room/);
    }
    const ann = start(t, "irrelay", ["gate", url, "--gate", "progress", "--wait"]);
    await ann.says(/2 players/);
    ann.child.stdin.write("1\n");
    await ann.says(/chip 1 is in the gate/);
    await start(t, "irrelay", ["gate", url, "--insert", 2, "--for-seat", "b"]).succeeds();
    ann.child.stdin.end("3\n");
    await ann.succeeds();
    const [first, second] = await Promise.all(players.map(stopped));
    assert.deepEqual([first.gate, first.chips], [0xffc4, [1, 3]]);
    assert.deepEqual([second.gate, second.chips], [0xffc7, [1, 2, 3]]);
  });

  test("a dropped line loses no chip, and a new relay gets the held one again", async (t) => {
    const relay = await startRelay(t);
    const sockets = [];
    const front = await proxy(t, relay, (near, far) => sockets.push(near.pipe(far).pipe(near)));
    const url = front.room("drops");
    const player = startGba(t, "gate.gba", url);
    await player.says(/joined room/);
    const chips = [1, 2, 3, 4, 5];
    const feeder = start(t, "irrelay", ["gate", url, "--hold", 9, "--insert", chips]);
    await player.says(/has read chip 1/);
    sockets[0].destroy();
    await player.says(/Reconnecting/);
    await feeder.says(/chip 9 was read/);
    front.target = await startRelay(t);
    sockets.forEach((socket) => socket.destroy());
    await player.says(/(has read chip 9[^]*){2}/);
    assert.deepEqual((await stopped(player)).chips, [...chips, 9, 9]);
  });

  test("a rate limit slows a feeder down and loses nothing", async (t) => {
    const url = (await startRelay(t)).room("slow");
    const player = startGba(t, "gate.gba", url, ["--chips-per-minute", 44]);
    const feeder = start(t, "irrelay", ["gate", url, "--wait"]);
    await feeder.says(/1 player/);
    const began = performance.now();
    feeder.child.stdin.end("1\n2\n3\n4\n");
    await feeder.succeeds();
    assert(performance.now() - began > 2700, "two chips may come at once, and then 44 a minute");
    assert.deepEqual((await stopped(player)).chips, [1, 2, 3, 4]);
  });

  test("a physical gate's frames are reduced to its chips", async (t) => {
    const url = (await startRelay(t)).room("frames");
    const player = startGba(t, "gate.gba", url);
    await player.says(/joined room/);
    const vectors = join(root, "tests/gate-vectors/battle-chip-gate.txt");
    const expected = jsonLines((await run("irrelay", ["decode", vectors, "--json"])).stdout)
      .filter((unit) => unit.chip)
      .map((unit) => unit.chip);
    assert(expected.length >= 2);
    await start(t, "irrelay", ["send", url, vectors]).succeeds();
    await player.says(new RegExp(`(the game has read chip[^]*){${expected.length}}`));
    assert.deepEqual((await stopped(player)).chips, expected);
  });

  test("mistakes are named", async (t) => {
    const url = (await startRelay(t)).room("mistakes");
    for (const [args, status, message] of [
      [["--insert", "0"], 2, /from 1 to 65535/],
      [["--insert", "1,,2"], 2, /from 1 to 65535/],
      [["--insert", "cannon"], 2, /no list of chips is loaded/],
      [["--hold", "1,2"], 2, /one slot/],
      [["--gate", "garden"], 2, /battle, progress, beast or english/],
      [["--chips", file("missing.txt")], 1, /cannot open/],
    ]) {
      const result = await run("irrelay", ["gate", url, ...args]);
      assert.equal(result.status, status);
      assert.match(result.stderr, message);
    }
  });
});
