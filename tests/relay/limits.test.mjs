import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { test } from "node:test";
import { run, scratch, startRelay } from "../support/harness.mjs";
import { Client, greet, join, joinPair, readFields, ROLE, span, TYPE } from "../support/wire.mjs";
import { metric } from "./helpers.mjs";

const FAST = ["--byte-rate", "1000000000"];

async function assertClosed(client, code, reason) {
  const end = await (await client).closed;
  assert.match(end.reason, reason);
  assert.equal(end.code, code);
}

test("connections are bounded for each address and in all", async (t) => {
  const url = (await startRelay(t, ["--max-per-address", "2", "--max-connections", "4"])).room("x");
  const from = (host) => [t, url, { role: ROLE.WATCHER }, { localAddress: `127.0.0.${host}` }];
  const first = await join(...from(2));
  await join(...from(2));
  await assertClosed(greet(...from(2)), 4018, /--max-per-address/);
  await first.settle();

  const small = (await startRelay(t, ["--max-connections", "1"])).room("x");
  await join(t, small);
  await assertClosed(greet(t, small, {}, { localAddress: "127.0.0.3" }), 4018, /--max-connections/);
});

test("behind a trusted proxy the client's address is what counts", async (t) => {
  const limits = ["--max-per-address", "1", "--trusted-proxies", "127.0.0.1"];
  const url = (await startRelay(t, limits)).room("x");
  const as = (address, localAddress) => [
    t,
    url,
    { role: ROLE.WATCHER },
    { headers: { "x-forwarded-for": address }, localAddress },
  ];
  await join(...as("192.0.2.1"));
  await join(...as("192.0.2.1, 192.0.2.2"));
  await assertClosed(greet(...as("192.0.2.9, 192.0.2.1")), 4018, /--max-per-address/);
  await join(...as("2001:db8::1"));
  await assertClosed(greet(...as("2001:db8::2")), 4018, /--max-per-address/);
  // Anyone else's header is ignored.
  await join(...as("192.0.2.3", "127.0.0.2"));
  await assertClosed(greet(...as("192.0.2.4", "127.0.0.2")), 4018, /--max-per-address/);
});

test("a trusted proxy is an address in any spelling or a network, and nothing else", async (t) => {
  const forwarded = (url, address, localAddress) =>
    greet(
      t,
      url,
      { role: ROLE.WATCHER },
      { headers: { "x-forwarded-for": address }, localAddress },
    );
  for (const list of ["::ffff:127.0.0.5", "10.0.0.0/8, 127.0.0.4/31", "0:0::FFFF:7f00:4/127"]) {
    const relay = await startRelay(t, ["--trusted-proxies", list]);
    await forwarded(relay.room("in"), "192.0.2.1", "127.0.0.5");
    await forwarded(relay.room("out"), "192.0.2.2", "127.0.0.6");
    const addressIn = async (room) =>
      (await relay.says(new RegExp(`"room":"${room}".*"address":"(.*)"`)))[1];
    assert.deepEqual([await addressIn("in"), await addressIn("out")], ["192.0.2.1", "127.0.0.6"]);
  }
  for (const item of ["localhost", "127.0.0.1:80", "10.0.0.0/33", "10.0.0.0/", "::/-1", "[::1]"]) {
    const { status, stderr } = await run("irrelayd", [
      "--listen",
      "127.0.0.1:0",
      "--trusted-proxies",
      `::1,${item},::2`,
    ]);
    assert.equal(status, 2);
    assert(stderr.includes(`'${item}' is neither`), stderr);
  }
});

test("a stored configuration with a proxy that is no address still opens, with a remark", async (t) => {
  const config = scratch()("irrelayd.conf");
  writeFileSync(config, "trusted-proxies = localhost\n");
  await (
    await startRelay(t, ["--config", config])
  ).says(/'localhost' is neither, so it is ignored/);
});

test("rooms and watchers are bounded, and an empty room gives way", async (t) => {
  const relay = await startRelay(t, ["--max-rooms", "1", "--max-watchers", "0"]);
  const member = await join(t, relay.room("one"));
  await assertClosed(greet(t, relay.room("two")), 4018, /--max-rooms/);
  await assertClosed(greet(t, relay.room("one"), { role: ROLE.WATCHER }), 4016, /--max-watchers/);
  member.send(TYPE.BYE);
  await member.closed;
  await join(t, relay.room("two"));
});

test("a flood costs the flooder alone", async (t) => {
  const relay = await startRelay(t, ["--message-rate", "200"]);
  const [a, b] = await joinPair(t, relay.room("calm"));
  const flooder = await join(t, relay.room("flood"));
  for (let round = 0; round < 200 && !flooder.end; round++) {
    for (let i = 0; i < 300; i++) flooder.send(TYPE.ACK);
    await flooder.settle().catch(() => {});
  }
  assert(flooder.end);
  assert.equal(await metric(relay, "limited_total"), 1);
  await relay.says(/Sending too fast/);
  a.sendLink(0, Buffer.from("still here"));
  assert.equal(String(await b.nextLink()), "still here");
});

