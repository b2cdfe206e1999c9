// Our GBA test ROMs in real irrelay-play processes. A ROM reports through its save.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { build, scratch, start } from "../../support/harness.mjs";

export const file = scratch();
let players = 0;

// `halfwords` are the start of the save that the ROM finds.
export function startGba(t, rom, url, args = [], halfwords = []) {
  const save = file(`${players++}.sav`);
  const bytes = Buffer.alloc(32768);
  halfwords.forEach((value, index) => bytes.writeUInt16LE(value, 2 * index));
  writeFileSync(save, bytes);
  const options = ["--headless", "--room", url, "--save", save, ...args];
  const player = start(t, "irrelay-play", [resolve(build, "roms", rom), ...options]);
  const read = () => new Uint16Array(new Uint8Array(readFileSync(save)).buffer);
  player.saved = () => [...read()];
  // The player writes the save about a second after the ROM has stopped changing it.
  player.saves = async (condition) => {
    while (!condition(read())) {
      assert.equal(player.child.exitCode, null, `irrelay-play ended:\n${player.stderr}`);
      await sleep(100);
    }
    return player.saved();
  };
  return player;
}

// What gate.gba has recorded.
export function gateRecord(saved) {
  const [gate, count, brokenLoops, missingGaps, normal32] = saved;
  const column = (offset) => Array.from({ length: count }, (_, n) => saved[8 + 2 * n + offset]);
  return { gate, brokenLoops, missingGaps, normal32, chips: column(0), loops: column(1) };
}

// Taps `count` chips as fast as the relay takes them, and checks what the ROM made of them.
export async function tapChips(t, url, count) {
  // Some come twice running, and some equal the gate's own words.
  const special = [0xffc6, 0xffff, 0x00fe, 0x00fe];
  const chips = Array.from({ length: count }, (_, n) => special[n] ?? 1 + (((n >> 1) * 37) % 500));
  const player = startGba(t, "gate.gba", url);
  await player.says(/joined room/);
  const feeder = start(t, "irrelay", ["gate", url, "--insert", chips.join(), "--wait"]);
  await feeder.succeeds();
  const saved = await player.saves((now) => now[1] >= count && now[7 + 2 * count] === 4);
  assert.deepEqual(gateRecord(saved), {
    ...{ gate: 0xffc6, brokenLoops: 0, missingGaps: 0, normal32: 0 },
    ...{ chips, loops: chips.map(() => 4) },
  });
}
