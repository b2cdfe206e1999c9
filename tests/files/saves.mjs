// A folder with a game in it, and irrelay-play at work there.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, root, run, scratch } from "../support/harness.mjs";

export const RAM_BYTES = 8192;
export const STAMP_S = Date.UTC(2026, 0, 1) / 1000;
export const input = (name) => join(root, "tests/files/inputs", name);
export const rom = (name) => readFileSync(join(build, "roms", name));
export const filled = (number, size = RAM_BYTES) => Buffer.alloc(size, number);
export const nowS = () => Math.floor(Date.now() / 1000);

// The probe with 32 KiB of RAM, as Crystal has.
export function bigProbe() {
  const bytes = rom("probe.gbc");
  bytes[0x14d] -= 3 - bytes[0x149];
  bytes[0x149] = 3;
  return bytes;
}

const file = scratch();
let folders = 0;

// `files` maps names to their contents, or to the path of a file to copy.
export function folderWith(files) {
  const path = file(`${folders++}`);
  mkdirSync(path);
  const at = (name) => join(path, name);
  for (const [name, contents] of Object.entries(files)) {
    if (typeof contents === "string" && contents) cpSync(contents, at(name));
    else writeFileSync(at(name), contents);
  }
  const attempt = (game, ...args) =>
    run("irrelay-play", [at(game), "--headless", "--frames", 40, ...args]);
  return {
    at,
    attempt,
    names: () => readdirSync(path).sort(),
    read: (name) => readFileSync(at(name)),
    // Returns what the player said.
    async play(game, ...args) {
      const { status, stderr } = await attempt(game, ...args);
      assert.equal(status, 0, stderr);
      return stderr;
    },
  };
}
