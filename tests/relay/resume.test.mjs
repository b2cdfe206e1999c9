import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { capture, scratch, start, startRelay } from "../support/harness.mjs";
import { CAN, greet, join, joinPair } from "../support/wire.mjs";
import { countBrokenUnits, decode, metric, proxy, readEdges, relayFile } from "./helpers.mjs";

const CUTS = Number(process.env.IRRELAY_CUTS ?? 1000);
const ROOMS_AT_ONCE = 4;
const ROOMY = [
  ...["--quiet", "--grace", 300, "--max-per-address", 1e4],
  ...["--connect-rate", 1e5, "--message-rate", 1e6, "--byte-rate", 1e9],
];

// Cuts a client's connections after a random number of bytes, so mostly inside a message, and
// some in the handshake. Half the time the relay is not told, as when a router forgets a line.
// The first connection lives until the client has joined.
function cutter(t, relay, seed, meanBytes) {
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const HANDSHAKE_BYTES = 600;
  let isFirst = true;
  return proxy(t, relay, (near, far) => {
    const spared = isFirst ? 3 * HANDSHAKE_BYTES : random() < 0.9 ? HANDSHAKE_BYTES : 0;
    // One connection in eight is long enough for the largest message.
    let budget = spared - Math.log(random()) * meanBytes * (random() < 0.125 ? 20 : 1);
    const tellsRelay = random() < 0.5;
    isFirst = false;
    const copy = (to) => (chunk) => {
      if (budget < 0) return;
      to.write(chunk.subarray(0, budget));
      budget -= chunk.length;
      if (budget >= 0) return;
      near.end();
      if (tellsRelay) far.end();
    };
    near.on("data", copy(far));
    far.on("data", copy(near));
  });
}

// Runs `exchange(first URL, second URL)` over and over, until enough cuts have been resumed.
async function cutUntilDone(t, meanBytes, exchange) {
  const relay = await startRelay(t, ROOMY);
  let count = 0;
  const worker = async () => {
    while ((await metric(relay, "resumes_total")) < CUTS) {
      const number = ++count;
      const fronts = [0, 1].map((i) => cutter(t, relay, 7919 * (2 * number + i) ** 2, meanBytes));
      await exchange(...(await Promise.all(fronts)).map((front) => front.room(`cut-${number}`)));
    }
  };
  await Promise.all(Array.from({ length: ROOMS_AT_ONCE }, worker));
  assert.equal(await metric(relay, "joins_total"), 2 * count);
  t.diagnostic(`${await metric(relay, "resumes_total")} resumes in ${count} exchanges`);
}

test("cuts on the rollback link lose, repeat and reorder nothing", (t) =>
  cutUntilDone(t, 1500, (...urls) =>
    Promise.all(urls.map((url) => start(t, "courier", [url, 500]).succeeds())),
  ));

test("cuts on the stream link leave every unit intact", async (t) => {
  const path = capture("mg-basic-a-starts.edges");
  const [original, units] = [readEdges(path), await decode(path)];
  await cutUntilDone(t, 400, async (recorderUrl, senderUrl) => {
    const out = await relayFile(t, recorderUrl, senderUrl, path);
    assert.equal(countBrokenUnits(original, readEdges(out), units), 0);
  });
});

test("cuts on the stand-in link do not disturb a file transfer between console models", (t) => {
  const model = "gb_kiss_console";
  const file = capture("plain.gbf");
  const folder = scratch();
  let count = 0;
  return cutUntilDone(t, 200, async (senderUrl, receiverUrl) => {
    const out = folder(`${++count}.gbf`);
    await Promise.all([
      start(t, model, [senderUrl, "send", file]).succeeds(),
      start(t, model, [receiverUrl, "receive", out]).succeeds(),
    ]);
    assert.deepEqual(readFileSync(out), readFileSync(file));
  });
});

test("a seat is kept for its token, and what it missed is sent again", async (t) => {
  const url = (await startRelay(t, ROOMY)).room("back");
  const [a, b] = await joinPair(t, url);
  await b.settle();
  b.answers = false;
  await b.settle();
  const [ack, sent] = [b.received, b.sent];
  b.socket.terminate();
  await a.room((room) => room.fields(17).number(2) === 1);
  a.sendLink(0, Buffer.from("while you were out"));

  const resumeToken = b.welcome.text(4);
  const stranger = await join(t, url, { abilities: CAN.REWIND, resumeToken, instance: "third" });
  assert.deepEqual([stranger.seat, stranger.welcome.number(2)], [2, 0]);
  const tooFar = await greet(t, url, { instance: "second", resumeToken, ack: 1e6 });
  assert.equal((await tooFar.closed).code, 4014);

  const back = await join(t, url, { instance: "second", resumeToken, ack, answers: false });
  assert.deepEqual([back.seat, back.welcome.number(2), back.welcomeAck], [1, 1, sent]);
  assert.equal(String(await back.nextLink()), "while you were out");
});

test("a forged token resumes nothing, and a lost WELCOME costs no second seat", async (t) => {
  const url = (await startRelay(t)).room("forged");
  const first = await join(t, url, { instance: "same" });
  const second = await join(t, url, { instance: "same", resumeToken: "a".repeat(26) });
  assert.deepEqual([second.seat, second.welcome.number(2)], [0, 0]);
  assert.equal((await first.closed).code, 4021);
});

test("a client notices a dead line by itself, and resumes", async (t) => {
  const lines = [];
  const front = await proxy(t, await startRelay(t), (near, far) => {
    lines.push(far);
    near.pipe(far).pipe(near);
  });
  const out = scratch()("heard.edges");
  const recorder = start(t, "irrelay", ["record", front.room("dead"), out, "--silence", "1"]);
  await recorder.says(/link: none/);
  lines.forEach((far) => far.unpipe().pause());
  await recorder.says(/timed out after 1 s. Reconnecting[^]*nothing was lost/);
});

test("after a restart both meet again in their seats, and the exchange fails cleanly", async (t) => {
  const [old, fresh] = [
    await startRelay(t, ["--message-rate", "10000000", "--byte-rate", "1000000000"]),
    await startRelay(t),
  ];
  const front = await proxy(t, old);
  const recorders = [];
  for (const name of ["first", "second"]) {
    const args = ["record", front.room("again"), scratch()("x.edges"), "--name", name];
    recorders.push(start(t, "irrelay", args));
    await recorders.at(-1).says(/joined/);
  }
  const couriers = [0, 1].map(() => start(t, "courier", [front.room("busy"), 1e9]));
  for (const program of couriers) await program.says(/carrying/);

  front.target = fresh;
  await old.stop("SIGKILL");
  for (const recorder of recorders)
    await recorder.says(/rejoined[^]*seats: first, second; link: stream/);
  for (const program of couriers) {
    assert.equal((await program.ended).status, 1);
    assert.match(program.stderr, /the link ended after/);
  }
});
