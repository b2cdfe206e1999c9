// deploy/haproxy.cfg as it is shipped, but for its addresses, its nodes, its certificate, its log and
// its user, which needs root.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { root } from "../support/harness.mjs";
import { certify, file, get, tool, until } from "./support.mjs";

let configurations = 0;
let pair;

// { ca }, for a client of HAProxy.
export function trust() {
  pair ??= certify("balancer", { names: "IP:127.0.0.1,DNS:localhost" });
  return { ca: readFileSync(pair.cert) };
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

function replace(text, pattern, replacement) {
  assert.match(text, pattern);
  return text.replace(pattern, replacement);
}

// Returns HAProxy's `command`, its `port`, its `admin` socket and `write(nodes)`, which changes the
// file for a reload. `nodes` have a `port`; `edits` are pairs of a pattern and its replacement.
export async function configureHaproxy(nodes, edits = [], { keepsUser = false } = {}) {
  const name = `haproxy-${++configurations}`;
  const [path, pem, admin, peer] = ["cfg", "pem", "admin", "peer"].map((e) => file(`${name}.${e}`));
  const port = await freePort();
  writeFileSync(pem, trust().ca + readFileSync(pair.key));
  function write(nodes) {
    const each = (rest) =>
      nodes.map((node, i) => `    server node${i + 1} 127.0.0.1:${node.port} ${rest(i + 1)}\n`);
    const changes = [
      [/maxconn \d+/, `maxconn 600\n    stats socket ${admin} level admin expose-fd listeners`],
      [/127.0.0.1:8455/, `unix@${peer}`],
      [/:443,\[::\]:443 v6only ssl crt \S+/, `127.0.0.1:${port} v6only ssl crt ${pem}`],
      ...(keepsUser ? [] : [[/ +user haproxy\n +group haproxy\n +chroot \S+\n/, ""]]),
      [/log \/dev\/log local0/, `log stderr local0 ${keepsUser ? "info" : "emerg"}`],
      [/( +server .* id \d+\n)+/, each((id) => `id ${id}`).join("")],
      [/( +server .* check\n)+/, each(() => "check").join("")],
      ...edits,
    ];
    const shipped = readFileSync(join(root, "deploy/haproxy.cfg"), "utf8");
    writeFileSync(
      path,
      changes.reduce((text, change) => replace(text, ...change), shipped),
    );
  }
  write(nodes);
  return { command: [tool("haproxy"), "-db", "-f", path], port, admin, write };
}

export const untilServing = (port) =>
  until(() =>
    get(`https://127.0.0.1:${port}/healthz`, trust()).then(
      ({ status }) => status === 200,
      () => false,
    ),
  );
