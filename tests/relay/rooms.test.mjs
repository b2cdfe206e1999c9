import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { startRelay } from "../support/harness.mjs";
import {
  CAN,
  Client,
  envelope,
  fields,
  greet,
  hello,
  join,
  joinPair,
  ROLE,
  span,
  TYPE,
  varint,
} from "../support/wire.mjs";
import { metric, proxy } from "./helpers.mjs";

const bytes = (...values) => Buffer.from(values);

test("four seats behind one address fill a room; a fifth is told so, and watchers still get in", async (t) => {
  const url = (await startRelay(t)).room("full");
  const seats = [];
  for (const name of ["KRIS", "", "", ""]) seats.push(await join(t, url, { name }));
  assert.deepEqual(
    seats.map(({ seat }) => seat),
    [0, 1, 2, 3],
  );
  const { code, reason } = await (await greet(t, url)).closed;
  assert.equal(code, 4016);
  assert.match(reason, /all four seats.*watch/);
  const room = await (await join(t, url, { role: ROLE.WATCHER })).room();
  assert.deepEqual(
    [16, 17].map((tag) => room.fields(tag).fields(3).text(1)),
    ["KRIS", "Seat B"],
  );

  seats[1].send(TYPE.BYE);
  assert.equal((await seats[1].closed).code, 1000);
  assert.equal((await join(t, url)).seat, 1);
});

test("messages are stamped, numbered and forwarded in order, within their room", async (t) => {
  const relay = await startRelay(t);
  const [a, b] = await joinPair(t, relay.room("one"));
  const [, outsider] = await joinPair(t, relay.room("two"));
  for (let i = 0; i < 200; i++) a.sendLink(0, bytes(i));
  await a.settle();
  const got = await b.settle(TYPE.LINK);
  assert.deepEqual(
    got.map(({ body }) => body.at(-1)),
    [...Array(200).keys()],
  );
  assert(got.every((m, i) => m.seat === 0 && m.stamp >= (got[i - 1]?.stamp ?? 1)));
  assert.deepEqual(await outsider.settle(TYPE.LINK), []);
  assert.deepEqual(await a.settle(TYPE.LINK), []);
});

test("a message from before the link restarted is not delivered after it", async (t) => {
  const url = (await startRelay(t)).room("epoch");
  const [a, b] = await joinPair(t, url);
  const old = a.epoch;
  await join(t, url, { abilities: CAN.REWIND });
  await a.settle();
  a.send(TYPE.LINK, Buffer.concat([bytes(0), varint(old), Buffer.from("stale")]));
  a.sendLink(0, Buffer.from("fresh"));
  assert.equal(String(await b.nextLink()), "fresh");
});

test("a name loses invisible characters, but for joiners that its script needs", async (t) => {
  const relay = await startRelay(t);
  const shown = async (name, room) =>
    (await (await join(t, relay.room(room), { name })).room()).fields(16).fields(3).text(1);
  const invisible = [0xad, 0x61c, 0x200b, 0x200c, 0x200d, 0x200e, 0x200f, 0x2060, 0x3164, 0xfeff];
  for (const code of [...invisible, 0xe0041]) {
    assert.match(await shown(`A${String.fromCodePoint(code)}B`, code), /^A\?+B$/);
  }
  const needed = ["\u{1F469}\u200d\u{1F4BB}", "\u0645\u06cc\u200c\u0631\u0648", "\u2764\ufe0f"];
  for (const [i, name] of needed.entries()) assert.equal(await shown(name, i), name);
});

test("announcing a protocol moves the room to its stand-in", async (t) => {
  const url = (await startRelay(t)).room("auto");
  const endpoint = { abilities: CAN.REWIND, standIns: "tcg" };
  const [a, b] = [await join(t, url, endpoint), await join(t, url, endpoint)];
  a.send(TYPE.ANNOUNCE, fields({ 1: "tcg" }));
  assert.equal((await b.room((room) => room.number(1) === 2)).text(4), "tcg");
});

test("a connection that delivers one byte at a time works", async (t) => {
  const trickle = async (from, to) => {
    for await (const chunk of from) {
      for (const byte of chunk) {
        to.write(bytes(byte));
        await nextTurn();
      }
    }
  };
  const front = await proxy(t, await startRelay(t), (near, far) =>
    Promise.allSettled([trickle(near, far), trickle(far, near)]),
  );
  const [a, b] = await joinPair(t, front.room("slow"));
  const payload = Buffer.from([...Array(300).keys()]);
  a.sendLink(0, payload);
  assert.deepEqual(await b.nextLink(), payload);
});

