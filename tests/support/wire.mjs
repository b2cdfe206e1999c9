// A client written from docs/protocols/wire.md alone, which can also be made to break its rules.
import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import WebSocket from "ws";

// prettier-ignore
export const TYPE = {
  HELLO: 1, WELCOME: 2, ROOM: 3, PING: 4, PONG: 5, ACK: 6, NOTICE: 7, ANNOUNCE: 8, REPORT: 9,
  BYE: 10, SIGNAL: 0x10, PLAY: 0x11, TRACE: 0x12, LINK: 0x20, UNIT: 0x30, STATUS: 0x31,
};
export const ROLE = { SEAT: 0, WATCHER: 1, FEEDER: 2, MAKER: 3 };
export const CAN = { PAUSE: 1, REWIND: 2, INFRARED: 4, MULTI16: 8, GATE: 16, TRUST: 32 };
const ACK_AFTER_BYTES = 16384;

const epochNs = process.hrtime.bigint();
export const nowNs = () => Number(process.hrtime.bigint() - epochNs);

export function varint(value) {
  const bytes = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push((value % 128) | 128);
  return Buffer.from([...bytes, value]);
}

export class Reader {
  at = 0;
  constructor(bytes) {
    this.bytes = bytes;
  }
  u8 = () => this.bytes[this.at++];
  take = (size) => this.bytes.subarray(this.at, (this.at += size));
  rest = () => this.bytes.subarray(this.at);
  varint() {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = this.u8();
      value += (byte & 127) * scale;
      if (!(byte & 128)) return value;
    }
  }
}

// From an object of tags to numbers, texts and further such objects.
export function fields(record) {
  const parts = Object.entries(record).flatMap(([tag, value]) => {
    if (value === undefined) return [];
    const encode = { number: varint, string: Buffer.from, object: fields }[typeof value];
    const bytes = encode(value);
    return [varint(Number(tag)), varint(bytes.length), bytes];
  });
  return Buffer.concat(parts);
}

export function readFields(bytes) {
  const values = new Map();
  for (const reader = new Reader(bytes); reader.at < bytes.length;) {
    values.set(reader.varint(), reader.take(reader.varint()));
  }
  const get = (tag) => values.get(tag) ?? Buffer.alloc(0);
  return {
    number: (tag) => new Reader(get(tag)).varint(),
    text: (tag) => get(tag).toString(),
    fields: (tag) => readFields(get(tag)),
  };
}

// `edges` are { ns, side, on }.
export function span(edges, untilNs) {
  const start = edges[0]?.ns ?? untilNs;
  const items = edges.map(({ ns, side, on }, i) =>
    varint(8 * (ns - (edges[i - 1]?.ns ?? start)) + 2 * side + Number(on)),
  );
  return Buffer.concat([0, start, untilNs - start, edges.length].map(varint).concat(items));
}

export function readSpan(bytes) {
  const reader = new Reader(bytes);
  assert.equal(reader.u8(), 0);
  let ns = reader.varint();
  reader.varint();
  return Array.from({ length: reader.varint() }, () => {
    const word = reader.varint();
    ns += Math.floor(word / 8);
    return { ns, side: Math.floor(word / 2) % 4, on: word % 2 === 1 };
  });
}

export const envelope = (type, number, ack, body = Buffer.alloc(0)) =>
  Buffer.concat([Buffer.from([type, 255]), ...[number, ack, nowNs()].map(varint), body]);

export function hello({ version = 1, role = 0, ack = 0, ...o } = {}) {
  const endpoint = { 1: o.name, 4: o.protocol, 5: o.standIns, 6: o.abilities, 7: o.link };
  const secrets = { 6: o.key, 7: o.token, 8: o.resumeToken, 9: o.instance };
  const body = fields({ 1: version, 2: role, 3: endpoint, 4: o.seats, ...secrets, ...o.extra });
  return envelope(TYPE.HELLO, 0, ack, body);
}

