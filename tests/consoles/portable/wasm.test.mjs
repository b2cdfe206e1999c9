// The portable core does the same, bit for bit, natively and as WebAssembly.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { build } from "../../support/harness.mjs";

const folder = join(build, "tests/consoles/portable");
const module = new WebAssembly.Module(readFileSync(join(folder, "exercise.wasm")));

// The core does no I/O, so any call to the system fails the test.
function instantiate() {
  const traps = WebAssembly.Module.imports(module).map(({ name }) => [
    name,
    () => assert.fail(name),
  ]);
  const { exports } = new WebAssembly.Instance(module, {
    wasi_snapshot_preview1: Object.fromEntries(traps),
  });
  exports._initialize();
  return exports;
}

function assertSameNatively(hash, frames, romOrSeed) {
  const native = execFileSync(join(folder, "print_exercise"), [`${frames}`, `${romOrSeed}`]);
  assert.equal(`${BigInt.asUintN(64, hash)}`, `${native}`.trim(), `for ${romOrSeed}`);
}

function compareRom(path, frames) {
  const exports = instantiate();
  const rom = readFileSync(path);
  const at = exports.malloc(rom.length);
  new Uint8Array(exports.memory.buffer).set(rom, at);
  assertSameNatively(exports.exercise_rom(at, rom.length, frames, 0), frames, path);
}

test("random programs on every kind of cartridge", () => {
  const exports = instantiate();
  for (let seed = 0; seed < 14; seed++) {
    assertSameNatively(exports.exercise_random_rom(seed, 70, 0), 70, seed);
  }
});

test("our own test ROMs", () => {
  for (const name of ["echo.gbc", "sync.gb", "probe.gbc", "probe_huc3.gb"]) {
    compareRom(join(build, "roms", name), 100);
  }
});

for (const name of ["crystal.gbc", "tcg.gbc", "kiss.gb", "pinball.gbc", "robopon-sun.gbc"]) {
  const path = join(process.env.IRRELAY_ROMS ?? "", name);
  const skip = !existsSync(path) && `IRRELAY_ROMS does not name a folder with ${name}`;
  test(name, { skip }, () => compareRom(path, 2000));
}
