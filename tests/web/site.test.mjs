// What irrelayd serves for the monitor, without a browser.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { test } from "node:test";
import { capture, root, startRelay } from "../support/harness.mjs";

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

test("every file is compiled in, and served under a strict policy", async (t) => {
  const relay = await startRelay(t);
  const names = readdirSync(`${root}/web`).filter((name) => /\.(html|css|js|svg)$/.test(name));
  const pages = [
    ["/", "index.html"],
    ["/r/any-room", "index.html"],
  ];
  for (const [path, name] of [...pages, ...names.map((name) => [`/web/${name}`, name])]) {
    const response = await get(relay, path);
    assert.equal(await response.text(), readFileSync(`${root}/web/${name}`, "utf8"));
    const policy = response.headers.get("content-security-policy");
    assert.match(policy, /^default-src 'none';.*require-trusted-types-for 'script'/);
    assert.doesNotMatch(policy, /unsafe|\*|:/);
  }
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