test("a message in two WebSocket fragments is read, wherever it is split", async (t) => {
  const [a, b] = await joinPair(t, (await startRelay(t)).room("split"));
  const body = Buffer.concat([bytes(0), varint(a.epoch), Buffer.from("fragmented")]);
  for (let split = 0; split < body.length + 12; split++) {
    const message = envelope(TYPE.LINK, ++a.sent, a.received, body);
    a.socket.send(message.subarray(0, split), { fin: false });
    a.socket.send(message.subarray(split), { fin: true });
    assert.equal(String(await b.nextLink()), "fragmented");
  }
});

test("what a later version may add is skipped", async (t) => {
  const client = await join(t, (await startRelay(t)).room("later"), { extra: { 1000: "news" } });
  await client.room();
  client.send(0x99, bytes(1, 2, 3));
  client.sendLink(77, bytes(1));
  client.send(TYPE.SIGNAL, Buffer.concat([span([], 5), bytes(9, 9)]));
  assert.deepEqual(await client.settle(TYPE.NOTICE), []);
});

test("each bad message closes its own connection, with a code and a reason", async (t) => {
  const relay = await startRelay(t);
  const url = relay.room("bad");
  const [a, b] = await joinPair(t, relay.room("good"));
  const neighbour = await join(t, url);
  const edge = { ns: 10, side: 0, on: true };
  const cases = [
    [4012, /binary/, (c) => c.socket.send("text")],
    [4012, /envelope/, (c) => c.socket.send(Buffer.alloc(0))],
    [4012, /envelope/, (c) => c.socket.send(Buffer.alloc(20, 0xff))],
    [4012, /type 0x7f/, (c) => c.send(0x7f)],
    [4012, /type 0x01/, (c) => c.send(TYPE.HELLO)],
    [4012, /SIGNAL/, (c) => c.send(TYPE.SIGNAL, span([edge], 20).subarray(0, -1))],
    [4012, /SIGNAL/, (c) => c.send(TYPE.SIGNAL, span([edge, { ...edge, ns: 99 }], 20))],
    [4012, /PONG/, (c) => c.send(TYPE.PONG, fields({ 1: 2 ** 52 }))],
    [4013, /too big/, (c) => c.send(TYPE.ACK, Buffer.alloc(131072))],
    [4013, /60000/, (c) => c.sendLink(0, Buffer.alloc(60001))],
    [4014, /Expected number 1/, (c) => c.socket.send(envelope(TYPE.ACK, 2, 0))],
    [4014, /ack/, (c) => c.socket.send(envelope(TYPE.ACK, 1, 1e6))],
    [4014, /backwards/, (c) => [50, 40].forEach((ns) => c.send(TYPE.SIGNAL, span([], ns)))],
    [4020, /needs a seat/, (c) => c.send(TYPE.SIGNAL, span([], 1)), ROLE.WATCHER],
  ];
  for (const [code, reason, misbehave, role] of cases) {
    const client = await join(t, url, { role, answers: false });
    await client.room();
    misbehave(client);
    const end = await client.closed;
    assert.equal(end.code, code, `${reason}: ${end.reason}`);
    assert.match(end.reason, reason);
    await neighbour.settle();
  }
  a.sendLink(0, bytes(42));
  assert.deepEqual(await b.nextLink(), bytes(42));
  assert.equal(await metric(relay, "bad_messages_total"), cases.length - 1);
});

test("a bad first message says what was expected", async (t) => {
  const url = (await startRelay(t)).room("first");
  for (const [message, code, reason] of [
    [envelope(TYPE.PING, 1, 0), 4014, /must be HELLO/],
    [envelope(TYPE.HELLO, 0, 0, bytes(1, 9)), 4012, /malformed/],
    [hello({ version: 2 }), 4015, /version 2 and the relay version 1. Update/],
    [hello({ role: 9 }), 4015, /Update the relay/],
  ]) {
    const client = new Client(t, url);
    await client.opened;
    client.socket.send(message);
    assert.equal((await client.closed).code, code);
    assert.match(client.end.reason, reason);
  }
});

test("a name is cleaned before anyone sees it", async (t) => {
  const client = await join(t, (await startRelay(t)).room("name"), {
    name: "a\x1b[2J\n" + "é".repeat(40),
  });
  assert.equal((await client.room()).fields(16).fields(3).text(1), "a?[2J?" + "é".repeat(21));
});
