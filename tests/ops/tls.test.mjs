// Who can talk to the relay over TLS, and who cannot.
import assert from "node:assert/strict";
import { createHash, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import test from "node:test";
import { chromium } from "playwright-core";
import { countBrokenUnits, decode, readEdges } from "../relay/helpers.mjs";
import { capture, Program, run, start, startRelay } from "../support/harness.mjs";
import { greet, hello, joinPair, TYPE } from "../support/wire.mjs";
import { authority, certify, file, get, needs, tool } from "./support.mjs";

const { path: caPath, ca, issue } = authority();
const good = issue("good");
const rsa = issue("rsa", { keyType: ["rsa:2048"] });
// Told by the library's file name, so that a relay which leaves TLS 1.3 unused is noticed.
const hasTls13 = ({ child }) =>
  /libmbedtls\.so\.3\./.test(readFileSync(`/proc/${child.pid}/maps`, "utf8"));
const fingerprint = (path) => new X509Certificate(readFileSync(path)).fingerprint256;

// Asks for /healthz, and reads until the relay closes.
function sClient(relay, ...args) {
  const client = new Program(tool("openssl"), [
    ...["s_client", "-connect", relay.address, "-CAfile", caPath, "-verify_return_error"],
    ...["-ign_eof", ...args],
  ]);
  client.child.stdin.on("error", () => {});
  client.child.stdin.end("GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
  return client.ended;
}

test("ws for Node verifies the chain and exchanges messages of every size", async (t) => {
  const relay = await startRelay(t, good.args);
  assert.match(relay.stdout, /^listening on wss:/);
  const [a, b] = await joinPair(t, relay.room("sizes"), { ca });
  for (const size of [0, 1, 16_300, 16_384, 16_385, 33_000, 60_000]) {
    const data = Buffer.from(Array.from({ length: size }, (_, i) => i % 251));
    a.sendLink(0, data);
    assert.deepEqual(await b.nextLink(), data);
  }
});

const hasOwnClient = process.allowedNodeEnvironmentFlags.has("--experimental-websocket");
test(
  "Node's own WebSocket client joins",
  { skip: !hasOwnClient && "this Node has none" },
  async (t) => {
    const relay = await startRelay(t, good.args);
    const script = `
    const socket = new WebSocket(process.argv[1], "irrelay.v1");
    socket.binaryType = "arraybuffer";
    socket.onopen = () => socket.send(Buffer.from(process.argv[2], "hex"));
    socket.onmessage = ({ data }) => (console.log(new Uint8Array(data)[0]), process.exit());`;
    const { stdout } = await run(
      process.execPath,
      ["--experimental-websocket", "-e", script, relay.room("own"), hello().toString("hex")],
      { env: { ...process.env, NODE_EXTRA_CA_CERTS: caPath } },
    );
    assert.equal(Number(stdout), TYPE.WELCOME);
  },
);

test("Chromium joins, but only if it trusts the key", needs("chromium"), async (t) => {
  const relay = await startRelay(t, good.args);
  const stranger = await startRelay(t, ["--tls-self-signed"]);
  const { publicKey } = new X509Certificate(readFileSync(good.cert));
  const trusted = createHash("sha256").update(publicKey.export({ type: "spki", format: "der" }));
  const browser = await chromium.launch({
    executablePath: tool("chromium"),
    args: ["--disable-quic", `--ignore-certificate-errors-spki-list=${trusted.digest("base64")}`],
  });
  t.after(() => browser.close());
  const page = await browser.newPage();
  assert.equal(await (await page.goto(`https://${relay.address}/healthz`)).text(), "ok\n");
  const firstType = ([url, bytes]) =>
    new Promise((resolve, reject) => {
      const socket = new globalThis.WebSocket(url, "irrelay.v1");
      socket.binaryType = "arraybuffer";
      socket.onopen = () => socket.send(new Uint8Array(bytes));
      socket.onmessage = ({ data }) => resolve(new Uint8Array(data)[0]);
      socket.onerror = reject;
    });
  assert.equal(await page.evaluate(firstType, [relay.room("page"), [...hello()]]), TYPE.WELCOME);
  await assert.rejects(page.goto(`https://${stranger.address}/healthz`), /ERR_CERT_AUTHORITY/);
});

test("openssl s_client gets the whole chain, an answer and close_notify", async (t) => {
  const relay = await startRelay(t, good.args);
  const args = ["-verify_hostname", "localhost", "-alpn", "h2,http/1.1", "-msg"];
  // Left free, the two agree on the highest version that the relay's mbedTLS has.
  const highest = hasTls13(relay) ? "1.3" : "1.2";
  for (const [version, ...limit] of [[highest], ["1.2", "-tls1_2"]]) {
    const { status, stdout } = await sClient(relay, ...args, ...limit);
    assert.equal(status, 0);
    assert.match(stdout, / 0 s:CN ?= ?good\n[^]* 1 s:CN ?= ?intermediate\n/);
    assert.match(stdout, new RegExp(`New, TLSv${version}, Cipher`));
    assert.match(stdout, /ALPN protocol: http\/1.1\n/);
    assert.match(stdout, /\nok\n[^]*<<< TLS 1.\d, Alert .* close_notify/);
  }
});

test("TLS 1.3 works with each kind of key, each curve and each suite", async (t) => {
  const P384 = ["ec", "-pkeyopt", "ec_paramgen_curve:P-384"];
  for (const [pair, curves, suite] of [
    [good, "X25519", "TLS_AES_128_GCM_SHA256"],
    [issue("p384", { keyType: P384 }), "P-384", "TLS_CHACHA20_POLY1305_SHA256"],
    // The client's first guess is a curve that the relay lacks, so it is asked for another.
    [rsa, "P-521:P-256", "TLS_AES_256_GCM_SHA384"],
  ]) {
    const relay = await startRelay(t, pair.args);
    if (!hasTls13(relay)) return t.skip("mbedTLS 2.28 has no TLS 1.3");
    const { stdout } = await sClient(relay, "-tls1_3", "-groups", curves, "-ciphersuites", suite);
    assert.match(stdout, /\nok\n/, suite);
  }
});

test("old versions, weak suites and a wrong host name are refused", async (t) => {
  const relay = await startRelay(t, rsa.args);
  for (const version of ["-tls1", "-tls1_1"]) {
    const { stderr } = await sClient(relay, version, "-cipher", "ALL:@SECLEVEL=0");
    assert.match(stderr, /alert protocol version/);
  }
  const others = "ALL:eNULL:!ECDHE+AESGCM:!ECDHE+CHACHA20:@SECLEVEL=0";
  const withSuites = (suites) => sClient(relay, "-tls1_2", "-cipher", suites);
  assert.match((await withSuites(others)).stderr, /alert handshake failure/);
  for (const suite of ["AES128-GCM-SHA256", "AES256-GCM-SHA384", "CHACHA20-POLY1305"]) {
    assert.match((await withSuites(`ECDHE-RSA-${suite}`)).stdout, /\nok\n/);
  }
  const wrongName = await sClient(relay, "-verify_hostname", "other.example");
  assert.match(wrongName.stderr, /hostname mismatch/);
  await relay.says(/"event":"handshake failed","address":"127.0.0.1"/);
});

test("a capture crosses a private room, and a wrong key is refused", async (t) => {
  const relay = await startRelay(t, good.args);
  const made = await run("irrelay", ["room", "new", `wss://${relay.address}`, "--ca", caPath]);
  const [url] = /wss:\S+#key=\w+/.exec(made.stdout);
  const out = file("crossed.edges");
  const recorder = start(t, "irrelay", ["record", url, out, "--ca", caPath]);
  await relay.says(/"joined"/);
  const sent = capture("mg-lone.edges");
  await start(t, "irrelay", ["send", url, sent, "--ca", caPath]).succeeds();
  await recorder.says(/link: stream[^]*link: none/);
  await recorder.stop();
  assert.equal(countBrokenUnits(readEdges(sent), readEdges(out), await decode(sent)), 0);

  const intruder = await greet(t, url.split("#")[0], { key: "a".repeat(26) }, { ca });
  assert.equal((await intruder.closed).code, 4017);
});

test("our clients verify the chain and the name, or else the pin", async (t) => {
  const relay = await startRelay(t, good.args);
  const other = issue("elsewhere", { names: "DNS:other.example,IP:192.0.2.1" });
  const misnamed = await startRelay(t, other.args);
  const byName = ({ port }) => `wss://localhost:${port}/r/x`;
  const pin = fingerprint(other.cert);
  const cases = [
    [/^$/, relay.room("x"), "--ca", caPath],
    [/^$/, byName(relay), "--ca", caPath],
    [/^$/, misnamed.room("x"), "--pin", pin],
    [/^$/, `${misnamed.room("x")}#pin=${pin.replaceAll(":", "").toLowerCase()}`],
    [/not accepted: unable to get local issuer/, relay.room("x")],
    [/not accepted: unable to get local issuer/, relay.room("x"), "--ca", certify("alien").cert],
    [/not accepted: hostname mismatch/, byName(misnamed), "--ca", caPath],
    [/not accepted: IP address mismatch/, misnamed.room("x"), "--ca", caPath],
    [/not the pinned one/, relay.room("x"), "--ca", caPath, "--pin", pin],
    [/not the pinned one/, relay.room("x"), "--pin", fingerprint(file("intermediate.crt"))],
    [/need wss:/, `ws://${relay.address}/r/x`],
    [/plain ws:/, `wss://${(await startRelay(t)).address}/r/x`],
  ];
  const check = async ([complaint, ...args]) => {
    const { status, stderr } = await run("irrelay", ["check", ...args]);
    assert.match(stderr, complaint, `${args}: ${stderr}`);
    assert.equal(status, stderr ? 1 : 0);
  };
  await Promise.all(cases.map(check));
});

test("plain HTTP is told what to do", async (t) => {
  const relay = await startRelay(t, good.args);
  const { status, body } = await get(`http://${relay.address}/`);
  assert.deepEqual([status, body], [400, "This relay speaks TLS. Use https:// or wss://.\n"]);
});
