// What the relay's end-to-end tests share.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { connect, createServer } from "node:net";
import { text } from "node:stream/consumers";
import { jsonLines, run, scratch, start } from "../support/harness.mjs";

export const TOLERANCE_NS = 1000;

export function readEdges(path) {
  return [...readFileSync(path, "utf8").matchAll(/^(\d+) ([A-D]) ([01])$/gm)].map((match) => ({
    ns: Number(match[1]),
    side: "ABCD".indexOf(match[2]),
    on: match[3] === "1",
  }));
}

export async function decode(path, ...args) {
  const { status, stdout, stderr } = await run("irrelay", ["decode", path, "--json", ...args]);
  assert.equal(status, 0, stderr);
  return jsonLines(stdout);
}

export const contentOf = (units) => units.map(({ side, kind, data, ok }) => [side, kind, data, ok]);

// Checks that `replayed` has the same edges in the same order, and returns how many units hold an
// interval that has changed.
export function countBrokenUnits(original, replayed, units) {
  const levels = (edges) => edges.map(({ side, on }) => 2 * side + on).join("");
  assert.equal(levels(replayed), levels(original));
  return units.filter((unit) => {
    const shifts = original.flatMap(({ ns }, i) =>
      ns >= unit.t_ns && ns <= unit.end_ns ? [replayed[i].ns - ns] : [],
    );
    assert(shifts.length > 0);
    return Math.max(...shifts) - Math.min(...shifts) > TOLERANCE_NS;
  }).length;
}

// Sends a file from one process to another, and returns the path of what was recorded. The
// recorder is stopped once it has seen the sender leave, which comes after all that was sent.
export async function relayFile(t, recorderUrl, senderUrl, path, args = []) {
  const out = scratch()("heard.edges");
  const recorder = start(t, "irrelay", ["record", recorderUrl, out]);
  await recorder.says(/joined/);
  await start(t, "irrelay", ["send", senderUrl, path, ...args]).succeeds();
  await recorder.says(/link: stream[^]*link: none/);
  recorder.stop();
  await recorder.succeeds();
  return out;
}

export async function get(relay, path, headers = {}) {
  const asked = request(`http://${relay.address}${path}`, { headers, agent: false }).end();
  const [response] = await once(asked, "response");
  return { status: response.statusCode, body: await text(response) };
}

export async function metric(relay, name) {
  const { body } = await get(relay, "/metrics");
  return Number(new RegExp(`^irrelay_${name} (.*)$`, "m").exec(body)[1]);
}

// Listens on a free port for as long as the test lasts. Has `address` and `room(name)`.
export async function serve(t, onConnection) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket)));
    onConnection(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    sockets.forEach((socket) => socket.destroy());
    server.close();
  });
  const address = `127.0.0.1:${server.address().port}`;
  return { address, room: (name) => `ws://${address}/r/${name}`, close: () => server.close() };
}

// A proxy whose `target` can be changed. `tap(near, far)` takes over the copying.
export async function proxy(t, target, tap = (near, far) => near.pipe(far).pipe(near)) {
  const front = await serve(t, (near) => {
    const far = connect({ port: front.target.port, host: "127.0.0.1", noDelay: true });
    far.on("error", () => {}).on("close", () => near.end());
    t.after(() => far.destroy());
    tap(near, far);
  });
  return Object.assign(front, { target });
}
