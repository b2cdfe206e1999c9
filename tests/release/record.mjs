// Records the conversations from a release, by hand and once: node record.mjs BUILD_FOLDER
// The folder holds that release built with the test preset. See README.md.
import { once } from "node:events";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import WebSocket, { WebSocketServer } from "ws";
import { scratch, start, startRelay, withCleanUp } from "../support/harness.mjs";
import { TYPE } from "../support/wire.mjs";
import { conversations } from "./conversations.mjs";
import { released } from "./fixtures.mjs";

// Programs that stay go on for so long, until the relay's figures and final frames have passed.
const LINGER_MS = 600;

const [folder, ...names] = process.argv.slice(2);
const env = { ...process.env, LD_LIBRARY_PATH: join(folder, "lib") };

// Stands between one program and the relay. `joined` resolves with its first ROOM.
async function tap(t, relay, note) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  t.after(() => server.close());
  server.on("connection", (near, request) => {
    const far = new WebSocket(`ws://${relay.address}${request.url}`, near.protocol);
    const opened = once(far, "open");
    near.on("message", async (bytes) => {
      await opened;
      note(">", bytes);
      far.send(bytes);
    });
    far.on("message", (bytes) => {
      note("<", bytes);
      near.send(bytes);
      if (bytes[0] === TYPE.ROOM) server.emit("joined");
    });
    near.on("close", () => far.close(1000));
    far.on("close", () => near.close(1000));
  });
  await once(server, "listening");
  return { port: server.address().port, joined: once(server, "joined") };
}

async function record(t, name) {
  const relay = await startRelay(t, [], folder);
  const [lines, running, file] = [[], [], scratch()];
  for (const [index, part] of conversations[name].entries()) {
    const note = (way, bytes) => lines.push(`${index} ${way} ${bytes.toString("hex")}\n`);
    const { port, joined } = await tap(t, relay, note);
    const path = part.name.includes("/") ? part.name : join(folder, "bin", part.name);
    const url = `ws://127.0.0.1:${port}/r/${part.room ?? name}`;
    running.push([part, start(t, path, part.args(url, file), { env })]);
    await joined;
  }
  for (const [part, program] of running) {
    if (part.done) await program.says(part.done);
    if (!part.stays) await program.succeeds();
    if (part.writes) copyFileSync(file(part.writes), released(`files/${part.writes}`));
  }
  await sleep(LINGER_MS);
  writeFileSync(released(`wire/${name}.txt`), lines.join(""));
}

for (const name of names.length ? names : Object.keys(conversations)) {
  await withCleanUp((t) => record(t, name));
}
