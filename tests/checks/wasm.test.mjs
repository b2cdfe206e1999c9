// The build compiles all of proto/ for wasm32, with warnings as errors. This runs the result.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { build } from "../support/harness.mjs";

const module = new WebAssembly.Module(readFileSync(join(build, "tests/checks/proto.wasm")));
const imports = WebAssembly.Module.imports(module).map(({ name }) => name);

test("proto/ asks the system for no file, clock, socket or random number", () => {
  // wasi-libc links these for snprintf() and sscanf(), which never call them.
  const ofStringFormatting = ["fd_close", "fd_seek", "fd_write"];
  assert.deepEqual(
    imports.filter((name) => !ofStringFormatting.includes(name)),
    [],
  );
});

test("a dongle's spans do not overflow 32 bits", () => {
  const traps = Object.fromEntries(imports.map((name) => [name, () => assert.fail(name)]));
  const { exports } = new WebAssembly.Instance(module, { wasi_snapshot_preview1: traps });
  exports._initialize();
  assert.equal(exports.probe_dongle_ticks(1_000_000n), 2000);
  assert.equal(exports.probe_dongle_ticks(10_000_000_000n), 20_000_000);
  assert.equal(exports.probe_dongle_ticks(10n ** 15n), 0x3fffffff);
});
