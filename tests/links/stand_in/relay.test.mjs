// The relay's part of the stand-in link, spoken to in envelopes.
import assert from "node:assert/strict";
import test from "node:test";
import { startRelay } from "../../support/harness.mjs";
import { CAN, TYPE, join } from "../../support/wire.mjs";

const CHANNEL = 1;
const [MESSAGE, FAILED, READY, COMMIT] = [0, 1, 2, 3];
const seat = (instance) => ({
  instance,
  abilities: CAN.INFRARED,
  protocol: "mystery-gift",
  standIns: "mystery-gift",
});
const send = (client, ...bytes) => client.sendLink(CHANNEL, Buffer.from(bytes));
const nextBytes = async (client) => [...(await client.nextLink())];

async function pair(t) {
  const url = (await startRelay(t)).room("x");
  const clients = [await join(t, url, seat("first")), await join(t, url, seat("second"))];
  await Promise.all(clients.map((client) => client.room((room) => room.number(1) === 2)));
  return [...clients, url];
}

test("nobody commits until both are ready, and a seat cannot give the word itself", async (t) => {
  const [a, b] = await pair(t);
  send(a, READY, 0);
  send(a, COMMIT, 0);
  assert.deepEqual([...(await a.settle(TYPE.LINK)), ...(await b.settle(TYPE.LINK))], []);
  send(b, READY, 0);
  for (const client of [a, b]) assert.deepEqual(await nextBytes(client), [COMMIT, 0]);
});

test("nobody commits while a line is down", async (t) => {
  const [a, b, url] = await pair(t);
  send(a, READY, 0);
  await a.settle();
  a.socket.terminate();
  await b.room((room) => room.fields(16).number(2) === 1);
  send(b, READY, 0);
  assert.deepEqual(await b.settle(TYPE.LINK), []);
  await join(t, url, { ...seat("first"), resumeToken: a.welcome.text(4), ack: a.received });
  assert.deepEqual(await nextBytes(b), [COMMIT, 0]);
});

test("an unknown operation is refused to both, and the next attempt passes", async (t) => {
  const [a, b] = await pair(t);
  send(a, MESSAGE, 0, 0x04, 0x00, 0xa0);
  send(a, MESSAGE, 0, 2, 0);
  for (const client of [a, b]) {
    const envelope = await client.nextLink();
    assert.equal(envelope[0], FAILED);
    assert.match(envelope.toString(), /refused a message that is no part of a gift \(type 04/);
  }
  send(a, MESSAGE, 1, 2, 0);
  assert.deepEqual(await nextBytes(b), [MESSAGE, 1, 2, 1]);
});

test("what is no envelope closes its sender's connection, and the partner stays", async (t) => {
  const [a, b] = await pair(t);
  send(a, MESSAGE);
  assert.match((await a.closed).reason, /stand-in link/);
  await b.room((room) => room.number(1) === 0);
});
