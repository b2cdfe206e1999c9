// What irrelayd serves for its pages, without a browser.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { capture, root, startRelay } from "../support/harness.mjs";
import { NO_MODULE } from "./player.mjs";

const FILES = ["", "play/"]
  .flatMap((folder) => readdirSync(`${root}/web/${folder}`).map((name) => folder + name))
  .filter((name) => /\.(html|css|js|svg)$/.test(name));

const get = (relay, path) => fetch(`http://${relay.address}${path}`);
const post = (relay, path, body) =>
  fetch(`http://${relay.address}${path}`, { method: "POST", body });

// An upload that has begun, and goes no further by itself.
function stall(t, relay, size = 1000) {
  const headers = { "Content-Length": size };
  const upload = request(`http://${relay.address}/api/decode`, { method: "POST", headers });
  t.after(() => upload.destroy());
  upload.on("error", () => {}).flushHeaders();
  return upload;
}

// The address under which the page asks for its files.
async function versionedFolder(relay) {
  const page = await (await get(relay, "/")).text();
  return /src="(\/web\/@\w+\/)main\.js"/.exec(page)[1];
}

// The answer as it is on the wire, which fetch() would unpack.
async function getRaw(relay, path, codings) {
  const headers = codings === undefined ? {} : { "Accept-Encoding": codings };
  const [response] = await once(
    request(`http://${relay.address}${path}`, { headers }).end(),
    "response",
  );
  return { headers: response.headers, body: Buffer.concat(await response.toArray()) };
}

test("every file is compiled in, and served under a strict policy", async (t) => {
  const relay = await startRelay(t);
  const folder = await versionedFolder(relay);
  const pages = ["/", "/r/any-room", "/r/any-room?view=play"].map((path) => [path, "index.html"]);
  const files = FILES.flatMap((name) => ["/web/", folder].map((start) => [start + name, name]));
  for (const [path, name] of [...pages, ...files]) {
    const response = await get(relay, path);
    const text = await response.text();
    const source = name === "index.html" ? text.replaceAll(folder, "/web/") : text;
    assert.equal(source, readFileSync(`${root}/web/${name}`, "utf8"));
    let policy = response.headers.get("content-security-policy");
    if (name === "play/worker.js") policy = policy.replace(" 'wasm-unsafe-eval'", "");
    assert.match(policy, /^default-src 'none';.*require-trusted-types-for 'script'/);
    assert.doesNotMatch(policy, /unsafe|\*|:/);
    const caching = path.startsWith(folder) ? /max-age=\d{8}, immutable/ : /^no-store$/;
    assert.match(response.headers.get("cache-control"), caching);
  }
  assert.equal((await get(relay, "/web/@0123456789ab/main.js")).status, 410);
  for (const path of [
    "/r/",
    "/r/a.b",
    "/web/",
    "/web/assets.h",
    "/api/decode",
    "/api/zoids?command=fly",
  ]) {
    assert.equal((await get(relay, path)).status, 404, path);
  }
});

test("the page's chip lists are read as the command line's are", async (t) => {
  const relay = await startRelay(t);
  const read = async (body) => (await post(relay, "/api/chips", body)).json();
  const gamma = [{ id: 304, name: "Gamma" }];
  assert.deepEqual((await read("name;id\r\nGamma;304\r\n")).chips, gamma);
  assert.deepEqual((await read(Buffer.from("\uFEFF0x130 Gamma\n", "utf16le"))).chips, gamma);
  assert.deepEqual((await read("\uFEFFArrow\r\n\r\nArrow 2\r\n")).chips.at(-1), {
    id: 3,
    name: "Arrow 2",
  });
  assert.match((await read("Gamma,304\n")).remark, /'Gamma' is chip 304/);
  assert.match((await read("70000 Gamma\n")).error, /^line 1: .* 65535/);
});

test("files are compressed for those who ask for it", async (t) => {
  const relay = await startRelay(t);
  const source = readFileSync(`${root}/web/main.js`);
  for (const codings of ["gzip", "br, GZIP;q=0.5", "deflate,gzip , br"]) {
    const { headers, body } = await getRaw(relay, "/web/main.js", codings);
    assert.deepEqual([headers["content-encoding"], headers.vary], ["gzip", "Accept-Encoding"]);
    assert.deepEqual(gunzipSync(body), source);
  }
  for (const codings of [undefined, "identity", "br, gzip;q=0", "gzipped"]) {
    const { headers, body } = await getRaw(relay, "/web/main.js", codings);
    assert.deepEqual([headers["content-encoding"], body], [undefined, source]);
  }
});

test("all that a first visit can ask for is under 300 kB", { skip: NO_MODULE }, async (t) => {
  const relay = await startRelay(t);
  const folder = await versionedFolder(relay);
  let bytes = 0;
  for (const name of [...FILES, "play/irrelay.wasm", "play/postcards.gbc"]) {
    const { headers, body } = await getRaw(relay, folder + name, "gzip");
    assert.equal(headers["content-encoding"], "gzip", name);
    bytes += JSON.stringify(headers).length + body.length;
  }
  t.diagnostic(`${bytes} bytes, with the headers`);
  assert(bytes <= 300_000, `${bytes} bytes`);
});

test("a capture that cannot be read gets the cause and the choices", async (t) => {
  const relay = await startRelay(t);
  const refusal = async (path, body) => {
    const response = await post(relay, path, body);
    assert.equal(response.status, 422);
    return response.json();
  };
  const { option, choices } = await refusal("/api/decode", "Time [s],a,b\n0,0,0\n1,1,1\n");
  assert.deepEqual([option, choices], ["channel", ["a", "b"]]);
  assert.match((await refusal("/api/vcd", "pulse x1\n")).error, /^line 1: /);
  assert.match((await refusal("/api/decode", "")).error, /holds no signal/);
  assert.match((await refusal("/api/decode", "20 ".repeat(2 ** 21 + 9))).error, /2 million edges/);
});

test("uploads are limited, and an abandoned one frees its place", async (t) => {
  const relay = await startRelay(t, ["--max-uploads", 1, "--connect-rate", 1e6]);
  const [huge] = await once(stall(t, relay, 32 * 2 ** 20 + 1), "response");
  assert.equal(huge.statusCode, 413);

  const both = [stall(t, relay), stall(t, relay)];
  const [refused] = await Promise.any(both.map((upload) => once(upload, "response")));
  assert.equal(refused.statusCode, 429);
  both.forEach((upload) => upload.destroy());

  const body = readFileSync(capture("kiss-file-icon-history.edges"));
  for (let round = 0; round < 3; round++) {
    while (
      !(await post(relay, "/api/decode", "pulse 5\n").then(
        (r) => r.ok,
        () => false,
      ))
    );
    const upload = stall(t, relay, body.length);
    await new Promise((resolve) => upload.on("close", resolve).end(body, resolve));
    upload.destroy();
  }
  assert.equal((await relay.stop()).status, 0);
});

test("an operator can turn uploads off", async (t) => {
  const [response] = await once(stall(t, await startRelay(t, ["--max-uploads", 0])), "response");
  assert.equal(response.statusCode, 403);
});
