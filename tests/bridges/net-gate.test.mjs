// irrelay bridge net-gate, against models of both generations of GBE+'s listener.
import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { request } from "node:http";
import { connect, createServer } from "node:net";
import { describe, test } from "node:test";
import { run, start } from "../support/harness.mjs";
import * as the from "./support.mjs";

// Reads once, as GBE+ does. `chips` lists the changes of its slot, and `requests` counts them all.
async function startEmulator(t, version, port = 0) {
  const emulator = Object.assign(new EventEmitter(), { chips: [], requests: 0, empty: 0 });
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    t.after(() => socket.destroy());
    socket.on("end", () => (emulator.empty += socket.bytesRead === 0));
    socket.on("error", () => {});
    socket.once("data", (bytes) => {
      const body = bytes.indexOf("\r\n\r\n") + 4;
      const chip =
        version === "1.10"
          ? bytes.readUInt32BE(body) & 0xffff
          : bytes[0] === 0x80 && bytes.readUInt16BE(1);
      if (version === "1.10")
        socket.end("HTTP/1.1 200 OK\r\nAccess-Control-Allow-Origin: *\r\n\r\n");
      if (chip !== emulator.chips.at(-1)) emulator.chips.push(chip);
      emulator.requests++;
      emulator.emit("request");
    });
  }).listen(port, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close());
  return Object.assign(emulator, {
    server,
    port: server.address().port,
    async until(condition) {
      while (!condition()) await once(emulator, "request");
    },
    async gets(chips) {
      await emulator.until(() => emulator.chips.length >= chips.length);
      assert.deepEqual(emulator.chips, chips);
      assert.equal(emulator.empty, 0);
    },
  });
}

