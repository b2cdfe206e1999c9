// The parts of the player in the browser that need no browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { crc32 } from "../../web/play/bytes.js";
import { Gamepads } from "../../web/play/gamepads.js";
import { Keeper } from "../../web/play/keeper.js";
import { Library } from "../../web/play/library.js";
import { Key } from "../../web/play/messages.js";
import { Resampler } from "../../web/play/speaker.js";
import { Taps } from "../../web/play/taps.js";
import { directionAt } from "../../web/play/touch.js";
import { Narrator } from "../../web/play/words.js";

test("the checksum is the usual CRC-32", () => {
  assert.equal(crc32(Buffer.from("123456789")), 0xcbf43926);
});

test("presses between two frames are each held for two", () => {
  const taps = new Taps();
  [Key.A, 0, Key.A, 0].forEach((keys) => taps.change(keys));
  const frames = () => Array.from({ length: 20 }, () => taps.next());
  assert.deepEqual(frames().slice(0, 8), [1, 1, 0, 0, 1, 1, 0, 0]);
  for (let keys = 100; keys >= 0; keys--) taps.change(keys);
  assert.equal(frames().at(-1), 0, "a flood of changes leaves no key stuck");
});

test("the cross has a dead middle, and narrow diagonals", () => {
  assert.equal(directionAt(0.03, -0.03), 0);
  assert.equal(directionAt(0.4, 0.2), Key.Right);
  assert.equal(directionAt(-0.3, -0.3), Key.Left | Key.Up);
  assert.equal(directionAt(0, 2), Key.Down, "a thumb may slide off it");
});

test("game pads are read together, and one that is unplugged lets go", () => {
  const pad = (pressed, axes) => ({
    buttons: Array.from({ length: 16 }, (_, index) => ({ pressed: pressed.includes(index) })),
    axes,
  });
  let connected = [null, pad([0, 12], [0.2, 0]), pad([9], [-0.9, 0.1])];
  let poll;
  globalThis.addEventListener = (_, listener) => (poll = listener);
  Object.defineProperty(globalThis, "navigator", { value: { getGamepads: () => connected } });
  const pads = new Gamepads(() => {});
  const held = pads.held;
  connected = [];
  poll();
  assert.deepEqual([held, pads.held], [Key.A | Key.Up | Key.Start | Key.Left, 0]);
});

for (const rateHz of [44100, 48000, 96000]) {
  test(`a tone keeps its pitch, loudness and side at ${rateHz} Hz`, () => {
    const [inputHz, toneHz, piece] = [65536, 440, 2 * 1097];
    const tone = (seconds) => Math.sin(2 * Math.PI * toneHz * seconds) / 2;
    const input = Int16Array.from({ length: 2 * inputHz }, (_, at) =>
      at % 2 ? 0 : 32768 * tone((at / 2 + 0.5) / inputHz),
    );
    const [resampler, left] = [new Resampler(), []];
    for (let at = 0; at < input.length; at += piece) {
      const sides = resampler.convert(input.subarray(at, at + piece), rateHz / inputHz);
      left.push(...sides[0]);
      assert(sides[1].every((sample) => sample === 0));
    }
    assert(Math.abs(left.length - rateHz) <= 1);
    assert(left.every((sample, at) => Math.abs(sample - tone((at + 0.5) / rateHz)) < 0.01));
  });
}

test("the save that a player brought outlasts any number of later ones", async () => {
  const library = new Library(); // Node has no IndexedDB, so this holds its games in memory
  const save = (checksum) => ({ bytes: Uint8Array.of(checksum), unixS: 0, checksum });
  let game = { id: "g", save: save(0), downloaded: 0, earlier: [], claimedMs: 0 };
  for (let visit = 1; visit <= 8; visit++) {
    const keeper = await Keeper.claim(library, game);
    keeper.keep(save(10 * visit - 1));
    keeper.keep(save(10 * visit));
    game = await keeper.settled();
  }
  const checksums = [game.save, ...game.earlier].map(({ checksum }) => checksum);
  assert.deepEqual(checksums, [80, 70, 60, 50, 40, 0]);
});

test("the line above the picture follows an exchange", () => {
  const narrator = new Narrator();
  const friend = { name: "Lyra", isOwn: false };
  let status = {
    ...{ state: "joined", link: "none", isStarted: true, seats: [{ isOwn: true }] },
    ...{ exchanges: 0, failedExchanges: 0, lastEdgeMs: 0 },
  };
  const titleAt = (seconds, change) =>
    narrator.follow((status = { ...status, ...change }), seconds * 1000).title;
  assert.equal(titleAt(0, {}), "Waiting for your friend");
  assert.equal(titleAt(1, { seats: [friend], link: "stand-in" }), "Lyra is here");
  assert.equal(titleAt(1.1, { seats: [{ ...friend, isAwaited: true }] }), "Lyra is here");
  assert.equal(titleAt(2, {}), "Waiting for Lyra…");
  assert.equal(titleAt(3, { isExchanging: true }), "Exchanging with Lyra…");
  const failure = { isExchanging: false, failedExchanges: 1, seats: [friend] };
  assert.equal(titleAt(4, failure), "The exchange failed");
  assert.equal(narrator.hasExchanged, false);
  assert.equal(titleAt(5, { exchanges: 1 }), "The exchange is complete");
  assert.equal(narrator.hasExchanged, true);
  assert.equal(titleAt(60, {}), "Lyra is here");
  assert.equal(titleAt(61, { state: "offline" }), "Reconnecting…");
});
