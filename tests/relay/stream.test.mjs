import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join as joinPath } from "node:path";
import { describe, test } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import {
  capture,
  jsonLines,
  root,
  run,
  scratch,
  start,
  startLag,
  startRelay,
} from "../support/harness.mjs";
import { fields, join, nowNs, readFields, readSpan, ROLE, span, TYPE } from "../support/wire.mjs";
import { contentOf, countBrokenUnits, decode, readEdges, relayFile } from "./helpers.mjs";

const MS = 1e6;
const pulse = (ns) => [true, false].map((on) => ({ ns: ns + (on ? 0 : 50000), side: 0, on }));

// A watcher is given each batch as soon as the relay has it, so it sees what a receiver without a
// buffer would: this replays every batch from the moment it came, or straight after the last.
async function replayOnArrival(watcher, count) {
  const edges = [];
  while (edges.length < count) {
    const { body, arrivedNs } = await watcher.next(TYPE.TRACE);
    const batch = readSpan(body);
    const startNs = Math.max(arrivedNs, edges.at(-1)?.ns ?? 0);
    edges.push(...batch.map((edge) => ({ ...edge, ns: startNs + edge.ns - batch[0].ns })));
  }
  return edges;
}

const brokenOnArrival = [];

describe("across 100 ms of round trip and 40 ms of jitter", { concurrency: true }, () => {
  for (const [name, side] of [
    ["mg-basic-a-starts"],
    ["mg-basic-a-starts", "B"],
    ["mg-fail-partner-vanishes"],
    ["tcg-pop-a-starts"],
    ["tcg-send-deck", "A"],
    ["kiss-file-plain"],
    ["kiss-file-icon-history", "A"],
  ]) {
    test(`${name} ${side ?? "whole"} arrives intact`, async (t) => {
      const url = (await startLag(t, await startRelay(t), 100, 40)).room("far");
      const path = capture(`${name}.edges`);
      const args = side ? ["--side", side] : [];
      const original = readEdges(path).filter((edge) => !side || "AB"[edge.side] === side);
      const units = await decode(path, ...args);
      const watcher = await join(t, url, { role: ROLE.WATCHER });

      const out = await relayFile(t, url, url, path, args);
      assert.equal(countBrokenUnits(original, readEdges(out), units), 0);

      const naive = await replayOnArrival(watcher, original.length);
      const broken = countBrokenUnits(original, naive, units);
      t.diagnostic(`${original.length} edges; on arrival ${broken} of ${units.length} units break`);
      brokenOnArrival.push(broken);
    });
  }

  test("a gate's frames arrive with every chip", async (t) => {
    const url = (await startLag(t, await startRelay(t), 100, 40)).room("far");
    const path = joinPath(root, "tests/gate-vectors/battle-chip-gate.txt");
    const chips = async (file) =>
      contentOf((await decode(file)).filter(({ kind }) => kind === "chip"));
    const expected = await chips(path);
    assert(expected.length > 3);
    assert.deepEqual(await chips(await relayFile(t, url, url, path)), expected);
  });
});

// Not in each case: a sender that a busy machine held up may send a short capture in one batch.
test("replaying those captures on arrival would have broken them", () => {
  assert(brokenOnArrival.filter(Boolean).length > brokenOnArrival.length / 2, `${brokenOnArrival}`);
});

test("the LED is turned off when its sender vanishes", async (t) => {
  const url = (await startRelay(t, ["--grace", "0"])).room("lit");
  const [receiver, sender] = [await join(t, url), await join(t, url)];
  sender.send(TYPE.SIGNAL, span([{ ns: MS, side: 1, on: true }], 3 * MS));
  await sender.settle();
  assert.deepEqual(await receiver.settle(TYPE.PLAY), []);
  sender.socket.terminate();
  const [on, off, ...rest] = readSpan((await receiver.next(TYPE.PLAY)).body);
  assert.deepEqual([on.on, off.on, off.ns - on.ns, rest], [true, false, 2 * MS, []]);
  assert.match(readFields((await receiver.next(TYPE.NOTICE)).body).text(2), /ended inside a unit/);
});

test("the buffer follows each receiver's own jitter", async (t) => {
  const url = (await startRelay(t)).room("jitter");
  const [steady, sender] = [await join(t, url), await join(t, url)];
  const shaky = await join(t, url, { answers: false });
  // The second ping is answered as if it had taken 800 ms longer on its way out.
  for (const delayMs of [0, 800]) {
    await shaky.settle(TYPE.PING);
    const { stamp } = await shaky.next(TYPE.PING);
    await delay(delayMs);
    shaky.send(TYPE.PONG, fields({ 1: stamp }));
  }
  await shaky.settle();
  const sentNs = nowNs();
  sender.send(TYPE.SIGNAL, span(pulse(MS), 5000 * MS));
  const waitOf = async (client) => readSpan((await client.next(TYPE.PLAY)).body)[0].ns - sentNs;
  assert((await waitOf(steady)) > 0);
  assert((await waitOf(shaky)) > 700 * MS);
});

test("a watcher gets the units live, and a late one gets the same from the history", async (t) => {
  const url = (await startRelay(t)).room("seen");
  const path = capture("tcg-send-card.edges");
  const expected = contentOf(await decode(path));
  const all = new RegExp(`^(?:.*\\n){${expected.length}}`);
  const early = start(t, "irrelay", ["watch", url, "--json"]);
  await early.says(/joined/);
  await start(t, "irrelay", ["send", url, path]).succeeds();
  const late = start(t, "irrelay", ["watch", url, "--json"]);
  for (const watcher of [early, late]) {
    await watcher.says(all);
    assert.deepEqual(contentOf(jsonLines((await watcher.stop()).stdout)), expected);
  }
});

test("two senders at once are recorded as two sides, and --idle ends it", async (t) => {
  const url = (await startRelay(t)).room("two");
  const out = scratch()("both.edges");
  const senders = [await join(t, url), await join(t, url)];
  const recorder = start(t, "irrelay", ["record", url, out, "--idle", "0"]);
  await recorder.says(/joined/);
  recorder.child.kill("SIGSTOP");
  for (const sender of senders) {
    sender.send(TYPE.SIGNAL, span(pulse(MS), 5000 * MS));
    await sender.settle();
  }
  recorder.child.kill("SIGCONT");
  await recorder.succeeds();
  assert.deepEqual(
    readEdges(out)
      .map(({ side }) => side)
      .sort(),
    [0, 0, 1, 1],
  );
});

test("a recording without a signal leaves the old file alone", async (t) => {
  const out = scratch()("old.edges");
  writeFileSync(out, "precious");
  const recorder = start(t, "irrelay", ["record", (await startRelay(t)).room("none"), out]);
  await recorder.says(/joined/);
  const { status, stderr } = await recorder.stop();
  assert.deepEqual([status, readFileSync(out, "utf8")], [1, "precious"]);
  assert.match(stderr, /no signal came/);
});

test("a bad file is refused by its line before anything is sent", async (t) => {
  const relay = await startRelay(t);
  const file = scratch();
  writeFileSync(file("bad.edges"), "# format: ir-edges 1\n10 A 1\n20 A 0\n5 A 1\n");
  const { status, stderr } = await run("irrelay", ["send", relay.room("x"), file("bad.edges")]);
  assert.equal(status, 1);
  assert.match(stderr, /(line |:)4/);
  assert.doesNotMatch(stderr, /joined/);
  const unwritable = await run("irrelay", ["record", relay.room("x"), file("no/such.edges")]);
  assert.deepEqual([unwritable.status, existsSync(file("no"))], [1, false]);
});
