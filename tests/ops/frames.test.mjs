// WebSocket frames that a library would not send, and the rates that hold for all frames.
import assert from "node:assert/strict";
import { once } from "node:events";
import net from "node:net";
import test from "node:test";
import tls from "node:tls";
import { startRelay } from "../support/harness.mjs";
import { envelope, hello, join, joinPair, TYPE } from "../support/wire.mjs";
import { authority } from "./support.mjs";

const { ca, issue } = authority();
const UNHURRIED = ["--silence", 600, "--handshake", 600];
const [CONTINUATION, BINARY, CLOSE, PING, PONG, FINAL] = [0, 2, 8, 9, 10, 0x80];
const PATIENT = { timeout: 20_000 };

// A short frame, with a mask of zeros.
const frame = (first, payload = []) =>
  Buffer.from([first, 0x80 | payload.length, 0, 0, 0, 0, ...payload]);
const repeat = (bytes, count) => Buffer.alloc(bytes.length * count, bytes);

function readFrames(bytes) {
  const frames = [];
  for (let at = bytes.indexOf("\r\n\r\n") + 4; at + 2 <= bytes.length;) {
    const isLong = bytes[at + 1] === 126;
    const start = at + (isLong ? 4 : 2);
    const end = start + (isLong ? bytes.readUInt16BE(at + 2) : bytes[at + 1]);
    frames.push({ opcode: bytes[at] & 15, payload: bytes.subarray(start, end) });
    at = end;
  }
  return frames;
}

// A socket that has asked for a WebSocket. `heard()` gives all that has come on it.
async function upgrade(t, relay, { version = 13, early = Buffer.alloc(0) } = {}) {
  const isSecure = relay.room("").startsWith("wss");
  const socket = (isSecure ? tls : net).connect({ host: "127.0.0.1", port: relay.port, ca });
  t.after(() => socket.destroy());
  const pieces = [];
  socket.on("data", (piece) => pieces.push(piece)).on("error", () => {});
  const gone = new Promise((resolve) => socket.on("close", resolve));
  const request =
    "GET /r/frames HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n" +
    `Sec-WebSocket-Key: ${"A".repeat(22)}==\r\nSec-WebSocket-Version: ${version}\r\n` +
    "Sec-WebSocket-Protocol: irrelay.v1\r\n\r\n";
  socket.write(Buffer.concat([Buffer.from(request), early]));
  await once(socket, "data");
  return { socket, gone, heard: () => Buffer.concat(pieces) };
}

async function watch(t, relay) {
  const client = await upgrade(t, relay);
  client.socket.write(frame(FINAL | BINARY, hello({ role: 1 })));
  await once(client.socket, "data");
  return client;
}

async function lastFrameAfter(t, relay, bytes) {
  const client = await watch(t, relay);
  client.socket.write(bytes);
  await client.gone;
  return readFrames(client.heard()).at(-1);
}

