// How our clients reach a relay: whom they trust, and which of a name's addresses they take.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import net from "node:net";
import { networkInterfaces } from "node:os";
import test from "node:test";
import tls from "node:tls";
import { run, startRelay } from "../support/harness.mjs";
import { authority, certify, file } from "./support.mjs";

const { path: caPath, issue } = authority();
const good = issue("good", { names: "DNS:relay.test,IP:127.0.0.1,IP:::1" });
const NAMED = ["--hosts", "relay.test"];

const addresses = Object.values(networkInterfaces()).flat();
const needsIpv6 = { skip: !addresses.some(({ address }) => address === "::1") && "needs ::1" };
const wrapper = spawnSync("pkg-config", ["--libs", "nss_wrapper"]).stdout?.toString().trim();
const needsWrapper = { skip: !wrapper && "needs nss_wrapper" };

// Options for a program to which relay.test has these addresses, in this order.
function resolving(...order) {
  const hosts = file(`hosts-${order}`);
  writeFileSync(hosts, order.map((address) => `${address} relay.test\n`).join(""));
  const sanitizer = { ASAN_OPTIONS: "verify_asan_link_order=0", NSS_WRAPPER_DISABLE_DEEPBIND: 1 };
  return { env: { ...process.env, ...sanitizer, LD_PRELOAD: wrapper, NSS_WRAPPER_HOSTS: hosts } };
}

async function assertJoins(args, options) {
  const { status, stderr } = await run("irrelay", ["check", ...args], options);
  assert.deepEqual([status, stderr], [0, ""]);
}

async function assertFails(complaint, args, options) {
  const { status, stderr } = await run("irrelay", ["check", ...args], options);
  assert.match(stderr, complaint);
  assert.equal(status, 1);
}

async function listen(t, server, address, port = 0) {
  t.after(() => server.close());
  await once(server.listen(port, address), "listening");
  return server.address().port;
}

const silent = () => net.createServer((socket) => socket.on("error", () => {}).resume());

test("the system's authorities are trusted, and those in ../share are not", async (t) => {
  const relay = await startRelay(t, good.args);
  const hash = execFileSync("openssl", ["x509", "-noout", "-hash", "-in", caPath]);
  ["share", "work"].forEach((folder) => mkdirSync(file(folder)));
  copyFileSync(caPath, file(`share/${String(hash).trim()}.0`));
  await assertFails(/unable to get local issuer/, [relay.room("x")], { cwd: file("work") });

  const system = { env: { ...process.env, SSL_CERT_DIR: file("share") } };
  await assertJoins([relay.room("x")], system);
  const alien = ["--ca", certify("alien").cert];
  await assertFails(/unable to get local issuer/, [relay.room("x"), ...alien], system);
});

test("--ca takes the relay's own certificate, its chain or its issuer", async (t) => {
  const relay = await startRelay(t, good.args);
  const leafOf = ({ cert }) => {
    writeFileSync(`${cert}.leaf`, execFileSync("openssl", ["x509", "-in", cert]));
    return `${cert}.leaf`;
  };
  for (const trusted of [leafOf(good), good.cert, file("intermediate.crt")]) {
    await assertJoins([relay.room("x"), "--ca", trusted]);
  }
  await assertFails(/not accepted/, [relay.room("x"), "--ca", leafOf(issue("sibling"))]);
  const byOtherName = `wss://localhost:${relay.port}/r/x`;
  await assertFails(/hostname mismatch/, [byOtherName, "--ca", leafOf(good)]);
});

test("an IPv6 address is checked against the certificate", needsIpv6, async (t) => {
  const at = async (pair) => {
    const relay = await startRelay(t, [...pair.args, "--listen", "[::1]:0"]);
    return [`wss://[::1]:${relay.port}/r/x`, "--ca", caPath];
  };
  await assertJoins(await at(good));
  await assertFails(/IP address mismatch/, await at(issue("ipv4")));
});

test("a name is sent to the server, and an address is not", async (t) => {
  const names = [];
  const pair = { cert: readFileSync(good.cert), key: readFileSync(good.key) };
  const SNICallback = (name, done) => (names.push(name), done());
  const server = tls.createServer({ ...pair, SNICallback }, (socket) => socket.destroy());
  const port = await listen(t, server, "127.0.0.1");
  for (const host of ["127.0.0.1", "localhost"]) {
    await run("irrelay", ["check", `wss://${host}:${port}/r/x`, "--ca", caPath]);
  }
  assert.deepEqual(names, ["localhost"]);
});

for (const [scheme, args] of [
  ["ws", []],
  ["wss", good.args],
]) {
  test(`${scheme}: silent and refusing addresses are passed over`, needsWrapper, async (t) => {
    const { port } = await startRelay(t, [...args, ...NAMED]);
    const first = silent();
    const wasTried = once(first, "connection");
    await listen(t, first, "127.0.0.2", port);
    const order = resolving("127.0.0.2", "127.0.0.3", "127.0.0.1");
    await assertJoins([`${scheme}://relay.test:${port}/r/x`, "--ca", caPath], order);
    await wasTried;
  });
}

test("of several failures, that of the address which answered is told", needsWrapper, async (t) => {
  const { port } = await startRelay(t, [...good.args, ...NAMED]);
  const order = resolving("127.0.0.2", "127.0.0.1", "127.0.0.3");
  await assertFails(/unable to get local issuer/, [`wss://relay.test:${port}/r/x`], order);
});

test("a proxy is not used, and a failure says so", async (t) => {
  const relay = await startRelay(t);
  const proxy = `http://127.0.0.1:${await listen(t, silent(), "127.0.0.1")}`;
  const behindProxy = { env: { ...process.env, http_proxy: proxy } };
  await assertJoins([relay.room("x")], behindProxy);
  const nobody = `ws://127.0.0.2:${relay.port}/r/x`;
  await assertFails(/Cannot connect.*names a proxy/, [nobody], behindProxy);
});

test("no plugin is loaded from the working directory", async (t) => {
  const relay = await startRelay(t);
  mkdirSync(file("unpacked"));
  writeFileSync(file("unpacked/libwebsockets-evlib_uv.so"), "not a library");
  const options = { cwd: file("unpacked"), env: { ...process.env, LD_DEBUG: "files" } };
  // The port is taken, so the second relay ends either way.
  for (const [program, args] of [
    ["irrelay", ["check", relay.room("x")]],
    ["irrelayd", ["--listen", relay.address]],
  ]) {
    const { stderr } = await run(program, args, options);
    assert.doesNotMatch(stderr, /file=\.\/libwebsockets/);
    assert.match(stderr, /file=\/\S+evlib_uv\.so|a file in the working directory/);
  }
});
