// One of our test ROMs in irrelay-play, with a save that a test can wait on.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { build, scratch, start } from "../support/harness.mjs";

const SAVE_BYTES = 8192;
const inScratch = scratch();
let players = 0;

// The save begins with `saved`. `keys` are the lines of a key script.
export function playRom(t, rom, url, { saved = Buffer.alloc(0), keys = "", args = [] }) {
  const id = players++;
  const file = (name) => inScratch(`${id}.${name}`);
  writeFileSync(file("save"), Buffer.concat([saved], SAVE_BYTES));
  writeFileSync(file("keys"), keys);
  const program = start(t, "irrelay-play", [
    ...[join(build, "roms", rom), "--headless", "--room", url, "--wait-for", 2],
    ...["--save", file("save"), "--keys", file("keys"), ...args],
  ]);
  // The player writes the save a moment after the game has, and says nothing of it.
  program.saves = async (bytes, offset = 0) => {
    const held = () => readFileSync(file("save")).subarray(offset, offset + bytes.length);
    while (!held().equals(bytes)) await sleep(20, null, { signal: t.signal });
  };
  return program;
}
