// The real firmware under simavr, a pseudo-terminal, irrelay bridge serial and a real relay.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import * as the from "../bridges/support.mjs";
import { jsonLines, run, start } from "../support/harness.mjs";

const ROUND_TRIP_MS = 150;
const BOOT_LOADER_MS = 2000;
const SLOWEST = [2000, 2000];
const UNEVEN = [1000, 2000];

const throughLibserialport = {
  env: {
    ...process.env,
    LD_PRELOAD: the.helper("dongle/libpretend_port.so"),
    ASAN_OPTIONS: `${process.env.ASAN_OPTIONS ?? ""}:verify_asan_link_order=0`,
  },
};

async function startDongle(t, url, delaysUs, args = [], options = throughLibserialport) {
  const path = the.unique(".tty");
  const dongle = start(t, the.helper("dongle/dongle"), [path, ...delaysUs]);
  await dongle.says(/plugged in/);
  const device = ["--device", path, "--device-timeout", 600];
  const bridge = start(t, "irrelay", ["bridge", "serial", url, ...device, ...args], options);
  await bridge.says(/the dongle is ready/);
  assert.equal(/libserialport has the port/.test(bridge.stderr), options === throughLibserialport);
  return { dongle, bridge, path };
}

// Resolves with how long the dongle had heard nothing since it was plugged in.
async function askLine(dongle) {
  dongle.stdout = "";
  the.order(dongle, "line");
  const [, quietMs, reset] = await dongle.says(/line: quiet for (\S+) ms, (.*) on closing/);
  return { quietMs: Number(quietMs), resetsOnClosing: reset === "reset" };
}

async function startPair(t, protocol) {
  const { url } = await the.startRoom(t, ROUND_TRIP_MS);
  const pair = await Promise.all(
    [SLOWEST, UNEVEN].map((delays) => startDongle(t, url, delays, ["--protocol", protocol])),
  );
  for (const { bridge } of pair) await bridge.says(/link: stand-in/);
  return pair;
}

async function exchange([a, b], first, second) {
  the.order(b.dongle, `console ${second}`);
  the.order(a.dongle, `console ${first}`);
  await Promise.all([a, b].map(({ dongle }) => the.consoleSucceeds(dongle, a.bridge, b.bridge)));
  for (const { bridge } of [a, b]) {
    await bridge.says(/the exchange is complete/);
    assert.doesNotMatch(bridge.stderr, /overflow|too slow|were lost|too short/);
  }
}

