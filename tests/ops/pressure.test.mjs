// Slow, stalled and surplus clients cost only themselves, with TLS as without.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import net from "node:net";
import { join as joinPath } from "node:path";
import test from "node:test";
import tls from "node:tls";
import { build, start, startRelay } from "../support/harness.mjs";
import { greet, join, joinPair, TYPE } from "../support/wire.mjs";
import { authority, metric, until } from "./support.mjs";

const { ca, issue } = authority();
const secure = issue("relay").args;
const UNHURRIED = ["--byte-rate", 1e9, "--silence", 600, "--handshake", 600];
const descriptors = (relay) => readdirSync(`/proc/${relay.child.pid}/fd`).length;

function connect(t, relay) {
  const socket = net.connect(relay.port, "127.0.0.1").on("error", () => {});
  socket.gone = new Promise((resolve) => socket.on("close", resolve));
  t.after(() => socket.destroy());
  return socket;
}

async function assertTalking([a, b]) {
  a.sendLink(0, Buffer.from("hello"));
  assert.equal(String(await b.nextLink()), "hello");
}

for (const [scheme, args, options] of [
  ["ws", [], {}],
  ["wss", secure, { ca }],
]) {
  test(`${scheme}: without descriptors, newcomers wait and the players go on`, async (t) => {
    const relay = start(t, "/bin/sh", [
      ...["-c", 'ulimit -n 64 && exec "$@"', "sh", joinPath(build, "bin/irrelayd")],
      ...["--listen", "127.0.0.1:0", ...UNHURRIED, ...args],
    ]);
    [, relay.address, relay.port] = await relay.says(/listening on \w+:\/\/(\S+:(\d+))\n/);
    const room = (name) => `${scheme}://${relay.address}/r/${name}`;
    const players = await joinPair(t, room("early"), options);
    const crowd = Array.from({ length: 56 }, () => connect(t, relay));
    await relay.says(/"cannot accept","reason":"Too many open files"/);

    const startMs = performance.now();
    const newcomer = join(t, room("late"), {}, options);
    for (let i = 0; i < 50; i++) await assertTalking(players);
    crowd.forEach((socket) => socket.destroy());
    assert.equal((await newcomer).seat, 0);
    await assertTalking(players);
    // It tries four times a second, and does not spin.
    const tries = await metric(relay, "accept_failures_total", options);
    assert(tries >= 1 && tries <= 3 + (performance.now() - startMs) / 100, `${tries} tries`);
  });
}

test("a stalled reader gets everything, in order, when it reads again", async (t) => {
  const relay = await startRelay(t, [...secure, ...UNHURRIED]);
  const [sender, reader] = await joinPair(t, relay.room("stall"), { ca });
  const others = await joinPair(t, relay.room("others"), { ca });
  const message = (index) => Buffer.alloc(50_000, index);
  reader.socket.pause();
  for (let i = 0; i < 120; i++) sender.sendLink(0, message(i));
  await sender.settle(TYPE.LINK);
  await assertTalking(others);
  reader.socket.resume();
  for (let i = 0; i < 120; i++) assert(message(i).equals(await reader.nextLink()));
});

test("a reader that stays stalled is dropped, and its descriptors are freed", async (t) => {
  const relay = await startRelay(t, [...secure, ...UNHURRIED, "--queue-bytes", 3e6]);
  const [sender, reader] = await joinPair(t, relay.room("stall"), { ca });
  const before = descriptors(relay);
  reader.socket.pause();
  for (let i = 0; i < 100; i++) sender.sendLink(0, Buffer.alloc(50_000));
  await relay.says(/"left".*--queue-bytes/);
  await until(() => descriptors(relay) <= before - 3);
  await sender.settle(TYPE.LINK);
});

test("a handshake that is silent, unfinished or endless is ended", async (t) => {
  const relay = await startRelay(t, [...secure, "--handshake", 0.2]);
  const [silent, unfinished, noisy] = [1, 2, 3].map(() => connect(t, relay).resume());
  unfinished.write(Buffer.from("1603010200010001fc0303", "hex"));
  noisy.write(Buffer.alloc(100_000, 0x16));
  await Promise.all([silent, unfinished, noisy].map((socket) => socket.gone));
});

test("beyond --handshake-rate newcomers wait their turn", async (t) => {
  const relay = await startRelay(t, [...secure, ...UNHURRIED, "--handshake-rate", 10]);
  const startMs = performance.now();
  await Promise.all(Array.from({ length: 21 }, (_, i) => join(t, relay.room(`r${i}`), {}, { ca })));
  assert(performance.now() - startMs >= 990, "a second's worth comes at once, and then ten more");
});

test("an address over its limit is told so, but cannot buy handshakes", async (t) => {
  const relay = await startRelay(t, [...secure, ...UNHURRIED, "--max-per-address", 2]);
  const players = await joinPair(t, relay.room("early"), { ca });
  const third = await greet(t, relay.room("early"), {}, { ca });
  assert.match((await third.closed).reason, /--max-per-address/);

  const startMs = performance.now();
  let shaken = 0;
  for (let i = 0; i < 40; i++) {
    const socket = tls.connect(relay.port, "127.0.0.1", { ca });
    shaken += await once(socket, "secureConnect").then(
      () => 1,
      () => 0,
    );
    socket.destroy();
  }
  assert(shaken <= 5 + (performance.now() - startMs) / 250, `${shaken} handshakes`);
  await assertTalking(players);
});

test("renegotiating ends the connection", async (t) => {
  const relay = await startRelay(t, [...secure, ...UNHURRIED]);
  const socket = tls.connect(relay.port, "127.0.0.1", { ca, maxVersion: "TLSv1.2" }).resume();
  await once(socket, "secureConnect");
  socket.renegotiate({}, () => {});
  assert.match((await once(socket, "error"))[0].message, /no renegotiation/);
});

test("stopping says goodbye through TLS, with handshakes under way", async (t) => {
  const relay = await startRelay(t, [...secure, ...UNHURRIED]);
  const players = await joinPair(t, relay.room("last"), { ca });
  const latecomers = Array.from({ length: 20 }, () =>
    tls.connect(relay.port, "127.0.0.1", { ca }).on("error", () => {}),
  );
  t.after(() => latecomers.forEach((socket) => socket.destroy()));
  await once(latecomers[0], "secureConnect");
  assert.equal((await relay.stop()).status, 0);
  for (const player of players) assert.equal((await player.closed).code, 1001);
});