export class Client {
  sent = 0;
  received = 0;
  answers = true; // pings, and with acknowledgements
  #owed = 0;
  #inbox = [];
  #changes = new EventEmitter();

  // `closed` resolves with { code, reason }.
  constructor(t, url, options = {}) {
    this.socket = new WebSocket(url, "irrelay.v1", options);
    this.opened = once(this.socket, "open");
    this.socket.on("error", () => {}).on("message", (bytes) => this.#receive(bytes));
    this.closed = new Promise((resolve) =>
      this.socket.on("close", (code, reason) => {
        resolve((this.end = { code, reason: reason.toString() }));
        this.#changes.emit("change");
      }),
    );
    t.after(() => this.socket.terminate());
  }

  #receive(bytes) {
    const reader = new Reader(bytes);
    const [type, seat] = [reader.u8(), reader.u8()];
    const [number, ack, stamp] = [reader.varint(), reader.varint(), reader.varint()];
    const message = { type, seat, number, ack, stamp, body: reader.rest(), arrivedNs: nowNs() };
    if (type !== TYPE.WELCOME) assert.equal(number, ++this.received);
    if (type === TYPE.ROOM) this.epoch = readFields(message.body).number(2);
    this.#owed += bytes.length;
    if (this.answers && type === TYPE.PING) this.send(TYPE.PONG, fields({ 1: stamp }));
    if (this.answers && this.#owed > ACK_AFTER_BYTES) this.send(TYPE.ACK);
    this.#inbox.push(message);
    this.#changes.emit("change");
  }

  send(type, body) {
    this.#owed = 0;
    this.socket.send(envelope(type, ++this.sent, this.received, body));
  }

  sendLink(channel, data) {
    this.send(TYPE.LINK, Buffer.concat([Buffer.from([channel]), varint(this.epoch), data]));
  }

  // The oldest message of this type that has not been taken yet.
  async next(type) {
    for (;;) {
      const index = this.#inbox.findIndex((message) => message.type === type);
      if (index >= 0) return this.#inbox.splice(index, 1)[0];
      assert(!this.end, `closed while awaiting type ${type}: ${JSON.stringify(this.end)}`);
      await once(this.#changes, "change");
    }
  }

  // All of this type that have come by the time the relay has dealt with what we sent so far.
  async settle(type) {
    this.send(TYPE.PING);
    await this.next(TYPE.PONG);
    const taken = this.#inbox.filter((message) => message.type === type);
    this.#inbox = this.#inbox.filter((message) => message.type !== type);
    return taken;
  }

  // The fields of the first ROOM that passes the test.
  async room(test = () => true) {
    for (;;) {
      const room = readFields((await this.next(TYPE.ROOM)).body);
      if (test(room)) return room;
    }
  }

  async nextLink() {
    const reader = new Reader((await this.next(TYPE.LINK)).body);
    reader.u8();
    reader.varint();
    return reader.rest();
  }
}

// Opens a WebSocket and says HELLO. `socketOptions` go to the WebSocket.
export async function greet(t, url, options = {}, socketOptions = {}) {
  const client = new Client(t, url, socketOptions);
  await client.opened;
  client.received = options.ack ?? 0;
  client.answers = options.answers ?? true;
  client.socket.send(hello(options));
  return client;
}

// The same, and waits to be let in. Sets `seat` and `welcome`.
export async function join(t, url, options, socketOptions) {
  const client = await greet(t, url, options, socketOptions);
  const { seat, body, ack } = await client.next(TYPE.WELCOME);
  return Object.assign(client, { seat, welcome: readFields(body), welcomeAck: ack });
}

// Two seats on the rollback link, which forwards whatever they send.
export async function joinPair(t, url, socketOptions) {
  const pair = [];
  for (const instance of ["first", "second"]) {
    pair.push(await join(t, url, { abilities: CAN.REWIND, instance }, socketOptions));
  }
  await Promise.all(pair.map((client) => client.room((room) => room.number(1) === 3)));
  return pair;
}
