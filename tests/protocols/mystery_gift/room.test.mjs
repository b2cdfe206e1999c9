// Console models behind libirrelay and real stand-ins, through a real relay and a delayed line.
import assert from "node:assert/strict";
import test from "node:test";
import { proxy } from "../../relay/helpers.mjs";
import { start, startLag, startRelay } from "../../support/harness.mjs";

const KRIS = /saved 0112348a918892[0-9a-f]{26}059b212b0000ff/;
const ETHAN = /saved 01beef849387808d[0-9a-f]{24}0e9e0a2b63370910211c1000ff/;

const model = (t, ...args) => start(t, "mystery_gift_console", args);

for (const [starter, listener, errors] of [
  ["rewinds", "rewinds", 0],
  ["pauses", "pauses", 0],
  ["rewinds", "dongle", 0],
  ["real", "rewinds", 0],
  ["dongle", "dongle", 1],
]) {
  test(`a gift from a console that is "${starter}" to one that is "${listener}"`, async (t) => {
    const url = (await startLag(t, await startRelay(t), 50, 10)).room("gift");
    const [kris, ethan] = await Promise.all([
      model(t, url, "kris", starter).succeeds(),
      model(t, url, "ethan", listener).succeeds(),
    ]);
    assert.match(kris.stdout, ETHAN);
    assert.match(ethan.stdout, KRIS);
    assert.match(kris.stdout, new RegExp(`errors ${errors} `));
    assert.match(ethan.stdout, /errors 0 /);
  });
}

test("a gift gets across a line that drops as each record arrives", async (t) => {
  const relay = await startRelay(t);
  const toLose = new Set(["849387808d", "0e9e0a2b6337"]); // ETHAN's name, and his party
  const line = await proxy(t, relay, (near, far) => {
    near.pipe(far);
    far.on("data", (bytes) => {
      const lost = [...toLose].find((hex) => bytes.includes(hex, 0, "hex"));
      if (toLose.delete(lost)) [near, far].forEach((socket) => socket.destroy());
      else near.write(bytes);
    });
  });
  const [kris, ethan] = await Promise.all([
    model(t, line.room("gift"), "kris", "pauses").succeeds(),
    model(t, relay.room("gift"), "ethan", "pauses").succeeds(),
  ]);
  assert.match(kris.stdout, ETHAN);
  assert.match(ethan.stdout, KRIS);
  assert.equal(toLose.size, 0);
});

test("a watcher sees who gave what", async (t) => {
  const url = (await startRelay(t)).room("gift");
  const kris = model(t, url, "kris", "rewinds");
  await kris.says(/joined/);
  const watcher = start(t, "irrelay", ["watch", url, "--json"]);
  await Promise.all([kris.succeeds(), model(t, url, "ethan", "rewinds").succeeds()]);
  await watcher.says(/"side":"A".*KRIS offers a decoration/);
  await watcher.says(/"side":"B".*ETHAN's party: No. 158 at level 14/);
  await watcher.says(/"kind":"commit"/);
});

test("an unterminated name is refused, and both players are told", async (t) => {
  const url = (await startRelay(t)).room("gift");
  const pair = [model(t, url, "kris", "rewinds", "forged"), model(t, url, "ethan", "rewinds")];
  for (const program of pair) {
    await program.says(/refused a trainer's name that is not terminated/);
  }
});