describe("bridge serial", { concurrency: 2 }, () => {
  test("Mystery Gift", async (t) => {
    await exchange(await startPair(t, "mystery-gift"), "gift-starter", "gift-listener");
  });

  test("a GB KISS file", async (t) => {
    await exchange(await startPair(t, "gb-kiss"), "kiss-sender", "kiss-receiver");
  });

  test("Card Pop, after a dongle was unplugged in the middle of one", async (t) => {
    const [a, b] = await startPair(t, "tcg");
    the.order(a.dongle, "console pop-leader"); // whose partner is not there yet
    await a.bridge.says(/the exchange has begun/);
    the.order(a.dongle, "unplug");
    await a.bridge.says(/was unplugged; waiting/);
    await b.bridge.says(/A dongle was unplugged/);
    the.order(a.dongle, "plug");
    await the.saysTimes(a.bridge, 2, "the dongle is ready");
    await exchange([a, b], "pop-leader", "pop-follower");
  });

  test("chips go from a physical gate to a GBA", async (t) => {
    const { url } = await the.startRoom(t, ROUND_TRIP_MS);
    const [reader, player] = await Promise.all([
      startDongle(t, url, UNEVEN, ["--read-gate"]),
      startDongle(t, url, SLOWEST, ["--gate", "battle"]),
    ]);
    await reader.bridge.says(/no gate answers/);
    the.order(reader.dongle, "gate");
    the.order(player.dongle, "gba");
    await reader.bridge.says(/found a Battle Chip Gate/);
    await player.bridge.says(/the game has found the gate/);
    for (const chip of [304, 85]) {
      the.order(reader.dongle, `chip ${chip}`);
      await reader.bridge.says(new RegExp(`chip ${chip} has been read`));
    }
    the.order(reader.dongle, "unplug");
    await player.dongle.says(/chip 85\nthe GBA sees chip 0\n/);
    assert.deepEqual(player.dongle.stdout.match(/(?<=sees chip )\d+/g), ["304", "0", "85", "0"]);
  });

  test("a slow port is named, and still streams both ways, with a carrier too", async (t) => {
    const { url } = await the.startRoom(t);
    const { dongle, bridge } = await startDongle(t, url, [8000, 8000], [], {});
    await bridge.says(/round trip is 16\.\d ms[^]*too slow for two-way games/);
    const recorder = await the.record(t, url);
    await bridge.says(/link: stream/);
    the.order(dongle, "console lamp");
    the.assertSignal(await recorder.signal(), the.lampSignal, 1);

    the.order(dongle, "console meter");
    await the.send(t, url, the.lampSignal).succeeds();
    the.assertSignal(await the.metered(dongle, 48), the.lampSignal, 1);

    // A Zoids command has far too many flashes to send one by one.
    await start(t, "irrelay", ["zoids", url, "0x8A0"]).succeeds();
    await the.send(t, url, [30000]).succeeds(); // which marks its end
    let seen = [];
    while (Math.round(seen.at(-1) / 10) !== 3000) seen = await the.metered(dongle, seen.length + 2);
    const path = the.writeSignal(seen.slice(48, -2));
    const [unit] = jsonLines((await run("irrelay", ["decode", path, "--json"])).stdout);
    assert.deepEqual([unit.protocol, unit.data, unit.ok], ["zoids", "08a0", true]);
    assert.doesNotMatch(bridge.stderr, /overflow/);
  });

  test("it is silent while the boot loader listens, also after replugging", async (t) => {
    const { url } = await the.startRoom(t);
    const { dongle, bridge } = await startDongle(t, url, UNEVEN, ["--read-gate"]);
    assert((await askLine(dongle)).quietMs >= BOOT_LOADER_MS);
    the.order(dongle, "unplug");
    await bridge.says(/was unplugged/);
    the.order(dongle, "plug");
    await the.saysTimes(bridge, 2, "the dongle is ready");
    assert((await askLine(dongle)).quietMs >= BOOT_LOADER_MS);
  });

  test("it is silent when it is stopped while the boot loader listens", async (t) => {
    const { url } = await the.startRoom(t);
    const path = the.unique(".tty");
    const dongle = start(t, the.helper("dongle/dongle"), [path, ...UNEVEN]);
    await dongle.says(/plugged in/);
    const args = ["bridge", "serial", url, "--device", path, "--active-low"];
    const bridge = start(t, "irrelay", args, throughLibserialport);
    await bridge.says(/joined/);
    await bridge.stop();
    assert((await askLine(dongle)).quietMs >= BOOT_LOADER_MS);
  });

  for (const [name, options] of Object.entries({ port: throughLibserialport, terminal: {} })) {
    test(`a ${name} is busy for a second bridge, and closing resets nothing`, async (t) => {
      const { url } = await the.startRoom(t);
      const { dongle, bridge, path } = await startDongle(t, url, UNEVEN, [], options);
      const second = start(t, "irrelay", ["bridge", "serial", url, "--device", path], options);
      assert.match((await second.says(/it is busy|joined/))[0], /busy/);
      assert.equal((await second.ended).status, 1);
      await bridge.stop();
      assert.equal((await askLine(dongle)).resetsOnClosing, false);
    });
  }

  test("a program that reads the port without locking it is not taken for unplugging", async (t) => {
    const { url } = await the.startRoom(t);
    const path = the.unique(".tty");
    await start(t, the.helper("dongle/dongle"), [path, ...UNEVEN]).says(/plugged in/);
    const env = { ...throughLibserialport.env, OTHER_READER: "1" };
    const bridge = start(t, "irrelay", ["bridge", "serial", url, "--device", path], { env });
    assert.match((await bridge.says(/another program is reading|unplugged/))[0], /another/);
  });

  test("it says what is wrong with the port", async (t) => {
    const { url } = await the.startRoom(t);
    for (const [args, status, message] of [
      [[], 2, /with --device/],
      [["--device", the.unique(".tty")], 1, /cannot open .*No such file/],
      [["--device", the.writeSignal([1])], 1, /it is not a serial port/],
      [["--device", the.unique(".tty"), "--gate", "portcullis"], 2, /--gate takes battle/],
    ]) {
      const result = await run("irrelay", ["bridge", "serial", url, ...args]);
      assert.equal(result.status, status);
      assert.match(result.stderr, message);
    }

    const path = the.unique(".tty");
    const dongle = start(t, the.helper("dongle/dongle"), [path, ...UNEVEN]);
    await dongle.says(/plugged in/);
    dongle.child.kill("SIGSTOP");
    const args = ["--device", path, "--device-timeout", 0.5];
    const bridge = start(t, "irrelay", ["bridge", "serial", url, ...args]);
    await bridge
      .says(/no answer .* \(--device-timeout\)/)
      .finally(() => dongle.child.kill("SIGCONT"));
    await bridge.says(/the dongle is ready/);
  });
});
