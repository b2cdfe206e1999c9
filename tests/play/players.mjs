// Our test ROMs in real irrelay-play processes.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { build, scratch, start } from "../support/harness.mjs";

export const RAM_BYTES = 8192;
export const file = scratch();
export const rom = (name) => join(build, "roms", name);
let files = 0;

// Writes a new file, and returns its path.
export function make(extension, contents) {
  const path = file(`${files++}.${extension}`);
  writeFileSync(path, contents);
  return path;
}

// A save that tells one of the exchanging ROMs what to say.
export const saveSaying = (message) =>
  make(
    "sav",
    Buffer.concat([Buffer.from(`${message}\0`)], 16)
      .toString("latin1")
      .padEnd(RAM_BYTES, "\0"),
  );

export const heardIn = (save) => readFileSync(save).toString("latin1", 0x100, 0x110).split("\0")[0];

export async function until(program, condition) {
  while (!(await condition())) {
    assert.equal(program.child.exitCode, null, `${program.name} ended:\n${program.stderr}`);
    await sleep(50);
  }
}

// A headless player that says its own name. It has `heard()`, and `stats()` once it has ended.
export function startPlayer(t, romName, url, name, { calls = false, args = [] } = {}) {
  const save = saveSaying(name);
  const stats = make("json", "");
  const player = start(t, "irrelay-play", [
    ...[rom(romName), "--headless", "--room", url, "--name", name, "--patience", 600],
    ...["--save", save, "--stats", stats, "--keys", make("keys", calls ? "20 A 4" : ""), ...args],
  ]);
  player.heard = () => heardIn(save);
  player.stats = () => JSON.parse(readFileSync(stats, "utf8"));
  return player;
}
