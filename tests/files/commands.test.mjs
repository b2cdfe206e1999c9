// Files from other programs and editors, through the commands that read them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { run, start, startRelay } from "../support/harness.mjs";
import { input } from "./saves.mjs";

const NEC = "raw  burst     34 pulses in 68.0 ms";

test("signal files are read as what they are", async () => {
  for (const [name, bursts, remark, ...options] of [
    ["timeout-as-pulse-1.mode2", [NEC, NEC], /taken as a time-out/],
    ["two-lists-1.txt", [NEC, NEC], /gap before this line is not given/],
    ["xmp-remote-1.ir", ["raw  burst     9 pulses", "raw  burst     9 pulses"]],
    ["digit-names-1.pronto", ["34 pulses"], undefined, "--signal", "1"],
    ["bruce-1.ir", [NEC]],
    ["arduino-array.txt", [NEC]],
    ["esphome-log.txt", [" 6 pulses"]],
    ["raw-one.lircd.conf", [" 13 pulses"]],
  ]) {
    const { stdout, stderr } = await run("irrelay", [
      "decode",
      input(`signals/${name}`),
      ...options,
    ]);
    const lines = stdout.trimEnd().split("\n");
    assert.equal(lines.length, bursts.length, name);
    bursts.forEach((burst, i) => assert(lines[i].includes(burst), `${name}: ${lines[i]}`));
    assert.match(stderr, remark ?? /^\d units? in/);
  }
});

test("a profile may end its lines in CR, or be UTF-16", async () => {
  for (const name of ["cr.profile", "utf16.profile"]) {
    const { stdout } = await run("irrelay", ["profile", input(`lists/${name}`)]);
    assert.match(stdout, /pulse_ns = 2500/);
  }
});

test("a relay starts with UTF-16 settings, and a pasted link reaches it", async (t) => {
  const relay = await startRelay(t, ["--config", input("lists/utf16.conf")]);
  await start(t, "irrelay", ["watch", ` <${relay.room("a")}> \r`]).says(/joined room a/);
});
