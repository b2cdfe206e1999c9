import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import WebSocket from "ws";
import { capture, run, start, startRelay } from "../support/harness.mjs";
import { greet, join, readFields, ROLE, TYPE } from "../support/wire.mjs";
import { get, relayFile } from "./helpers.mjs";

async function newRoom(relay, ...args) {
  const made = await run("irrelay", ["room", "new", `ws://${relay.address}`, "--json", ...args]);
  assert.equal(made.status, 0, made.stderr);
  return JSON.parse(made.stdout);
}

const codeOf = async (t, ...how) => (await (await greet(t, ...how)).closed).code;

async function upgradeStatus(url, protocol, options) {
  const socket = new WebSocket(url, protocol, options).on("error", () => {});
  const [, response] = await once(socket, "unexpected-response");
  response.destroy();
  return response.statusCode;
}

test("each key opens its own role and no other, and none is ever shown", async (t) => {
  const relay = await startRelay(t, ["--max-wrong-keys", "100"]);
  const [room, other] = [await newRoom(relay), await newRoom(relay)];
  const url = relay.room(room.room);
  const opens = {
    [room.seat_key]: [ROLE.SEAT, ROLE.WATCHER, ROLE.FEEDER],
    [room.watcher_key]: [ROLE.WATCHER],
    [room.feeder_key]: [ROLE.FEEDER],
    [other.seat_key]: [],
    [room.seat_key.slice(0, -1)]: [],
    "": [],
  };
  assert.equal(Object.keys(opens).length, 6);
  for (const [key, roles] of Object.entries(opens)) {
    for (const role of [ROLE.SEAT, ROLE.WATCHER, ROLE.FEEDER]) {
      if (roles.includes(role)) await join(t, url, { key, role });
      else assert.equal(await codeOf(t, url, { key, role }), 4017);
    }
  }
  const pages = [await get(relay, "/metrics"), await get(relay, "/api/rooms")];
  const shown = pages.map(({ body }) => body).join() + (await relay.stop()).stderr;
  assert(shown.includes(room.room));
  for (const key of Object.keys(opens).filter(Boolean)) assert(!shown.includes(key));
});

test("the printed links work, also on a relay that has never seen the room", async (t) => {
  const maker = await startRelay(t);
  const room = await newRoom(maker);
  const relay = await startRelay(t);
  const url = room.seat_url.replace(maker.address, relay.address);
  await relayFile(t, url, url, capture("kiss-no-listener.edges"));
  const { status, stderr } = await run("irrelay", ["watch", url.replace(/#.*/, "")]);
  assert.equal(status, 1);
  assert.match(stderr, /private.*#key=/);
});

test("a miscopied private name is refused, and a plain room says that it is plain", async (t) => {
  const relay = await startRelay(t);
  const { room, seat_key: key } = await newRoom(relay);
  for (const name of [room.slice(0, -1), room.slice(1), `${room}a`, room.toUpperCase()]) {
    const client = await greet(t, relay.room(name), { key });
    await assert.rejects(client.next(TYPE.WELCOME), /4017.*link is damaged/);
  }
  const noticesOf = async (name, options) =>
    (await (await join(t, relay.room(name), options)).settle(TYPE.NOTICE))
      .map(({ body }) => readFields(body).text(2))
      .join();
  assert.match(await noticesOf("ours", { key: "secret" }), /not private, so your key was not used/);
  assert.match(await noticesOf("ours", { key }), /not private, so your key was not used/);
  assert.match(await noticesOf(room.slice(0, -3)), /not private, though its name/);
  assert.equal(await noticesOf("ours"), "");
  assert.equal(await noticesOf(room, { key }), "");
});

test("a watcher or feeder cannot replace a seat by giving its instance", async (t) => {
  const relay = await startRelay(t);
  const room = await newRoom(relay);
  const enter = (role, key) => join(t, relay.room(room.room), { role, key, instance: "guessed" });
  const seat = await enter(ROLE.SEAT, room.seat_key);
  await enter(ROLE.WATCHER, room.watcher_key);
  await enter(ROLE.FEEDER, room.feeder_key);
  await seat.settle();
});

test("guessing keys locks the address out, but not those who are in", async (t) => {
  const relay = await startRelay(t, ["--max-wrong-keys", "2"]);
  const { room, seat_key: key } = await newRoom(relay);
  const inside = await join(t, relay.room(room), { key });
  const codes = [];
  for (const guess of ["a", "b", "c", key])
    codes.push(await codeOf(t, relay.room(room), { key: guess }));
  assert.deepEqual(codes, [4017, 4017, 4018, 4018]);
  await inside.settle();
  await join(t, relay.room(room), { key }, { localAddress: "127.0.0.2" });
});

test("with --create-token only the operator makes rooms, and anyone invited joins", async (t) => {
  const relay = await startRelay(t, ["--create-token", "open sesame"]);
  const refused = await run("irrelay", ["room", "new", `ws://${relay.address}`]);
  assert.equal(refused.status, 1);
  assert.match(refused.stderr, /--token/);
  assert.equal(await codeOf(t, relay.room("named")), 4017);
  await start(t, "irrelay", ["watch", relay.room("named"), "--token", "open sesame"]).says(
    /joined/,
  );
  await join(t, relay.room("named"));

  const invited = await newRoom(relay, "--token", "open sesame");
  await join(t, relay.room(invited.room), { key: invited.seat_key });
  const homeMade = await newRoom(await startRelay(t));
  assert.equal(await codeOf(t, relay.room(homeMade.room), { key: homeMade.seat_key }), 4017);
});

test("the list of rooms is the operator's", async (t) => {
  const local = await startRelay(t);
  await join(t, local.room("mine"), { name: "KRIS" });
  const { rooms } = JSON.parse((await get(local, "/api/rooms")).body);
  assert.deepEqual([rooms[0].room, rooms[0].seats[0].name], ["mine", "KRIS"]);
  assert.equal((await get(local, "/api/rooms", { "x-forwarded-for": "192.0.2.1" })).status, 401);

  const guarded = await startRelay(t, ["--operator-token", "secret"]);
  const statuses = [];
  for (const authorization of ["", "Bearer secre", "Bearer secret"]) {
    statuses.push((await get(guarded, "/api/rooms", { authorization })).status);
  }
  assert.deepEqual(statuses, [401, 401, 200]);
  const named = await startRelay(t, ["--hosts", "relay.example"]);
  assert.equal((await get(named, "/api/rooms")).status, 401);
});

test("Host, Origin, path and subprotocol are checked", async (t) => {
  const relay = await startRelay(t, [
    "--hosts",
    "relay.example",
    "--origins",
    "https://friend.example",
  ]);
  const url = relay.room("x");
  assert.equal(await upgradeStatus(url, "irrelay.v1", { origin: "https://evil.example" }), 403);
  assert.equal(await upgradeStatus(url, "irrelay.v1", { headers: { host: "evil.example" } }), 403);
  assert.equal(await upgradeStatus(url, "irrelay.v2"), 426);
  assert.equal(await upgradeStatus(url, []), 426);
  assert.equal(await upgradeStatus(relay.room("no%20good"), "irrelay.v1"), 404);
  assert.equal((await get(relay, "/healthz", { host: "evil.example" })).status, 403);
  assert.equal((await get(relay, "/healthz", { host: "relay.example:443" })).status, 200);
  await join(t, url, {}, { origin: "https://friend.example" });
  await join(t, url, {}, { origin: `http://${relay.address}` });
});
