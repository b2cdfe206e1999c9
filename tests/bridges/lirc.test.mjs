// irrelay bridge lirc, on a pretended device.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { closeSync, openSync, writeSync } from "node:fs";
import { describe, test } from "node:test";
import { run, start } from "../support/harness.mjs";
import { TYPE, join, readSpan } from "../support/wire.mjs";
import * as the from "./support.mjs";

const [SPACE, PULSE, TIMEOUT, OVERFLOW] = [0, 1, 3, 4].map((kind) => kind << 24);
const words = (signal) => signal.map((us, i) => (i % 2 ? SPACE : PULSE) | us);
const writes = (bridge) =>
  [...bridge.stdout.matchAll(/transmitted (.*)\n/g)].map(([, text]) => text.split(" ").map(Number));

function startLirc(t, url, traits, ...args) {
  const [, driver] = /driver=(\S+)/.exec(traits) ?? [];
  const path = the.unique(".pipe");
  execFileSync("mkfifo", [path]);
  const pipe = openSync(path, "r+");
  const bridge = start(t, the.helper("bridges/lirc_bridge"), [url, "--device", path, ...args], {
    env: { ...process.env, LIRC_DEVICE: traits, LIRC_DRIVER: driver },
  });
  bridge.receive = (list) => writeSync(pipe, new Uint32Array(list));
  bridge.unplug = () => closeSync(pipe);
  return bridge;
}

describe(
  "bridge lirc",
  { concurrency: 4, skip: process.platform !== "linux" && "needs Linux" },
  () => {
    test("it goes on receiving while a write blocks", async (t) => {
      const { url } = await the.startRoom(t);
      const bridge = startLirc(t, url, "receives transmits slow");
      await bridge.says(/joined/);
      await bridge.says(/^carrier 0\ntimeout 20000$/m);
      await the.send(t, url, the.lampSignal).succeeds();
      await bridge.says(/transmitted.*\n/);
      assert.deepEqual(writes(bridge), [the.lampSignal]);

      const recorder = await the.record(t, url);
      await the.saysTimes(bridge, 2, "link: stream");
      const [first, ...rest] = words(the.lampSignal);
      bridge.receive([SPACE | 0xffffff, PULSE | 50, first - 50, ...rest, TIMEOUT | 20000]);
      the.assertSignal(await recorder.signal(), the.lampSignal, 0);
      the.order(bridge, "the write is over");
    });

    test("a gap that outlasts the receiver's time-out keeps its length", async (t) => {
      const { url } = await the.startRoom(t);
      const partner = await join(t, url, {});
      const bridge = startLirc(t, url, "receives");
      await bridge.says(/link: stream/);
      const frame = [2400, 600, 1200, 600, 600];
      const timeout = TIMEOUT | 20000;
      bridge.receive([...words(frame), timeout, SPACE | 19600, ...words(frame), timeout]);
      const edges = [];
      while (edges.length < 12) edges.push(...readSpan((await partner.next(TYPE.PLAY)).body));
      the.assertSignal(the.durations(edges.map(({ ns }) => ns)), [...frame, 39600, ...frame], 0);
    });

    test("it leaves the device as other programs expect it", async (t) => {
      const { url } = await the.startRoom(t);
      const bridge = startLirc(t, url, "receives transmits", "--duty", 25);
      await bridge.says(/joined/);
      const { stdout } = await bridge.stop();
      const [during, after] = ["0\nduty 25\ntimeout 20000", "38000\nduty 50\ntimeout 125000"];
      assert.equal(stdout, `carrier ${during}\ncarrier ${after}\n`);
    });

    test("it warns of drivers that accept a setting and do not obey it", async (t) => {
      const { url } = await the.startRoom(t);
      for (const [driver, args, warnings] of [
        ["mceusb", [], ["always sends", "rounds each"]],
        ["mceusb", ["--carrier", 38000], ["rounds each"]],
        ["ite-cir", [], ["always sends"]],
        ["unheard-of", [], ["may send"]],
        ["gpio-ir-tx", [], []],
      ]) {
        const bridge = startLirc(t, url, `transmits driver=${driver}`, ...args);
        await bridge.says(/joined/);
        const { stderr } = await bridge.stop();
        assert.deepEqual(stderr.match(/always sends|may send|rounds each/g) ?? [], warnings);
      }
    });

    test("a long signal goes in pieces that the kernel takes, cut at a long gap", async (t) => {
      const { url } = await the.startRoom(t);
      const bridge = startLirc(t, url, "transmits modulates", "--carrier", 38000);
      await bridge.says(/joined/);
      const signal = Array.from({ length: 1501 }, (_, i) => (i === 901 ? 700 : i % 2 ? 130 : 120));
      signal[1500] = 333;
      the.send(t, url, signal);
      await bridge.says(/ 333\n/);
      assert.deepEqual(writes(bridge), [signal.slice(0, 901), signal.slice(902)]);
      await bridge.says(/longer than the kernel sends at once/);
      assert.match(bridge.stdout, /carrier 38000/);
    });

    test("it says what a device cannot do", async (t) => {
      const { url } = await the.startRoom(t);
      const modulating = await startLirc(t, url, "transmits modulates").ended;
      assert.equal(modulating.status, 1);
      assert.match(modulating.stderr, /cannot send light without a carrier/);

      const bridge = startLirc(t, url, "receives coarse");
      await bridge.says(/steps of 50 µs, too coarse[^]*has no carrier[^]*joined/);
      await the.send(t, url, the.lampSignal).succeeds();
      await bridge.says(/cannot transmit/);
      start(t, "irrelay", ["bridge", "gbe", url, "--protocol", "tcg", "--client-port", 0]);
      await bridge.says(/needs answers within a few milliseconds/);
      bridge.receive([PULSE | 100, OVERFLOW]);
      await bridge.says(/overflow/);
      bridge.unplug();
      assert.equal((await bridge.ended).status, 1);
      assert.match(bridge.stderr, /has gone/);
    });

    test("the real command refuses a file that is no LIRC device", async () => {
      const args = ["ws://127.0.0.1:1/r/test", "--device", the.writeSignal([1])];
      const { status, stderr } = await run("irrelay", ["bridge", "lirc", ...args]);
      assert.equal(status, 1);
      assert.match(stderr, /is not a LIRC device/);
    });
  },
);
