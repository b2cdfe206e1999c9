// irrelay bridge gbe, against a model of GBE+'s netplay.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { run, start } from "../support/harness.mjs";
import * as the from "./support.mjs";

async function startModel(t, ...args) {
  const model = start(t, the.helper("bridges/gbe_model"), args);
  model.port = Number((await model.says(/listening on port (\d+)/))[1]);
  return model;
}

// A bridge and its GBE+, set up as the bridge says and linked.
async function startGbe(t, url, args = [], modelArgs = [16]) {
  const model = await startModel(t, ...modelArgs);
  const ports = ["--server-port", model.port, "--client-port", 0];
  const bridge = start(t, "irrelay", ["bridge", "gbe", url, ...ports, ...args]);
  const [, port] = await bridge.says(/\[#netplay_client_port:(\d+)\]/);
  const link = () => the.order(model, `link ${port}`);
  link();
  await bridge.says(/GBE\+ is connected/);
  return { model, bridge, link };
}

async function startPair(t, url, protocol, args = []) {
  const pair = await Promise.all(
    [0, 1].map(() => startGbe(t, url, ["--protocol", protocol, "--threshold", 16, ...args])),
  );
  for (const { bridge } of pair) await bridge.says(/link: stand-in/);
  return pair;
}

async function bothSucceed(a, b) {
  await the.consoleSucceeds(a.model, a.bridge, b.bridge);
  await the.consoleSucceeds(b.model, a.bridge, b.bridge);
}

describe("bridge gbe", { concurrency: 4 }, () => {
  test("a gift survives a pause longer than GBE+'s ten seconds", async (t) => {
    const { url, lag } = await the.startRoom(t, 150);
    const [a, b] = await startPair(t, url, "mystery-gift", ["--silence", 120, "--resolution", 200]);
    lag.child.kill("SIGSTOP");
    the.order(b.model, "console gift-listener");
    the.order(a.model, "console gift-starter");
    try {
      await a.bridge.says(/paused, waiting for the partner/); // after three seconds
      await new Promise((resolve) => setTimeout(resolve, 7500));
    } finally {
      lag.child.kill("SIGCONT");
    }
    await bothSucceed(a, b);
    for (const { model, bridge } of [a, b]) {
      assert.match(model.stdout, /errors on screen: 0/);
      assert.doesNotMatch(model.stdout, /unlinked|waited too long|half a message/);
      await bridge.says(/the exchange is complete/);
      await model.says(/console succeeded[^]*running free/);
    }
  });

  test("Card Pop works when both players press A at once", async (t) => {
    const { url } = await the.startRoom(t, 150);
    const [a, b] = await startPair(t, url, "tcg");
    the.order(a.model, "console pop-leader");
    the.order(b.model, "console pop-rival");
    await bothSucceed(a, b);
  });

  test("the first signal tells which game it is", async (t) => {
    const { url } = await the.startRoom(t);
    const [a, b] = await Promise.all([0, 1].map(() => startGbe(t, url, ["--threshold", 16])));
    the.order(a.model, "console pop-leader");
    await a.bridge.says(/the game speaks/);
    for (const { bridge } of [a, b]) await bridge.says(/link: stand-in.*Trading Card Game/);
  });

  test("it prints the settings, measures the threshold, and streams both ways", async (t) => {
    const { url } = await the.startRoom(t);
    const { model, bridge, link } = await startGbe(t, url, [], [32, "double-speed"]);
    assert.match(bridge.stdout, new RegExp(`^\\[#netplay_server_port:${model.port}\\]$`, "m"));
    assert.match(bridge.stdout, /^\[#ir_device:1\]$/m);
    assert.match(bridge.stderr, /press F5/);
    await bridge.says(/threshold of 32 \(measured\)/);

    the.order(model, "serial");
    await model.says(/the cable answers FF 00/);
    the.order(model, "unlink");
    await bridge.says(/has disconnected; to link again, press F5/);
    link();
    await the.saysTimes(bridge, 2, "is connected");

    const recorder = await the.record(t, url);
    await bridge.says(/link: stream/);
    await the.saysTimes(bridge, 2, "is ready");
    the.order(model, "console lamp");
    the.assertSignal(await recorder.signal(), the.lampSignal, 25);

    the.order(model, "console meter");
    the.send(t, url, the.lampSignal);
    the.assertSignal(await the.metered(model, 48), the.lampSignal, 10);

    assert.equal((await bridge.stop()).status, 0);
    await model.says(/unlinked by the peer/);
  });

  test("a cartridge's infrared has its own ports and key, and repeats itself", async (t) => {
    const { url } = await the.startRoom(t);
    let model, bridge;
    do {
      // The bridge's port follows from the model's, and may be taken.
      model = await startModel(t, 4, "huc");
      const args = ["--huc", "--server-port", model.port - 1];
      bridge = start(t, "irrelay", ["bridge", "gbe", url, ...args]);
    } while (!(await bridge.says(/(press F3)|cannot listen/))[1]);
    the.order(model, `link ${model.port + 15}`);
    await bridge.says(/threshold of 4 \(measured\)/);
    const recorder = await the.record(t, url);
    await bridge.says(/link: stream/);
    the.order(model, "console lamp");
    the.assertSignal(await recorder.signal(), the.lampSignal, 25);
  });

  test("it names the step that failed", async (t) => {
    const { url } = await the.startRoom(t);
    const unsynced = await startGbe(t, url, [], [16, "no-sync"]);
    const old = await startGbe(t, url, ["--threshold", 16], [16, "old"]);
    await old.bridge.says(/stays in hard sync/);

    const [, port] = /client_port:(\d+)/.exec(old.bridge.stdout);
    const clash = await run("irrelay", ["bridge", "gbe", url, "--client-port", port]);
    assert.equal(clash.status, 1);
    assert.match(clash.stderr, /cannot listen for GBE\+ on port \d+.*its own ports/);

    await old.model.stop();
    the.order(await startModel(t, 16), `link ${port}`);
    await old.bridge.says(/cannot reach GBE\+ on port \d+.*netplay_server_port/);
    await unsynced.bridge.says(/set use_netplay_hard_sync to 1/);
  });

  test("wrong usage", async () => {
    const url = "ws://127.0.0.1:1/r/test";
    for (const [args, message] of [
      [[], /Commands:\n {2}gbe /],
      [["modem", url], /not a kind of bridge/],
      [["gbe", url, "--protocol", "morse"], /those with a stand-in are .*mystery-gift/],
      [["gbe", url, "--link", "rollback"], /--link takes/],
      [["gbe", url, "--client-port", 2000], /must differ/],
      [["net-gate", url], /--to, --listen or both/],
    ]) {
      const { status, stderr } = await run("irrelay", ["bridge", ...args]);
      assert.equal(status, 2);
      assert.match(stderr, message);
    }
  });
});
