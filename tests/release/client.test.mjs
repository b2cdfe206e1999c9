// Today's clients hear what the released relay said, and must do and answer as the released did.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { describe, it } from "node:test";
import { WebSocketServer } from "ws";
import { build, scratch, start } from "../support/harness.mjs";
import { Reader, TYPE, varint } from "../support/wire.mjs";
import { conversations } from "./conversations.mjs";
import { released } from "./fixtures.mjs";
import { CHANNEL, Transcript, edgesOf, factsOf, parse, readLink } from "./recording.mjs";
import { readRecording, serialise, toIntervals } from "./recording.mjs";

const isRollback = ({ type, body }) =>
  type === TYPE.LINK && readLink(body).channel === CHANNEL.ROLLBACK;

// Numbers and acknowledges afresh, since a client's count of messages depends on timing.
class ReleasedRelay {
  sent = 0;
  received = 0;
  clockShiftNs = 0; // from the recorded client's clock to this one's

  constructor(socket) {
    this.socket = socket;
    this.heard = new Transcript(socket);
    socket.on("message", (bytes) => {
      const { type, number } = parse(bytes);
      this.received = number;
      if (type === TYPE.HELLO || type === TYPE.ACK) return;
      this.say({ type: TYPE.ACK, seat: 255, stamp: this.stamp, body: Buffer.alloc(0) });
      if (type === TYPE.BYE) socket.close(1000);
    });
  }

  say(message) {
    let { body } = message;
    if (message.type === TYPE.PLAY) {
      const reader = new Reader(body);
      const form = Buffer.from([reader.u8()]);
      body = Buffer.concat([form, varint(reader.varint() + this.clockShiftNs), reader.rest()]);
    }
    this.stamp = message.stamp;
    const number = message.type === TYPE.WELCOME ? 0 : ++this.sent;
    this.socket.send(serialise({ ...message, number, ack: this.received, body }));
  }

  async expect(message) {
    const { stamp } = await this.heard.expect(message);
    if (message.type === TYPE.HELLO) this.clockShiftNs = stamp - message.stamp;
  }
}

// The changes in a rollback message, read as docs/develop/rollback.md lays them out.
function changesIn(message) {
  const REWRITES = 0x20;
  const NUMBERS_BEFORE_REWRITE = 7;
  const reader = new Reader(readLink(message.body).payload);
  assert.equal(reader.u8(), 1);
  const head = reader.u8();
  for (let i = 0; i < NUMBERS_BEFORE_REWRITE; i++) reader.varint();
  if (!(head & REWRITES)) return [];
  let ns = reader.varint();
  return Array.from({ length: reader.varint() }, () => [(ns += reader.varint()), reader.u8() & 1]);
}

const firstFlash = (messages) => messages.filter(isRollback).flatMap(changesIn).slice(0, 2);

function contentOf(path) {
  if (!path.endsWith(".edges")) return readFileSync(path);
  const lines = readFileSync(path, "utf8").match(/^\d.*/gm);
  return toIntervals(lines.map((line) => line.split(" ")));
}

async function replay(t, name, index) {
  const part = conversations[name][index];
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  t.after(() => server.close());
  await once(server, "listening");
  const file = scratch();
  const url = `ws://127.0.0.1:${server.address().port}/r/${part.room ?? name}`;
  const program = start(t, part.name, part.args(url, file));
  const relay = await new Promise((resolve) =>
    server.once("connection", (socket) => resolve(new ReleasedRelay(socket))),
  );
  assert.equal(relay.socket.protocol, "irrelay.v1");

  const recording = readRecording(name).filter((message) => message.program === index);
  const said = recording.filter((message) => !message.isFromRelay);
  for (const message of recording) {
    if (message.isFromRelay) {
      // A console that has not begun would skip ahead to where its partner is.
      if (isRollback(message))
        await relay.heard.until("a flash", (all) => firstFlash(all).length > 1);
      if (message.type !== TYPE.ACK) relay.say(message);
    } else if (factsOf(message) && !isRollback(message)) {
      await relay.expect(message);
    }
  }
  await relay.heard.expectEdges(TYPE.SIGNAL, edgesOf(said.filter((m) => m.type === TYPE.SIGNAL)));
  assert.deepEqual(firstFlash(relay.heard.messages), firstFlash(said));
  if (part.done) await program.says(part.done);
  if (!part.stays) await program.succeeds();
  if (part.writes) {
    assert.deepEqual(contentOf(file(part.writes)), contentOf(released(`files/${part.writes}`)));
  }
}

describe("the released relay", { concurrency: 4 }, () => {
  for (const [name, parts] of Object.entries(conversations)) {
    for (const [index, part] of parts.entries()) {
      const isBuilt = part.name !== "irrelay-play" || existsSync(`${build}/bin/irrelay-play`);
      const skip = !isBuilt && "irrelay-play was not built";
      it(`${name}, program ${index}`, { skip }, (t) => replay(t, name, index));
    }
  }
});
