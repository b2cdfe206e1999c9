// What the relay does for a seat whose game a partner could harm.
import assert from "node:assert/strict";
import { test } from "node:test";
import { capture, startRelay } from "../support/harness.mjs";
import { CAN, fields, join, readFields, span, TYPE } from "../support/wire.mjs";
import { readEdges } from "./helpers.mjs";

const LINK = { NONE: 0, STREAM: 1, STAND_IN: 2, ROLLBACK: 3 };
const TRUST = { WITHDRAWN: 1, GIVEN: 2 };
const EMULATOR = { abilities: CAN.INFRARED | CAN.PAUSE | CAN.REWIND };
const TRUSTING = { abilities: EMULATOR.abilities | CAN.TRUST };
const GENERAL = /^In some games .* rollback link does not guard/;

// Seats each of `endpoints` in a room of a new relay.
async function seat(t, ...endpoints) {
  const url = (await startRelay(t)).room("guard");
  const clients = [];
  for (const endpoint of endpoints) clients.push(await join(t, url, endpoint));
  return Object.assign(clients, { url });
}

// These give what has come since they were last called, once the relay has dealt with `sender`.
async function latestRoom(client, sender = client) {
  await sender.settle();
  return readFields((await client.settle(TYPE.ROOM)).at(-1).body);
}

async function assertNotices(client, patterns, sender = client) {
  await sender.settle();
  const notices = (await client.settle(TYPE.NOTICE)).map(({ body }) => readFields(body));
  assert.equal(notices.length, patterns.length);
  for (const [i, notice] of notices.entries()) {
    assert.equal(notice.number(1), 0);
    assert.match(notice.text(2), patterns[i]);
    assert.doesNotMatch(notice.text(2), /--/);
  }
}

function sendCapture(client, type, name) {
  const edges = readEdges(capture(name));
  client.send(type, span(edges, edges.at(-1).ns + 3e9));
}

test("a partner's trust and choice of link do not take the guard from a bridge", async (t) => {
  const [bridge] = await seat(
    t,
    { name: "Bridge", abilities: CAN.INFRARED, standIns: "mystery-gift,tcg" },
    { ...TRUSTING, protocol: "tcg", standIns: "tcg", link: LINK.STREAM },
  );
  const room = await latestRoom(bridge);
  assert.equal(room.number(1), LINK.NONE);
  assert.match(room.text(5), /Trading Card Game .* Bridge can allow that/);
});

test("trust that is given or withdrawn later changes the link", async (t) => {
  const [a, b] = await seat(t, { ...EMULATOR, protocol: "tcg" }, TRUSTING);
  assert.equal((await latestRoom(b)).number(1), LINK.NONE);
  b.send(TYPE.ANNOUNCE, fields({ 2: TRUST.GIVEN }));
  a.send(TYPE.ANNOUNCE, fields({ 2: 99 }));
  await a.settle();
  assert.deepEqual(await b.settle(TYPE.ROOM), []);

  a.send(TYPE.ANNOUNCE, fields({ 2: TRUST.GIVEN }));
  assert.equal((await latestRoom(b, a)).number(1), LINK.ROLLBACK);
  a.send(TYPE.ANNOUNCE, fields({ 2: TRUST.WITHDRAWN }));
  assert.equal((await latestRoom(b, a)).number(1), LINK.NONE);
});

test("a change of trust restarts the stand-in link, whose guard depends on it", async (t) => {
  const endpoint = { ...EMULATOR, protocol: "tcg", standIns: "tcg" };
  const [a, b] = await seat(t, endpoint, endpoint);
  const before = await latestRoom(b);
  a.send(TYPE.ANNOUNCE, fields({ 1: "tcg", 2: TRUST.GIVEN }));
  const after = await latestRoom(b, a);
  assert.deepEqual([after.number(1), after.number(2)], [LINK.STAND_IN, before.number(2) + 1]);
  assert.equal(after.fields(16).fields(3).number(6), TRUSTING.abilities);
});

test("a seat that names no protocol keeps its link, and is warned once", async (t) => {
  const seats = await seat(t, EMULATOR);
  await assertNotices(seats[0], []);
  const partner = await join(t, seats.url, TRUSTING);
  assert.equal((await latestRoom(seats[0])).number(1), LINK.ROLLBACK);
  await assertNotices(seats[0], [GENERAL]);

  partner.send(TYPE.ANNOUNCE, fields({ 1: "mystery-gift" }));
  assert.equal((await latestRoom(seats[0], partner)).number(1), LINK.ROLLBACK);
  await assertNotices(seats[0], [/^In Mystery Gift .* rollback link/]);
  await join(t, seats.url, EMULATOR);
  await assertNotices(seats[0], []);
  await assertNotices(partner, []);
});

test("a game's title shows that it can be harmed", async (t) => {
  const titled = (game) => ({ extra: { 3: { 3: game, 6: EMULATOR.abilities } } });
  const seats = await seat(t, ...["POKECARD", "PM_CRYSTAL", "NECTARIS GB", "OTHER"].map(titled));
  const patterns = [/Trading Card Game/, /Mystery Gift/, /GB KISS/, GENERAL];
  for (const [i, client] of seats.entries()) await assertNotices(client, [patterns[i]]);
});

test("a trace shows it, though nobody watches", async (t) => {
  const [a, b] = await seat(t, EMULATOR, EMULATOR);
  a.send(TYPE.TRACE, span([], 1e15));
  sendCapture(a, TYPE.TRACE, "mg-basic-a-starts.edges");
  for (const client of [a, b]) await assertNotices(client, [GENERAL, /Mystery Gift/], a);
});

test("a stream shows it, also to a seat that runs no game of its own", async (t) => {
  const [sender, receiver] = await seat(t, TRUSTING, { abilities: CAN.INFRARED });
  await assertNotices(receiver, []);
  sendCapture(sender, TYPE.SIGNAL, "mg-basic-a-starts.edges");
  await assertNotices(receiver, [/^In Mystery Gift .* stream link/], sender);
  await receiver.next(TYPE.PLAY);
});

test("a seat that knows its game, or finds it out by itself, is not warned", async (t) => {
  const known = { ...EMULATOR, protocol: "libagbir" };
  for (const client of await seat(t, known, { ...EMULATOR, standIns: "tcg" })) {
    await assertNotices(client, []);
  }
});