for (const [scheme, args, options] of [
  ["ws", UNHURRIED, {}],
  ["wss", [...UNHURRIED, ...issue("relay").args], { ca }],
]) {
  test(`${scheme}: nothing follows the Close for a broken frame`, PATIENT, async (t) => {
    const relay = await startRelay(t, args);
    for (const first of [0x40 | FINAL | BINARY, 0x10 | FINAL | PING, FINAL | CONTINUATION]) {
      const { opcode, payload } = await lastFrameAfter(t, relay, frame(first));
      assert.deepEqual([opcode, payload.readUInt16BE()], [CLOSE, 1002]);
    }
  });

  test(`${scheme}: a malformed Close is not echoed, and a sound one is`, PATIENT, async (t) => {
    const relay = await startRelay(t, args);
    const answerTo = async (hex) => {
      const close = frame(FINAL | CLOSE, Buffer.from(hex, "hex"));
      const { opcode, payload } = await lastFrameAfter(t, relay, close);
      assert.equal(opcode, CLOSE);
      return payload.toString("hex");
    };
    assert.equal(await answerTo("03"), "03ea");
    for (const reason of ["80", "c080", "c3", "e282", "eda080", "f4908080", "f888808080"]) {
      assert.equal(await answerTo(`03e8${reason}`), "03ef", reason);
    }
    for (const sound of ["", "03e8", "03e8000ac3a9e280aef48fbfbf"]) {
      assert.equal(await answerTo(sound), sound);
    }
  });

  test(`${scheme}: control frames and empty fragments have a rate`, PATIENT, async (t) => {
    const relay = await startRelay(t, [...args, "--message-rate", 100, "--byte-rate", 10_000]);
    const full = Buffer.alloc(125);
    for (const flood of [
      repeat(frame(FINAL | PONG, full), 1000),
      repeat(frame(FINAL | PONG), 20_000),
      repeat(frame(FINAL | PING, full), 1000),
      Buffer.concat([frame(BINARY), repeat(frame(CONTINUATION), 20_000)]),
    ]) {
      const client = await watch(t, relay);
      client.socket.write(flood);
      const findClose = () => readFrames(client.heard()).find(({ opcode }) => opcode === CLOSE);
      while (!findClose()) await once(client.socket, "data");
      assert.equal(findClose().payload.readUInt16BE(), 4018);
    }
  });

  test(`${scheme}: a message in many pieces counts once`, PATIENT, async (t) => {
    const relay = await startRelay(t, [...args, "--message-rate", 10]);
    const client = await join(t, relay.room("large"), { answers: false }, options);
    client.send(TYPE.PING, Buffer.concat([Buffer.from([99, 0xa0, 0x8d, 6]), Buffer.alloc(1e5)]));
    await client.next(TYPE.PONG);
    client.socket.ping();
    await once(client.socket, "pong");
    await client.settle(TYPE.PING);
  });

  test(`${scheme}: a reader that stalls past --queue-bytes is told why`, PATIENT, async (t) => {
    const relay = await startRelay(t, [...args, "--byte-rate", 1e9, "--queue-bytes", 3e6]);
    const [sender, reader] = await joinPair(t, relay.room("stall"), options);
    reader.socket.pause();
    for (let i = 0; i < 100; i++) sender.sendLink(0, Buffer.alloc(50_000));
    await relay.says(/"left".*--queue-bytes/);
    reader.socket.resume();
    const { code, reason } = await reader.closed;
    assert.equal(code, 4018);
    assert.match(reason, /--queue-bytes/);
  });

  // The relay closes a client whose messages arrive out of order, and answers each sound PING.
  test(
    `${scheme}: messages keep their order, however they are framed and cut`,
    PATIENT,
    async (t) => {
      const relay = await startRelay(t, args);
      const COUNT = 90;
      // An unknown field, whose bytes look like a whole frame.
      const body = Buffer.from([99, 8, ...frame(FINAL | BINARY, [0, 0])]);
      const frames = Array.from({ length: COUNT }, (_, i) => {
        const ping = envelope(TYPE.PING, i + 1, 0, body);
        if (i % 3) return [frame(FINAL | BINARY, ping)];
        const [first, rest] = [ping.subarray(0, 3), ping.subarray(3)];
        return [frame(BINARY, first), frame(FINAL | PING), frame(FINAL | CONTINUATION, rest)];
      });
      const bytes = Buffer.concat([frame(FINAL | BINARY, hello({ role: 1 })), ...frames.flat()]);
      for (const [earlyBytes, stride] of [
        [0, 1],
        [0, 7],
        [0, 61],
        [0, bytes.length],
        [5, 8],
      ]) {
        const early = bytes.subarray(0, earlyBytes);
        const { socket, heard } = await upgrade(t, relay, { early });
        socket.setNoDelay();
        for (let at = earlyBytes; at < bytes.length; at += stride) {
          await new Promise((resolve) => socket.write(bytes.subarray(at, at + stride), resolve));
        }
        const isPong = ({ opcode, payload }) => opcode === BINARY && payload[0] === TYPE.PONG;
        while (readFrames(heard()).filter(isPong).length < COUNT) await once(socket, "data");
      }
    },
  );

  test(`${scheme}: pongs and messages of all sizes do not mix`, PATIENT, async (t) => {
    const relay = await startRelay(t, [...args, "--byte-rate", 1e9]);
    const [sender, reader] = await joinPair(t, relay.room("mixed"), options);
    const message = (index) => Buffer.alloc(index % 3 ? index : 50_000, index);
    for (let i = 0; i < 150; i++) {
      reader.socket[i % 75 < 60 ? "pause" : "resume"]();
      reader.socket.ping(Buffer.alloc(100));
      sender.sendLink(0, message(i));
      await sender.settle(TYPE.LINK);
    }
    for (let i = 0; i < 150; i++) assert(message(i).equals(await reader.nextLink()));
  });
}

test("other versions of WebSocket are refused", async (t) => {
  const relay = await startRelay(t);
  for (const version of [8, 14, 130]) {
    const { heard } = await upgrade(t, relay, { version });
    assert.match(String(heard()), /^HTTP\/1.1 426 [^]*\r\nSec-WebSocket-Version: 13\r\n/);
  }
});
