// Real players, a real relay and a delayed line.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { describe, it } from "node:test";
import { jsonLines, run, start, startLag, startRelay } from "../support/harness.mjs";
import { file, make, rom, startPlayer, until } from "./players.mjs";

const ROUND_TRIP_MS = 40;
const roms = ["together.gbc", "echo.gbc", "sync.gb"];

async function delayedRoom(t, lagArgs = []) {
  const relay = await startRelay(t);
  return (await startLag(t, relay, ROUND_TRIP_MS / 2, 4, lagArgs)).room("test");
}

function startPair(t, name, url, args = []) {
  const options = { args: ["--wait-for", 2, ...args] };
  return [
    startPlayer(t, name, url, "ANN", { ...options, calls: true }),
    startPlayer(t, name, url, "BOB", { ...options, calls: name === "together.gbc" }),
  ];
}

const bothHear = (ann, bob) => until(ann, () => ann.heard() === "BOB" && bob.heard() === "ANN");

const eachRom = (title, body) =>
  roms.forEach((name) => it(`${name}: ${title}`, (t) => body(t, name)));

describe("irrelay-play in a room", { concurrency: 6 }, () => {
  eachRom("the relay picks rollback, and the exchange completes", async (t, name) => {
    const players = startPair(t, name, await delayedRoom(t));
    await bothHear(...players);
    for (const player of players) {
      assert.equal((await player.stop()).status, 0);
      const stats = player.stats();
      assert.equal(stats.link, "rollback");
      assert(stats.rollbacks > 0 && stats.exchange_edges > 200);
      assert(stats.exchange_ms > ROUND_TRIP_MS);
    }
  });

  eachRom("the same exchange fails on the stream link", async (t, name) => {
    const players = startPair(t, name, await delayedRoom(t), ["--link", "stream", "--frames", 150]);
    for (const player of players) {
      await player.succeeds();
      assert.equal(player.stats().link, "stream");
      assert.equal(player.heard(), "");
    }
    assert(players[0].stats().exchange_edges > 20, "the caller did call");
  });

  it("the stream link carries a signal in, and the answer out", async (t) => {
    // The echo ROM's hello, 96, as nine pulses whose distances are the bits.
    const rises = [..."10010110"].reduce(
      (times, bit) => [...times, times.at(-1) + (bit === "1" ? 270e3 : 130e3)],
      [0],
    );
    const hello = (at) =>
      rises.map((rise) => `${at + rise} A 1\n${at + rise + 45e3} A 0\n`).join("");
    const signal = make("edges", Array.from({ length: 300 }, (_, n) => hello(n * 2e8)).join(""));
    const url = (await startRelay(t)).room("test");
    const watcher = start(t, "irrelay", ["watch", url, "--json"]);
    const player = startPlayer(t, "echo.gbc", url, "BOB", { args: ["--seat", "C"] });
    await player.says(/joined room/);
    start(t, "irrelay", ["send", url, signal]);
    // It answers only a byte that it has received whole.
    await watcher.says(/"side":"C"/);
  });

  it("watchers get both sides of what was committed", async (t) => {
    const url = await delayedRoom(t);
    const watcher = start(t, "irrelay", ["watch", url, "--json"]);
    await watcher.says(/joined room/);
    await bothHear(...startPair(t, "together.gbc", url));
    await watcher.says(/"side":"A"/);
    await watcher.says(/"side":"B"/);
    const units = jsonLines((await watcher.stop()).stdout).filter((unit) => unit.protocol);
    assert.deepEqual([...new Set(units.map((unit) => unit.protocol))], ["raw"]);
  });

  it("an exchange outlasts a line that keeps being cut", async (t) => {
    const lag = await startLag(t, await startRelay(t), ROUND_TRIP_MS / 2);
    const cutter = createServer((near) => {
      const far = connect(lag.port, "127.0.0.1");
      const cut = () => [near, far].forEach((socket) => socket.destroy());
      near
        .on("data", () => near.bytesRead > 2000 && cut())
        .on("error", cut)
        .on("close", cut);
      near.pipe(far.on("error", cut)).pipe(near);
    });
    await once(cutter.listen(0, "127.0.0.1").unref(), "listening");
    const [ann, bob] = startPair(t, "echo.gbc", `ws://127.0.0.1:${cutter.address().port}/r/test`);
    await bothHear(ann, bob);
    assert.match(ann.stderr, /Reconnecting/);
  });

  it("a partner who freezes turns into darkness, and can come back", async (t) => {
    const url = await delayedRoom(t);
    const bob = startPlayer(t, "echo.gbc", url, "BOB");
    await bob.says(/joined room/);
    bob.child.kill("SIGSTOP");
    const ann = startPlayer(t, "echo.gbc", url, "ANN", { calls: true, args: ["--patience", 1] });
    await ann.says(/BOB is not answering/).finally(() => bob.child.kill("SIGCONT"));
    await ann.says(/BOB is back/);
    await bothHear(ann, bob);
  });

  it("the game goes on when the partner is killed, and when the relay is", async (t) => {
    const relay = await startRelay(t);
    const args = ["--wait-for", 2, "--patience", 0.5, "--reconnect", 0];
    const ann = startPlayer(t, "echo.gbc", relay.room("test"), "ANN", {
      args: [...args, "--frames", 240],
    });
    const bob = startPlayer(t, "echo.gbc", relay.room("test"), "BOB");
    await ann.says(/link: rollback/);
    await bob.stop("SIGKILL");
    await relay.stop("SIGKILL");
    const { status, stderr } = await ann.ended;
    assert.equal(ann.stats().frames, 240);
    assert.equal(status, /playing on alone/.test(stderr) ? 1 : 0);
  });

  it("a game that lets its partner into the save needs --trust here", async (t) => {
    const game = readFileSync(rom("echo.gbc"));
    game.write("PM_CRYSTAL\0BYTE", 0x134, "latin1");
    const url = (await startRelay(t)).room("test");
    const args = [make("gbc", game), "--headless", "--frames", 1, "--room", url];
    for (const link of ["rollback", "stream"]) {
      const stats = file(`${link}.json`);
      const refused = await run("irrelay-play", [...args, "--link", link]);
      assert.equal(refused.status, 1);
      assert.match(refused.stderr, new RegExp(`Mystery Gift .* ${link} link .* --trust`));
      await start(t, "irrelay-play", [
        ...args,
        "--link",
        link,
        "--trust",
        "--stats",
        stats,
      ]).succeeds();
      assert.equal(JSON.parse(readFileSync(stats, "utf8")).protocol, "mystery-gift");
    }
  });
});
