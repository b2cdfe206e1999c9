import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import {
  capture,
  jsonLines,
  run,
  scratch,
  start,
  startLag,
  startRelay,
} from "../support/harness.mjs";
import { greet, join, joinPair, readFields, readSpan, ROLE, span, TYPE } from "../support/wire.mjs";
import { get, serve } from "./helpers.mjs";

for (const signal of ["SIGINT", "SIGTERM"]) {
  test(`on ${signal} clients are told why, and the relay ends cleanly`, async (t) => {
    const relay = await startRelay(t);
    const url = relay.room("x");
    const clients = [await join(t, url), await join(t, url, { role: ROLE.WATCHER })];
    const watcher = start(t, "irrelay", ["watch", url, "--reconnect", "0"]);
    await watcher.says(/link: none/);
    const { status, stderr } = await relay.stop(signal);
    assert.equal(status, 0);
    assert(jsonLines(stderr).every((line) => line.time && line.level && line.event));
    for (const client of clients) {
      assert.deepEqual(await client.closed, { code: 1001, reason: "The relay is shutting down." });
    }
    assert.equal((await watcher.ended).status, 1);
    assert.match(watcher.stderr, /shutting down/);
  });
}

test("on SIGTERM an exchange under way goes on, and nobody new gets in", async (t) => {
  const relay = await startRelay(t, ["--drain", "300"]);
  const [a, b] = [await join(t, relay.room("busy")), await join(t, relay.room("busy"))];
  const idle = await join(t, relay.room("idle"));
  let ns = 0;
  const flash = () => {
    const edges = [true, false].map((on) => ({ ns: (ns += 1e5), side: 0, on }));
    a.send(TYPE.SIGNAL, span(edges, (ns += 1e9)));
  };
  const flashing = setInterval(flash, 50);
  t.after(() => clearInterval(flashing));
  await b.next(TYPE.PLAY);

  relay.child.kill("SIGTERM");
  assert.equal((await idle.closed).code, 1001);
  assert.match(readFields((await b.next(TYPE.NOTICE)).body).text(2), /once this exchange is over/);
  assert.equal((await get(relay, "/healthz")).status, 503);
  assert.equal((await (await greet(t, relay.room("new"))).closed).code, 1001);
  await b.settle(TYPE.PLAY);
  await b.next(TYPE.PLAY);

  clearInterval(flashing);
  assert.equal((await a.closed).code, 1001);
  await relay.succeeds();
});

test("on SIGTERM chips and rollback signals count as an exchange, but time does not", async (t) => {
  const relay = await startRelay(t, ["--drain", "300"]);
  const feeder = await join(t, relay.room("gate"), { role: ROLE.FEEDER });
  await feeder.room();
  const [[busy], [idle]] = await Promise.all(
    ["busy", "idle"].map((r) => joinPair(t, relay.room(r))),
  );
  const [FORMAT, REWRITES] = [1, 0x20];
  const insertChip = Buffer.from([1, 1, 0, 0x30, 1, 0, 0, 0, 0, 0, 0, 0, 0]);
  function send() {
    feeder.sendLink(2, insertChip);
    busy.sendLink(0, Buffer.from([FORMAT, REWRITES]));
    idle.sendLink(0, Buffer.from([FORMAT, 0]));
  }
  const sending = setInterval(send, 50);
  t.after(() => clearInterval(sending));
  send();
  await Promise.all([feeder, busy, idle].map((client) => client.settle()));

  relay.child.kill("SIGTERM");
  assert.equal((await idle.closed).code, 1001);
  await Promise.all([feeder, busy].map((client) => client.settle()));
});

test("a configuration file is read as people save it, and flags win", async (t) => {
  const path = scratch()("irrelayd.conf");
  writeFileSync(
    path,
    '\ufeff# ours\r\n\r\n\tmax-rooms=1 \r\nlisten = nonsense\r\noperator-token = "a #b"',
  );
  const relay = await startRelay(t, ["--config", path]);
  await join(t, relay.room("one"));
  assert.equal((await (await greet(t, relay.room("two"))).closed).code, 4018);
  assert.equal((await get(relay, "/api/rooms", { authorization: "Bearer a #b" })).status, 200);

  for (const [text, message] of [
    ["\n\nmax-room = 1", /:3: unknown option 'max-room'/],
    ["grace = soon", /:1: grace takes a number/],
    ["quiet", /:1: expected 'option = value'/],
  ]) {
    writeFileSync(path, text);
    const { status, stderr } = await run("irrelayd", ["--config", path, "--listen", "127.0.0.1:0"]);
    assert.equal(status, 1);
    assert.match(stderr, message);
  }
});

