// What scripts/run and scripts/test say and install on a system that is not Debian.
import assert from "node:assert/strict";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { Program, root } from "../support/harness.mjs";
import { file, tool } from "./support.mjs";

// Runs install_packages where there are only these real programs and these made-up ones.
function installOn(system, real, scripts, packages) {
  const bin = file(system);
  mkdirSync(bin);
  real.forEach((name) => symlinkSync(tool(name), join(bin, name)));
  for (const [name, script] of Object.entries(scripts)) {
    writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  const script = `. scripts/setup.sh && install_packages ${packages}`;
  const options = { cwd: root, env: { PATH: bin } };
  return new Program(tool("bash"), ["-euo", "pipefail", "-c", script], options).succeeds();
}

test("without apt, just what is missing is named", async () => {
  const scripts = { cmake: "", "pkg-config": '[ "$1" = libuv ] || [ "$1" = cmocka ]' };
  const packages = "cmake ninja-build libuv1-dev libcmocka-dev libwebsockets-dev libmbedtls-dev";
  const { stderr } = await installOn("other", [], scripts, packages);
  assert.match(stderr, /names: ninja-build libwebsockets-dev libmbedtls-dev\n/);
});

test("with apt, a name that it does not offer keeps no other from being installed", async () => {
  const scripts = {
    "dpkg-query": '[ "$4" = cmake ] && echo installed',
    "apt-cache": '[ "$2" = gcc ] && echo "  Candidate: 4:12" || echo "  Candidate: (none)"',
    "apt-get": 'echo "ran apt-get $*"',
    sudo: 'exec "$@"',
  };
  const { stderr } = await installOn("derived", ["env", "grep"], scripts, "cmake chromium gcc");
  assert.match(stderr, /not offered .*: chromium\n/);
  assert.match(stderr, /ran apt-get install .*-recommends gcc\n/);
});
