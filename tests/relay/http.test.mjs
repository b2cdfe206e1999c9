// Plain HTTP as other people's programs speak it, and what it may cost the relay.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { until } from "../ops/support.mjs";
import { build, startRelay } from "../support/harness.mjs";
import { get } from "./helpers.mjs";

const MIB = 2 ** 20;
const SIGNAL = "pulse 500\nspace 700\npulse 500\n";
const isSanitized = readFileSync(`${build}/bin/irrelayd`).includes("__asan_init");

// About `bytes` of signal, with few enough edges for the page.
const longCapture = (bytes) => `pulse 500${" ".repeat(20)}\nspace 9000\n`.repeat(bytes / 41);

// Resolves when all of `parts` is written and the answer is read, and fails if either fails. Like
// many clients, it writes everything before it reads.
async function exchange(relay, ...texts) {
  // Encoding takes a while, and the relay waits only briefly for the body of a refused upload.
  const parts = texts.map((part) => Buffer.from(part));
  const socket = connect({ port: relay.port, host: "127.0.0.1", allowHalfOpen: true }).pause();
  try {
    for (const part of parts) {
      await new Promise((resolve, reject) =>
        socket.once("error", reject).write(part, (error) => (error ? reject(error) : resolve())),
      );
    }
    return await text(socket);
  } finally {
    socket.destroy();
  }
}

const head = (path, header) => `POST ${path} HTTP/1.1\r\nHost: localhost\r\n${header}\r\n\r\n`;
const upload = (relay, path, body) =>
  exchange(relay, head(path, `Content-Length: ${body.length}`), body);
const CHUNKED = "Transfer-Encoding: chunked";
const chunk = (data) => `${data.length.toString(16)}\r\n${data}\r\n`;

test("an offer of HTTP/2 is ignored", async (t) => {
  const relay = await startRelay(t);
  const offer = { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "" };
  assert.deepEqual(await get(relay, "/healthz", offer), { status: 200, body: "ok\n" });
  assert.match((await get(relay, "/r/room", offer)).body, /<html/);
  assert.equal((await get(relay, "/healthz", { ...offer, host: "evil.example" })).status, 403);
  const posted = head("/api/vcd", `Upgrade: H2C\r\nContent-Length: ${SIGNAL.length}`);
  assert.match(await exchange(relay, posted, SIGNAL), /^HTTP\/1.1 200[^]*\$enddefinitions/);
});

test("requests on a kept connection have a rate, for each address", async (t) => {
  const relay = await startRelay(t);
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  t.after(() => agent.destroy());
  async function ask(localAddress) {
    const asked = request(`http://${relay.address}/healthz`, { agent, localAddress }).end();
    const [response] = await once(asked, "response");
    return `${response.statusCode} ${await text(response)}`;
  }
  let answer = "";
  let count = 0;
  while (!answer.startsWith("429") && count++ < 5000) answer = await ask("127.0.0.2");
  assert.match(answer, /^429 .*--request-rate/);
  assert(count > 500, "ten seconds' worth may come at once");
  for (let i = 0; i < 100; i++) assert.equal(await ask("127.0.0.3"), "200 ok\n");
});

test("a kept connection takes requests as fast as they are answered", async (t) => {
  const relay = await startRelay(t, ["--request-rate", 10_000]);
  const agent = new Agent({ keepAlive: true, maxSockets: 3 });
  t.after(() => agent.destroy());
  async function askOften(method, count) {
    for (let i = 0; i < count; i++) {
      const asked = request(`http://${relay.address}/healthz`, { agent, method }).end();
      const [response] = await once(asked, "response");
      await text(response);
      assert.equal(response.statusCode, 200);
    }
  }
  await Promise.all([askOften("GET", 1500), askOften("GET", 1500), askOften("HEAD", 5)]);
});

test("a chunked upload is read like any other", async (t) => {
  const relay = await startRelay(t);
  const whole = await upload(relay, "/api/vcd", SIGNAL);
  assert.match(whole, /^HTTP\/1.1 200/);
  const chunks = [SIGNAL.slice(0, 7), SIGNAL.slice(7), ""].map(chunk);
  assert.equal(await exchange(relay, head("/api/vcd", CHUNKED), ...chunks), whole);
  assert.equal(await exchange(relay, head("/api/vcd", CHUNKED) + chunks.join("")), whole);

  for (const [header, body] of [
    [CHUNKED, "pulse 500\n"],
    ["Transfer-Encoding: gzip, chunked", ""],
    [`${CHUNKED}\r\nContent-Length: 5`, chunk("")],
  ]) {
    assert.match(await exchange(relay, head("/api/vcd", header) + body), /^HTTP\/1.1 400.*chunks/s);
  }
});

test("a sender whose upload is refused can finish writing, and reads why", async (t) => {
  const relay = await startRelay(t, ["--max-uploads", 1, "--handshake", 120]);
  const tooBig = " ".repeat(40 * MIB);
  assert.match(await upload(relay, "/api/vcd", tooBig), /^HTTP\/1.1 413.*32 MiB/s);
  assert.match(
    await exchange(relay, head("/api/vcd", CHUNKED), chunk(tooBig), chunk("")),
    /^HTTP\/1.1 413.*32 MiB/s,
  );

  const stalled = connect(relay.port, "127.0.0.1").on("error", () => {});
  t.after(() => stalled.destroy());
  await new Promise((resolve) => stalled.write(head("/api/vcd", "Content-Length: 9"), resolve));
  await get(relay, "/healthz");
  assert.match(await upload(relay, "/api/vcd", " ".repeat(16 * MIB)), /^HTTP\/1.1 429.*busy/s);
});

test("a decoding that outlasts --handshake is answered", async (t) => {
  const relay = await startRelay(t, ["--handshake", 2]);
  const threads = () => readdirSync(`/proc/${relay.child.pid}/task`).length;
  const before = threads();
  const answer = upload(relay, "/api/vcd", longCapture(8 * MIB));
  // libuv starts its threads for the first piece of work. Stopping the relay makes that work slow.
  await until(() => threads() > before);
  relay.child.kill("SIGSTOP");
  await delay(2600);
  relay.child.kill("SIGCONT");
  assert.match((await answer).slice(0, 20), /^HTTP\/1.1 200/);
});

const skip = isSanitized && "a sanitizer keeps freed memory";
test("memory returns after uploads", { skip }, async (t) => {
  const relay = await startRelay(t);
  const status = () => readFileSync(`/proc/${relay.child.pid}/status`, "utf8");
  const residentMib = () => Number(/^VmRSS:\s*(\d+)/m.exec(status())[1]) / 1024;
  const [before, body] = [residentMib(), longCapture(4 * MIB)];
  for (let round = 0; round < 3; round++) {
    const answers = await Promise.all([0, 1].map(() => upload(relay, "/api/vcd", body)));
    for (const answer of answers) assert.match(answer.slice(0, 20), /^HTTP\/1.1 200/);
  }
  assert(residentMib() - before < 5, `${before} MiB became ${residentMib()}`);
});
