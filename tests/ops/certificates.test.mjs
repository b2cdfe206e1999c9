// Loading, reloading and making the relay's certificate.
import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { copyFileSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import test from "node:test";
import tls from "node:tls";
import { run, start, startRelay } from "../support/harness.mjs";
import { join, joinPair } from "../support/wire.mjs";
import { authority, file, metric } from "./support.mjs";

const { ca, issue } = authority();
const [first, second] = [issue("first"), issue("second")];
const named = (cert, key) => ["--tls-cert", cert, "--tls-key", key];
const fingerprintOf = async (relay) => (await relay.says(/^fingerprint (\w{64}) /m))[1];

async function served(relay, options = { ca }) {
  const socket = tls.connect(relay.port, "127.0.0.1", options);
  await once(socket, "secureConnect");
  const certificate = socket.getPeerCertificate();
  socket.destroy();
  return certificate;
}

test("SIGHUP swaps the certificate under those who are in, but never for a bad pair", async (t) => {
  const live = { cert: file("live.crt"), key: file("live.key") };
  const put = (pair, ...parts) => parts.forEach((part) => copyFileSync(pair[part], live[part]));
  put(first, "cert", "key");
  const relay = await startRelay(t, named(live.cert, live.key));
  const [a, b] = await joinPair(t, relay.room("stays"), { ca });

  put(second, "cert");
  relay.child.kill("SIGHUP");
  await relay.says(/"certificate not reloaded","reason":"--tls-key is not the key/);
  assert.equal((await served(relay)).subject.CN, "first");

  put(second, "key");
  relay.child.kill("SIGHUP");
  await relay.says(/not reloaded[^]*"certificate loaded"/);
  const certificate = await served(relay);
  assert.equal(certificate.subject.CN, "second");
  const expiry = await metric(relay, "tls_expiry_timestamp_seconds", { ca });
  assert.equal(expiry * 1000, Date.parse(certificate.valid_to));

  a.sendLink(0, Buffer.from("still here"));
  assert.equal(String(await b.nextLink()), "still here");
});

test("SIGHUP does no harm without TLS", async (t) => {
  const relay = await startRelay(t);
  relay.child.kill("SIGHUP");
  await relay.says(/no certificate to reload/);
  await join(t, relay.room("after"));
});

test("a bad pair is named at the start", async () => {
  writeFileSync(file("cut.crt"), readFileSync(first.cert).subarray(0, -100));
  const small = issue("small", { keyType: ["rsa:1024"] });
  for (const [complaint, args] of [
    [/cannot read .*none.crt: No such file/, named(file("none.crt"), first.key)],
    [/--tls-cert is not a whole PEM chain/, named(first.key, first.key)],
    [/--tls-cert is not a whole PEM chain/, named(file("cut.crt"), first.key)],
    [/--tls-key is not an RSA or ECDSA private key/, named(first.cert, first.cert)],
    [/--tls-key is not the key of the first/, named(first.cert, second.key)],
    [/2048 bits/, small.args],
  ]) {
    const { status, stdout, stderr } = await run("irrelayd", ["--listen", "127.0.0.1:0", ...args]);
    assert.match(stderr, complaint);
    assert.deepEqual([status, stdout], [1, ""]);
  }
});

test("a self-signed certificate can be pinned, and is new each time", async (t) => {
  const relays = await Promise.all([1, 2].map(() => startRelay(t, ["--tls-self-signed"])));
  const pins = await Promise.all(relays.map(fingerprintOf));
  await start(t, "irrelay", ["check", relays[0].room("x"), "--pin", pins[0]]).succeeds();
  const wrong = await run("irrelay", ["check", relays[0].room("x"), "--pin", pins[1]]);
  assert.match(wrong.stderr, /not the pinned one/);
  const unpinned = await run("irrelay", ["check", relays[0].room("x")]);
  assert.match(unpinned.stderr, /needs --ca or --pin/);
});

test("given files, it is kept across restarts and can serve as --ca", async (t) => {
  const [cert, key] = [file("own.crt"), file("own.key")];
  const args = ["--tls-self-signed", "--hosts", "relay.example:8456", ...named(cert, key)];
  const before = await startRelay(t, args);
  const pin = await fingerprintOf(before);
  await before.stop();
  const { fingerprint256 } = new X509Certificate(readFileSync(cert));
  assert.equal(pin, fingerprint256.replaceAll(":", "").toLowerCase());
  assert.equal(statSync(key).mode & 0o777, 0o600);

  const after = await startRelay(t, args);
  assert.equal(await fingerprintOf(after), pin);
  await served(after, { ca: readFileSync(cert), servername: "relay.example" });
  await start(t, "irrelay", ["check", after.room("x"), "--ca", cert]).succeeds();

  const kept = readFileSync(key);
  rmSync(cert);
  assert.equal((await run("irrelayd", ["--listen", "127.0.0.1:0", ...args])).status, 1);
  assert.deepEqual([readFileSync(key), existsSync(cert)], [kept, false]);
});
