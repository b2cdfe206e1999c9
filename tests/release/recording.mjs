// A recorded conversation: one line for each wire message, in the order in which they passed.
// A line has the number of the program, ">" for its own message or "<" for the relay's, and the
// message in hexadecimal.
import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { Reader, TYPE, readFields, varint } from "../support/wire.mjs";
import { released, unitFacts, withoutAdditions } from "./fixtures.mjs";

export const CHANNEL = { ROLLBACK: 0, STAND_IN: 1, GATE: 2 };
const GATE_HEADER_BYTES = 13;
const SEAT_TAGS = [16, 17, 18, 19];
const GIVE_UP_MS = 60_000;
const EDGES_PER_UNIT = 4; // the recorded streams hold Mystery Gift's hello, of two pulses

export function parse(bytes) {
  const reader = new Reader(bytes);
  const [type, seat] = [reader.u8(), reader.u8()];
  const [number, ack, stamp] = [reader.varint(), reader.varint(), reader.varint()];
  return { type, seat, number, ack, stamp, body: reader.rest() };
}

export const serialise = ({ type, seat, number, ack, stamp, body }) =>
  Buffer.concat([Buffer.from([type, seat]), ...[number, ack, stamp].map(varint), body]);

export const readRecording = (name) =>
  readFileSync(released(`wire/${name}.txt`), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(" "))
    .map(([program, way, hex]) => ({
      program: Number(program),
      isFromRelay: way === "<",
      ...parse(Buffer.from(hex, "hex")),
    }));

export function readLink(body) {
  const reader = new Reader(body);
  return { channel: reader.u8(), epoch: reader.varint(), payload: reader.rest() };
}

// Edges as [ns since the one before, side, level]. When a unit is played depends on the line, so
// the pause before it is left out.
export const toIntervals = (edges) =>
  edges.map(([ns, ...rest], i) => [i % EDGES_PER_UNIT ? ns - edges[i - 1][0] : "pause", ...rest]);

export function edgesOf(messages) {
  const edges = messages.flatMap(({ body }) => {
    const reader = new Reader(body);
    reader.u8();
    let ns = reader.varint();
    reader.varint();
    return Array.from({ length: reader.varint() }, () => {
      const word = reader.varint();
      return [(ns += Math.floor(word / 8)), Math.floor(word / 2) % 4, word % 2];
    });
  });
  return toIntervals(edges);
}

function roomFacts(room) {
  const seats = SEAT_TAGS.map((tag) => room.fields(tag)).map((seat) => ({
    isTaken: seat.number(1),
    name: seat.fields(3).text(1),
    protocol: seat.fields(3).text(4),
  }));
  return { link: room.number(1), protocol: room.text(4), seats };
}

function linkFacts(body) {
  const { channel, payload } = readLink(body);
  // A gate's message ends in a name or a sentence, after the byte for its length.
  const kept = channel === CHANNEL.GATE ? payload.subarray(0, GATE_HEADER_BYTES - 1) : payload;
  return { channel, payload: kept.toString("hex") };
}

// What a program relies on in a message, without times and sentences; or undefined if its
// coming depends on timing.
export function factsOf({ type, seat, body }) {
  switch (type) {
    case TYPE.HELLO: {
      const hello = readFields(body);
      return { type, version: hello.number(1), role: hello.number(2), key: hello.text(6) };
    }
    case TYPE.WELCOME:
      return { type, seat, version: readFields(body).number(1) };
    case TYPE.ROOM:
      return { type, ...roomFacts(readFields(body)) };
    case TYPE.LINK:
      return { type, seat, ...linkFacts(body) };
    case TYPE.UNIT: {
      const unit = unitFacts(JSON.parse(body));
      return { type, ...unit, t_ns: typeof unit.t_ns, end_ns: typeof unit.end_ns };
    }
    default:
      return undefined;
  }
}

// All that has come over a socket, to be compared with a recording.
export class Transcript {
  messages = [];
  #compared = 0; // a later expectation is met only by a later message
  #changes = new EventEmitter();
  #isClosed = false;

  constructor(socket) {
    socket.on("message", (bytes) => {
      this.messages.push(parse(bytes));
      this.#changes.emit("change");
    });
    socket.on("close", () => {
      this.#isClosed = true;
      this.#changes.emit("change");
    });
  }

  async until(what, hasCome) {
    const signal = AbortSignal.timeout(GIVE_UP_MS);
    while (!hasCome(this.messages)) {
      if (this.#isClosed || signal.aborted) {
        const others = this.messages.slice(this.#compared).map(factsOf).filter(Boolean);
        assert.fail(`${what} did not come, only ${JSON.stringify(others.slice(0, 5))}`);
      }
      await once(this.#changes, "change", { signal }).catch(() => {});
    }
  }

  // Resolves with the next message that says all that the recorded one said.
  async expect(recorded) {
    const then = factsOf(recorded);
    const isIt = (message, index) =>
      index >= this.#compared && isDeepStrictEqual(withoutAdditions(factsOf(message), then), then);
    await this.until(JSON.stringify(then), (messages) => messages.some(isIt));
    this.#compared = this.messages.findIndex(isIt) + 1;
    return this.messages[this.#compared - 1];
  }

  // Waits until the spans of this type hold as many edges, and compares them.
  async expectEdges(type, recorded) {
    const edges = () => edgesOf(this.messages.filter((message) => message.type === type));
    await this.until(`${recorded.length} edges`, () => edges().length >= recorded.length);
    assert.deepEqual(edges().slice(0, recorded.length), recorded);
  }
}
