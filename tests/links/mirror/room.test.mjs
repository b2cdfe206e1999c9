// The mirror link between real irrelay-play processes, through a real relay.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { startGba } from "../../consoles/gba/gba.mjs";
import { make, RAM_BYTES, rom, startPlayer } from "../../play/players.mjs";
import { run, scratch, start, startLag, startRelay } from "../../support/harness.mjs";
import { join } from "../../support/wire.mjs";

const MIRROR = ["--link", "mirror", "--trust", "--wait-for", 2];
const delayedRoom = async (t) => (await startLag(t, await startRelay(t), 50)).room("mirror");

async function watch(t, url) {
  const watcher = start(t, "irrelay", ["watch", url, "--json"]);
  await watcher.says(/joined room/);
  return watcher;
}

describe("the mirror link", { concurrency: 2 }, () => {
  test("two games swap messages, and the rest of a save reaches no file and no watcher", async (t) => {
    const url = await delayedRoom(t);
    const watcher = await watch(t, url);
    const secret = "ONLY IN BOB'S SAVE";
    const bytes = Buffer.alloc(RAM_BYTES);
    bytes.write("BOB");
    bytes.write(secret, 0x800);
    const bob = start(t, "irrelay-play", [
      ...[rom("echo.gbc"), "--headless", "--room", url, ...MIRROR, "--patience", 600],
      ...["--save", make("sav", bytes), "--keys", make("keys", "20 A 4")],
    ]);
    const annsFile = scratch();
    writeFileSync(annsFile("game.gbc"), readFileSync(rom("echo.gbc")));
    const ann = start(
      t,
      "irrelay-play",
      ["game.gbc", "--headless", "--room", url, ...MIRROR, "--patience", 600, "--frames", 90],
      { cwd: annsFile(".") },
    );
    await ann.succeeds();
    assert.equal(readFileSync(annsFile("game.sav")).toString("latin1", 0x100, 0x103), "BOB");
    for (const name of readdirSync(annsFile("."))) {
      assert(!readFileSync(annsFile(name)).includes(secret), name);
    }
    await bob.says(/The mirror link has ended/);
    await watcher.says(/"side":"B"/);
    await watcher.says(/"side":"A"/);
    assert(!watcher.stdout.includes(Buffer.from(secret).toString("hex")));
  });

  test("a watcher gets the words on the cable, decoded", async (t) => {
    const url = await delayedRoom(t);
    const watcher = await watch(t, url);
    const args = [...MIRROR, "--keys", make("keys", "30 A 5"), "--patience", 600];
    const players = [..."AB"].map((seat) =>
      startGba(t, "cable_club.gba", url, [...args, "--seat", seat]),
    );
    await watcher.says(/"protocol":"pokemon-gba".*"kind":"block"/);
    await Promise.all(players.map((player) => player.stop("SIGKILL"))); // or they would run on
  });

  test("a feeder's chip reaches the gate on both machines", async (t) => {
    const url = await delayedRoom(t);
    const [GATES, FASTEST_BAUD, CHIPS] = [8, 3, 14];
    const args = [...MIRROR, "--patience", 600];
    const parent = startGba(
      t,
      "multi16.gba",
      url,
      [...args, "--seat", "A", "--gate", "progress"],
      [...[GATES, FASTEST_BAUD, 1]],
    );
    const child = startGba(
      t,
      "multi16.gba",
      url,
      [...args, "--seat", "B", "--gate", "none"],
      [...[GATES, FASTEST_BAUD, 2]],
    );
    await parent.says(/started every game afresh/);
    await start(t, "irrelay", ["gate", url, "--insert", 123, "--wait"]).succeeds();
    await child.stop();
    await parent.stop();
    assert.deepEqual([parent.saved()[CHIPS + 1], child.saved()[CHIPS + 1]], [123, 123]);
  });

  test("a partner's game is given with --partner-rom", async (t) => {
    const url = await delayedRoom(t);
    const other = (name) => [
      ...MIRROR,
      "--partner-rom",
      rom("sync.gb"),
      "--partner-rom",
      rom(name),
    ];
    const ann = startPlayer(t, "echo.gbc", url, "ANN", { args: other("together.gbc") });
    const bob = startPlayer(t, "together.gbc", url, "BOB", { args: MIRROR });
    await bob.says(/ANN plays ECHO.*--partner-rom/);
    await ann.says(/BOB needs a copy/);
    await bob.stop();
    await startPlayer(t, "together.gbc", url, "BOB", { args: other("echo.gbc") }).says(/afresh/);
  });

  test("a player who has not asked for it is told how to", async (t) => {
    const url = await delayedRoom(t);
    const ann = startPlayer(t, "echo.gbc", url, "ANN", { args: MIRROR });
    const bob = startPlayer(t, "echo.gbc", url, "BOB", { args: ["--trust"] });
    await bob.says(/ANN asks for the mirror link.*--link mirror --trust/);
    await ann.says(/BOB has not agreed/);
  });

  test("a client that does not know the link is told that it cannot take part", async (t) => {
    const url = await delayedRoom(t);
    const ann = startPlayer(t, "echo.gbc", url, "ANN", { args: MIRROR });
    const old = await join(t, url, { name: "OLD" });
    const room = await old.room((fields) => /OLD cannot take part/.test(fields.text(5)));
    assert.equal(room.number(1), 0);
    await ann.says(/OLD cannot take part/);
  });

  test("options that cannot work together are refused", async () => {
    const game = [rom("echo.gbc"), "--headless", "--no-save", "--room", "ws://127.0.0.1:1/r/x"];
    for (const [args, pattern] of [
      [["--link", "mirror"], /sends your whole save.*--trust/],
      [[...MIRROR, "--no-pause"], /--no-pause/],
      [[...MIRROR, "--core", "mgba"], /portable core/],
      [["--partner-rom", rom("sync.gb")], /needs --link mirror/],
      [[...MIRROR, "--partner-rom", make("gb", "nothing")], /is not a Game Boy or GBA ROM/],
    ]) {
      const { status, stderr } = await run("irrelay-play", [...game, ...args]);
      assert.notEqual(status, 0);
      assert.match(stderr, pattern);
    }
  });
});
