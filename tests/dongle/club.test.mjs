// A GBA in the Cable Club on the firmware's cable, through irrelay bridge serial and a real relay.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import * as the from "../bridges/support.mjs";
import { start } from "../support/harness.mjs";

const PROTOCOL = ["--protocol", "pokemon-gba"];

async function plugDongle(t, delaysUs) {
  const path = the.unique(".tty");
  const dongle = start(t, the.helper("dongle/dongle"), [path, ...delaysUs]);
  await dongle.says(/plugged in/);
  return { dongle, device: ["--device", path, "--device-timeout", 600] };
}

async function startGba(t, url, seat, delaysUs, args) {
  const { dongle, device } = await plugDongle(t, delaysUs);
  const bridge = start(t, "irrelay", ["bridge", "serial", url, ...device, ...args]);
  await bridge.says(new RegExp(`in seat ${seat}`));
  await bridge.says(/the dongle is ready/);
  the.order(dongle, `club ${seat}`);
  return { dongle, bridge };
}

function writeHeader(code) {
  const header = Buffer.alloc(0x150);
  header.write(code, 0xac);
  header[0xb2] = 0x96;
  const path = the.unique(".gba");
  writeFileSync(path, header);
  return path;
}

const outcome = async (program) => (await program.says(/^the visit is over: (.*)\n/m))[1];

describe("a GBA on the dongle's cable", { concurrency: true, timeout: 300_000 }, () => {
  test("trades as the parent and as the child, and a watcher sees what", async (t) => {
    const { url } = await the.startRoom(t, 100);
    const a = await startGba(t, url, "A", [2000, 2000], PROTOCOL);
    const watcher = start(t, "irrelay", ["watch", url]);
    const b = await startGba(t, url, "B", [1000, 2000], ["--rom", writeHeader("AXVE")]);
    assert.equal(await outcome(a.dongle), "1 trade, error 0, first PUDDLE", a.bridge.stderr);
    assert.equal(await outcome(b.dongle), "1 trade, error 0, first SPARKY", b.bridge.stderr);
    assert.match(a.bridge.stderr, /Your game is the cable's parent/);
    for (const { bridge } of [a, b]) {
      await bridge.says(/The trade is saved/);
      assert.doesNotMatch(bridge.stderr, /overflow|too slow|lost/);
    }
    await watcher.says(/BORIS offers PUDDLE.*ALICE offers SPARKY.*commit/s);
  });

  test("leads its partner to the error screen when it is unplugged", async (t) => {
    const { url } = await the.startRoom(t);
    const partner = start(t, "pokemon_gba_console", [url, "A"]);
    await partner.says(/joined/);
    const watcher = start(t, "irrelay", ["watch", url]);
    await watcher.says(/joined/);
    const { dongle } = await startGba(t, url, "B", [1000, 2000], PROTOCOL);
    await watcher.says(/BORIS shows a trainer card/);
    the.order(dongle, "unplug");
    await partner.says(/A dongle/);
    assert.match(await outcome(partner), /^0 trades, error [1-9], first SPARKY/);
  });

  test("is told when the firmware is too old for it", async (t) => {
    const { url } = await the.startRoom(t);
    const { dongle, device } = await plugDongle(t, [1000, 2000]);
    the.order(dongle, "old");
    await dongle.says(/it has no rounds/);
    const bridge = start(t, "irrelay", ["bridge", "serial", url, ...device, ...PROTOCOL]);
    const { status, stderr } = await bridge.ended;
    assert.equal(status, 1);
    assert.match(stderr, /firmware is too old .*; flash this version's irrelay-nano.hex/);
  });
});
