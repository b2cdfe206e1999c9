// The parts of the wire format that the page uses. See docs/protocols/wire.md.

export const SUBPROTOCOL = "irrelay.v1";
export const NO_SEAT = 0xff;

export const Type = {
  HELLO: 0x01,
  WELCOME: 0x02,
  ROOM: 0x03,
  PING: 0x04,
  PONG: 0x05,
  ACK: 0x06,
  NOTICE: 0x07,
  BYE: 0x0a,
  SIGNAL: 0x10,
  TRACE: 0x12,
  LINK: 0x20,
  UNIT: 0x30,
  STATUS: 0x31,
};
export const Role = { SEAT: 0, WATCHER: 1, FEEDER: 2, MAKER: 3 };

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** Numbers are doubles, which count nanoseconds exactly for 104 days. */
export class Reader {
  at = 0;

  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
  }

  get left() {
    return this.bytes.length - this.at;
  }

  u8() {
    if (this.left <= 0) throw new RangeError("The relay sent a message that ends too soon.");
    return this.bytes[this.at++];
  }

  u16() {
    return this.u8() | (this.u8() << 8);
  }

  varint() {
    for (let value = 0, weight = 1; ; weight *= 128) {
      const byte = this.u8();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
  }

  /** @param {number} size */
  take(size) {
    return new Reader(this.bytes.subarray(this.at, (this.at += size)));
  }

  text() {
    return decoder.decode(this.take(this.left).bytes);
  }

  /** The rest, as tagged fields. */
  fields() {
    /** @type {Map<number, Reader>} */
    const fields = new Map();
    while (this.left > 0) fields.set(this.varint(), this.take(this.varint()));
    return fields;
  }
}

/** @param {number} value */
export function varint(value) {
  const bytes = [];
  for (value = Math.round(value); value >= 0x80; value = Math.floor(value / 128)) {
    bytes.push((value % 128) | 0x80);
  }
  return [...bytes, value];
}

/**
 * @param {Record<number, number | string | number[] | undefined>} values by tag
 * @returns {number[]}
 */
export function fields(values) {
  return Object.entries(values).flatMap(([tag, value]) => {
    if (!value) return [];
    const text = typeof value === "string" ? encoder.encode(value) : value;
    const bytes = typeof text === "number" ? varint(text) : text;
    return [...varint(Number(tag)), ...varint(bytes.length), ...bytes];
  });
}

const FORM_EDGES = 0;
const FORM_FRAMES = 1;

/**
 * @typedef {object} SpanSink
 * @property {(time: number, side: number, on: boolean) => void} edge
 * @property {(time: number, kind: number, words: number[]) => void} frame
 */

/**
 * Goes through the body of a TRACE.
 * @param {Reader} body
 * @param {SpanSink} sink
 */
export function readSpan(body, sink) {
  const form = body.u8();
  let time = body.varint();
  body.varint(); // how long nothing more comes
  for (let left = body.varint(); left > 0 && form <= FORM_FRAMES; left--) {
    if (form === FORM_EDGES) {
      const flags = body.bytes[body.at] & 7; // from the byte: a double would lose them
      time += Math.floor(body.varint() / 8);
      sink.edge(time, flags >> 1, (flags & 1) === 1);
    } else {
      time += body.varint();
      sink.frame(time, body.u8(), [body.u16(), body.u16(), body.u16(), body.u16()]);
    }
  }
}

/**
 * The body of a SIGNAL.
 * @param {number} start the time of the first edge, which rises
 * @param {number} length until when nothing more comes, from `start`
 * @param {number[]} intervals between the edges
 * @param {number} side
 */
export function edgeSpan(start, length, intervals, side) {
  const edges = [0, ...intervals].map((ns, i) => varint(ns * 8 + side * 2 + (1 - (i % 2))));
  return [FORM_EDGES, ...[start, length, edges.length].flatMap(varint), ...edges.flat()];
}
