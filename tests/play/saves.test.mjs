// What irrelay-play does to files, and what it refuses to.
import assert from "node:assert/strict";
import { chmodSync, existsSync, lstatSync, mkdirSync, readFileSync, readdirSync } from "node:fs";
import { statSync, symlinkSync, watch, writeFileSync } from "node:fs";
import { describe, it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { run, start } from "../support/harness.mjs";
import { RAM_BYTES, file, make, rom, until } from "./players.mjs";

// The scribe ROM fills its RAM with the next number every 80 frames or so.
const scribe = rom("scribe.gbc");
const filled = (number) => Buffer.alloc(RAM_BYTES, number);
const play = (game, ...args) => run("irrelay-play", [game, "--headless", "--frames", 40, ...args]);

async function assertRefused(result, pattern, status = 1) {
  const { status: actual, stderr } = await result;
  assert.match(stderr, pattern);
  assert.equal(actual, status);
}

describe("irrelay-play and its files", { concurrency: 2 }, () => {
  it("the save lies beside the ROM, and the one from before is kept", async () => {
    mkdirSync(file("games"));
    const game = file("games/my.game.gbc");
    writeFileSync(game, readFileSync(scribe));
    assert.equal((await play(game, "--no-save")).status, 0);
    assert.deepEqual(readdirSync(file("games")), ["my.game.gbc"]);
    await play(game);
    assert.deepEqual(readdirSync(file("games")), ["my.game.gbc", "my.game.sav"]);
    await play(game, "--frames", 200);
    assert.deepEqual(readFileSync(file("games/my.game.sav")), filled(3));
    assert.deepEqual(readFileSync(file("games/my.game.sav.bak")), filled(0));
    assert.equal(readdirSync(file("games")).length, 3);
  });

  it("a game that does not save leaves the file alone", async () => {
    const save = make("sav", filled(7));
    const before = statSync(save);
    await play(rom("echo.gbc"), "--save", save);
    assert.equal(statSync(save).ino, before.ino);
    assert(!existsSync(`${save}.bak`));
  });

  it("a link to the save stays a link, and the save stays private", async () => {
    const save = make("sav", filled(7));
    chmodSync(save, 0o600);
    symlinkSync(save, file("link.sav"));
    await play(scribe, "--save", file("link.sav"));
    assert(lstatSync(file("link.sav")).isSymbolicLink());
    assert.deepEqual(readFileSync(save), filled(8));
    for (const path of [save, `${save}.bak`]) assert.equal(statSync(path).mode & 0o777, 0o600);
  });

  it("the cartridge's clock has run on since the save was written", async () => {
    const footer = Buffer.alloc(48);
    footer[8] = 5; // five o'clock on day 0
    footer.writeUInt32LE(Math.floor(Date.now() / 1000) - 50 * 3600, 40);
    const save = make("sav", Buffer.concat([filled(0), footer]));
    await play(rom("probe.gbc"), "--save", save);
    const saved = readFileSync(save);
    assert.equal(saved.length, RAM_BYTES + 48);
    assert.deepEqual([saved[4], saved[5]], [7, 2], "the hour and the day that the game read");
    assert.deepEqual([saved[RAM_BYTES + 8], saved[RAM_BYTES + 12]], [7, 2]);
  });

  it("killing it at any moment leaves a whole save", async (t) => {
    mkdirSync(file("killed"));
    const save = file("killed/game.sav");
    writeFileSync(save, filled(0));
    const numbers = new Set();
    for (let round = 0; round < 6; round++) {
      // Half of the kills come as soon as a write has begun.
      const watcher = watch(file("killed"));
      const writing = new Promise((resolve) =>
        watcher.on("change", (_, name) => name === "game.sav.tmp" && resolve()),
      );
      const player = start(t, "irrelay-play", [scribe, "--headless", "--save", save]);
      await writing.then(() => round % 2 && sleep(15 * round));
      await player.stop("SIGKILL");
      watcher.close();
      for (const bytes of [readFileSync(save), readFileSync(`${save}.bak`)]) {
        assert.deepEqual(bytes, filled(bytes[0]));
      }
      numbers.add(readFileSync(save)[0]);
    }
    assert(numbers.size > 1, "the game did save");
  });

  it("a save that is in use is refused", async (t) => {
    const save = make("sav", filled(7));
    const first = start(t, "irrelay-play", [scribe, "--headless", "--save", save]);
    await until(first, () => existsSync(`${save}.bak`));
    symlinkSync(save, file("alias.sav"));
    for (const path of [save, file("alias.sav")]) {
      await assertRefused(play(scribe, "--save", path), /in use by another irrelay-play/);
    }
    assert.equal((await first.stop("SIGTERM")).status, 0);
    assert.equal((await play(scribe, "--save", save)).status, 0);
  });

  it("a save of the wrong size is refused and left as it is", async () => {
    for (const size of [100, RAM_BYTES - 1, 9 << 20]) {
      const save = make("sav", Buffer.alloc(size, 9));
      await assertRefused(play(scribe, "--save", save), /(has \d+ bytes.*8192|too big).*--save/);
      assert.deepEqual(readFileSync(save), Buffer.alloc(size, 9));
      assert(!existsSync(`${save}.bak`) && !existsSync(`${save}.lock`));
    }
  });

  it("no output may land on the save or the ROM", async () => {
    const [save, game] = [make("sav", filled(7)), make("gbc", readFileSync(scribe))];
    await assertRefused(play(game, "--save", save, "--stats", save), /cannot be the save/);
    await assertRefused(play(game, "--save", game), /cannot be the save/);
    await assertRefused(play(game, "--screenshot", game), /is the ROM/);
    await assertRefused(play(game, "--save", file("nowhere/x.sav")), /cannot be used as the save/);
    assert.deepEqual([readFileSync(save), readFileSync(game)], [filled(7), readFileSync(scribe)]);
  });

  it("a file that is no ROM is refused", async () => {
    const save = make("sav", filled(7));
    const contents = ["", "hello\n", Buffer.alloc(32768), readFileSync(scribe).subarray(0, 0x180)];
    for (const game of [...contents.map((bytes) => make("gbc", bytes)), save]) {
      await assertRefused(play(game, "--save", save), /is not a Game Boy or GBA ROM/);
    }
    await assertRefused(play(file("missing.gbc")), /missing.gbc: No such file/);
    assert.deepEqual(readFileSync(save), filled(7));
  });

  it("wrong usage is explained", async () => {
    const room = ["--room", "ws://127.0.0.1:1/r/x"];
    const keys = (text) => ["--no-save", "--keys", make("keys", text)];
    await assertRefused(
      play(scribe, "--link", "cable"),
      /auto, stand-in, rollback, mirror or stream/,
      2,
    );
    await assertRefused(play(scribe, "--link", "stream"), /need --room/, 2);
    await assertRefused(play(scribe, ...room, "--seat", "E"), /A, B, C or D/, 2);
    await assertRefused(play(scribe, ...room, "--link", "rollback", "--no-pause"), /--no-pause/, 2);
    await assertRefused(play(scribe, "--no-save", "--room", "nowhere"), /address looks like/, 2);
    await assertRefused(play(scribe, ...keys("# fine\n1 A 2\n3 X 4\n")), /keys:3: the keys are/);
    await assertRefused(play(scribe, ...keys("-1 A 2\n")), /keys:1: expected FRAME KEY/);
  });
});