test("a flooder gains no new burst by joining again or by resuming", async (t) => {
  const url = (await startRelay(t, ["--message-rate", "200"])).room("x");
  // Just under the 800 that may come at once. Nearly four seconds would pay for it again.
  const burst = async (joining) => {
    const client = await joining;
    for (let i = 0; i < 780; i++) client.send(TYPE.ACK);
    await client.settle();
    return client;
  };
  const from = (host, options) =>
    join(t, url, { answers: false, ...options }, { localAddress: `127.0.0.${host}` });

  const first = await burst(from(2));
  first.send(TYPE.BYE);
  await first.closed;
  await (await from(2)).settle(); // someone behind the same router still gets in
  await assert.rejects(burst(from(2)), /Sending too fast/);

  const dropped = await burst(from(3, { instance: "same" }));
  const resuming = { instance: "same", resumeToken: dropped.welcome.text(4) };
  const back = await from(4, { ...resuming, ack: dropped.received });
  back.sent = back.welcomeAck;
  await assert.rejects(burst(back), /Sending too fast/);
});

test("a handshake that never ends is cut off", async (t) => {
  const relay = await startRelay(t, ["--handshake", "2"]);
  const half = connect(relay.port, "127.0.0.1")
    .on("error", () => {})
    .resume();
  half.write("GET /r/x HTTP/1.1\r\nHost: ");
  await Promise.all([
    once(half, "close"),
    assertClosed(new Client(t, relay.room("x")), 4008, /No HELLO/),
  ]);
});

test("a silent line is taken for dead", async (t) => {
  const url = (await startRelay(t, ["--silence", "0.3"])).room("x");
  await assertClosed(greet(t, url, { answers: false }), 4008, /silent/);
});

const numbered = (index) => Buffer.alloc(50000, `${index},`);

test("a reader that stalls gets everything afterwards, whole and in order", async (t) => {
  const [a, b] = await joinPair(t, (await startRelay(t, [...FAST, "--silence", "300"])).room("x"));
  b.socket.pause();
  for (let i = 0; i < 150; i++) {
    a.sendLink(0, numbered(i));
    if (i % 10 === 0) await a.settle();
  }
  await a.settle();
  b.socket.resume();
  for (let i = 0; i < 150; i++) assert((await b.nextLink()).equals(numbered(i)));
});

test("a reader that stalls beyond its queue is dropped, and its partner is told", async (t) => {
  const relay = await startRelay(t, [...FAST, "--queue-bytes", "200000"]);
  const [a, b] = await joinPair(t, relay.room("x"));
  b.socket.pause();
  for (let i = 0; i < 10; i++) a.sendLink(0, numbered(i));
  await a.room((room) => room.number(1) === 0 && !room.fields(17).number(1));
  await relay.says(/--queue-bytes/);
});

test("when all queues together are full, only those who are behind give way", async (t) => {
  const relay = await startRelay(t, [...FAST, "--all-queues-bytes", "400000"]);
  const [a, b] = await joinPair(t, relay.room("stalled"));
  const [c, d] = await joinPair(t, relay.room("prompt"));
  b.socket.pause();
  for (let i = 0; i < 12; i++) {
    a.sendLink(0, numbered(i));
    c.sendLink(0, numbered(i));
    assert((await d.nextLink()).equals(numbered(i)));
    await d.settle();
  }
  await relay.says(/"room":"stalled".*--all-queues-bytes/);
});

const burst = (startNs) =>
  Array.from({ length: 2000 }, (_, i) => ({ ns: startNs + i * 1e4, side: 0, on: i % 2 === 0 }));

test("a slow watcher is thinned and told, while the seats lose nothing", async (t) => {
  const relay = await startRelay(t, ["--queue-bytes", "400000", "--history-bytes", "20000"]);
  const url = relay.room("x");
  const [sender, receiver] = [await join(t, url), await join(t, url)];
  const watcher = await join(t, url, { role: ROLE.WATCHER, answers: false });
  for (let i = 0; i < 40; i++) {
    sender.send(TYPE.SIGNAL, span(burst(i * 1e9), (i + 1) * 1e9));
    await receiver.next(TYPE.PLAY);
  }
  assert.match(readFields((await watcher.next(TYPE.NOTICE)).body).text(2), /cannot keep up/);
  assert((await watcher.settle(TYPE.TRACE)).length < 20);

  const late = await join(t, url, { role: ROLE.WATCHER });
  assert.equal((await late.settle(TYPE.TRACE)).length, 3);
});