test("a port that is taken is an error that says what to do", async (t) => {
  const { status, stderr } = await run("irrelayd", ["--listen", (await startRelay(t)).address]);
  assert.equal(status, 1);
  assert.match(stderr, /already in use.*--listen/);
});

test("check goes step by step and measures the line", async (t) => {
  const lag = await startLag(t, await startRelay(t), 100);
  const { status, stdout } = await run("irrelay", ["check", `ws://${lag.address}`]);
  assert.equal(status, 0);
  assert.match(stdout, /ok +connect\nok +open the WebSocket\nok +join the room\n[^]*rollback link/);
  assert(Number(/round trip ([\d.]+) ms/.exec(stdout)[1]) >= 100);
});

test("each way of failing to join names its step and what to do", async (t) => {
  const answer = (status) =>
    serve(t, (socket) =>
      socket.once("data", () => socket.end(`HTTP/1.1 ${status} No\r\nContent-Length: 0\r\n\r\n`)),
    );
  const relay = await startRelay(t, ["--max-watchers", "0"]);
  const hangsUp = await serve(t, (socket) => socket.once("data", () => socket.end()));
  // The relay holds this port, but only on 127.0.0.1.
  const nobody = `ws://127.0.0.9:${relay.port}/r/x`;
  for (const [url, step, advice] of [
    [nobody, "connect", /Is irrelayd running/],
    [(await answer(404)).room("x"), "open the WebSocket", /HTTP 404. Is a relay running/],
    [hangsUp.room("x"), "open the WebSocket", /took the connection but not/],
    [(await answer(426)).room("x"), "join the room", /irrelay.v1. Update/],
    [relay.room("x").replace("ws:", "wss:"), "verify TLS", /plain ws:/],
    [relay.room("x"), "join the room", /no place/],
  ]) {
    const { status, stdout, stderr } = await run("irrelay", ["check", url]);
    assert.equal(status, 1);
    assert(stdout.endsWith(`FAILED ${step}\n`), stdout);
    assert.match(stderr, advice);
  }
});

test("wrong usage exits with 2, and every command's help has an example", async () => {
  const edges = capture("mg-lone.edges");
  for (const args of [
    [],
    ["nonsense"],
    ["send"],
    ["send", "room", edges],
    ["watch", "a", "b"],
    ["watch", "--jsno"],
    ["lag", "--rtt", "-1"],
    ["lag", "--rtt"],
    ["room", "old"],
  ]) {
    const { status, stdout, stderr } = await run("irrelay", args);
    assert.deepEqual([status, stdout], [2, ""], stderr);
    assert.match(stderr, /--help/);
  }
  const commands = [...(await run("irrelay", ["--help"])).stdout.matchAll(/^ {2}(\w+) {2,}/gm)];
  assert(commands.length >= 6);
  for (const [, name] of commands) {
    const { status, stdout } = await run("irrelay", [name, "--help"]);
    assert.equal(status, 0);
    assert.match(stdout, new RegExp(`^ +irrelay ${name}\\b`, "m"));
  }
});

test("the library's example flashes at its partner, and hears it", async (t) => {
  const url = (await startRelay(t)).room("example");
  const partner = await join(t, url);
  const example = start(t, "blink", [url]);
  const edges = readSpan((await partner.next(TYPE.PLAY)).body);
  assert.deepEqual(
    edges.map(({ ns }) => ns - edges[0].ns),
    [0, 1e5, 4e5, 5e5, 8e5, 9e5],
  );
  partner.send(TYPE.SIGNAL, span(edges.slice(0, 4), edges[0].ns + 5e9));
  assert.match((await example.succeeds()).stdout, /4 edges from seat A/);
});