// GBE+ 1.10 with a game that is as slow as can be: it makes a transfer only when `step()` finds a
// request waiting, and `firstStage` is where in its loop it begins. `seen` lists the changes of the
// slot in whole loops.
async function startSlowGame(t, firstStage) {
  const [STAGES, CHIP_STAGE] = [9, 5];
  const game = { waiting: [], seen: [] };
  const server = createServer((socket) => {
    t.after(() => socket.destroy());
    socket.on("error", () => {});
    socket.once("data", (bytes) => {
      game.waiting.push({ socket, chip: bytes.readUInt16BE(bytes.indexOf("\r\n\r\n") + 6) });
      server.emit("request");
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close());
  let [stage, read] = [firstStage, 0];
  return Object.assign(game, {
    port: server.address().port,
    async untilWaiting(count) {
      while (game.waiting.length < count) await once(server, "request");
    },
    step() {
      const { socket, chip } = game.waiting.shift();
      socket.end("HTTP/1.1 200 OK\r\n\r\n");
      if (stage === CHIP_STAGE) read = chip;
      stage = (stage + 1) % STAGES;
      if (stage === 0 && read !== (game.seen.at(-1) ?? 0)) game.seen.push(read);
    },
  });
}

async function startPlayer(t, url, port, ...args) {
  const to = ["--to", `127.0.0.1:${port}`, "--loop", 5];
  const bridge = start(t, "irrelay", ["bridge", "net-gate", url, ...to, ...args]);
  await bridge.says(/joined/);
  return bridge;
}

async function startFeeder(t, url, ...args) {
  const bridge = start(t, "irrelay", [
    "bridge",
    "net-gate",
    url,
    "--listen",
    "127.0.0.1:0",
    ...args,
  ]);
  bridge.port = Number((await bridge.says(/listening on \S+:(\d+)/))[1]);
  return bridge;
}

// Sends bytes, hangs up, and resolves with the answer.
async function call(port, bytes) {
  const socket = connect(port, "127.0.0.1").end(Buffer.from(bytes));
  let answer = "";
  for await (const piece of socket) answer += piece;
  return answer;
}

async function http(port, method, body) {
  const sent = request({ host: "127.0.0.1", port, method }).end(body && Buffer.from(body));
  const [response] = await once(sent, "response");
  return response.resume();
}

describe("bridge net-gate", { concurrency: 4 }, () => {
  test("every form of request reaches a distant GBE+ 1.10, once and in order", async (t) => {
    const { url } = await the.startRoom(t, 150);
    const emulator = await startEmulator(t, "1.10");
    const player = await startPlayer(t, url, emulator.port);
    await player.says(/\[#use_net_gate:1\]/);
    const { port } = await startFeeder(t, url);

    assert.equal(await call(port, [0x80, 1, 0x30, 0x80, 1, 0x30]), "");
    assert.match(
      await call(port, [0x80, 0, 0x80, 13, 10, 13, 10, 0, 0, 0, 0x80]),
      /^HTTP\/1.1 200/,
    );
    const preflight = await http(port, "OPTIONS");
    assert.equal(preflight.headers["access-control-allow-origin"], "*");
    assert.equal((await http(port, "GET")).statusCode, 400);
    assert.equal((await http(port, "POST", "304")).statusCode, 400);
    assert.equal((await http(port, "POST", [0, 0, 0, 7])).statusCode, 200);
    await emulator.gets([304, 0, 304, 0, 128, 0, 7, 0]);
  });

  for (const firstStage of [0, 6]) {
    test(`no chip counts as read before a slow game has it, from stage ${firstStage}`, async (t) => {
      const { url } = await the.startRoom(t);
      const game = await startSlowGame(t, firstStage);
      await startPlayer(t, url, game.port);
      const feeder = start(t, "irrelay", ["gate", url, "--insert", "304,304", "--wait"]);
      await game.untilWaiting(2); // the game has not begun to poll, and the bridge has tried again
      const ended = feeder.succeeds().then(() => true);
      while (!(await Promise.race([ended, game.untilWaiting(1)]))) {
        const reported = (feeder.stdout + feeder.stderr).match(/was read/g) ?? [];
        assert(reported.length <= game.seen.filter(Boolean).length, feeder.stdout);
        game.step();
      }
      assert.deepEqual(game.seen.slice(0, 3), [304, 0, 304]);
    });
  }

  test("GBE+ 1.9, which never answers, gets the chip of `irrelay gate`", async (t) => {
    const { url } = await the.startRoom(t);
    const emulator = await startEmulator(t, "1.9");
    const player = await startPlayer(t, url, emulator.port);
    assert.equal((await run("irrelay", ["gate", url, "--insert", 304, "--wait"])).status, 0);
    await player.says(/older than 1.10/);
    await emulator.gets([304, 0]);
  });

  test("a held chip waits for GBE+, is kept in, and leaves with its feeder", async (t) => {
    const { url } = await the.startRoom(t);
    const gone = await startEmulator(t, "1.10");
    const player = await startPlayer(t, url, gone.port);
    const feeder = await startFeeder(t, url, "--hold");
    gone.server.close();
    await call(feeder.port, [0x80, 0, 9, 0x80, 0, 9]);
    await player.says(/cannot reach GBE\+/);

    const emulator = await startEmulator(t, "1.10", gone.port);
    await emulator.until(() => emulator.requests >= 2);
    assert.deepEqual(emulator.chips, [9]);
    await feeder.stop();
    await emulator.gets([9, 0]);
  });

  test("the player decides who may feed, and idle callers keep nobody out", async (t) => {
    const { url } = await the.startRoom(t);
    const emulator = await startEmulator(t, "1.10");
    await startPlayer(t, url, emulator.port, "--feeders", "ann");
    const [ann, bo] = await Promise.all(["ann", "bo"].map((n) => startFeeder(t, url, "--name", n)));
    for (let i = 0; i < 20; i++) {
      const idle = connect(ann.port, "127.0.0.1").on("error", () => {});
      t.after(() => idle.destroy());
      await once(idle, "connect");
    }
    await call(ann.port, [0x80, 0, 1]);
    await ann.says(/chip 1 has been read/);
    await call(bo.port, [0x80, 0, 2]);
    await bo.says(/chip 2 did not go in/);
    await emulator.gets([1, 0]);
  });
});
