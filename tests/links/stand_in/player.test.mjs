// The stand-in link between two irrelay-play processes, with our own Mystery Gift program.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { proxy } from "../../relay/helpers.mjs";
import { build, jsonLines, scratch, start, startLag, startRelay } from "../../support/harness.mjs";

// The save holds the player's own records, those received, a count of errors and a flag.
const RECORDS = 58;
const ERRORS = 2 * RECORDS;
const DONE = ERRORS + 1;

const records = (player, party) => {
  const bytes = Buffer.alloc(RECORDS);
  bytes.write(player, 0, "hex");
  bytes.write(party, 20, "hex");
  return bytes;
};
const KRIS = records("0112348a9188925050505050505003010b", "059b212b0000ff");
const ETHAN = records("01beef849387808d505050505050110000", "0e9e0a2b63370910211c1000ff");
const UNTERMINATED = records("011234" + "80".repeat(11), "ff");

const every = (frames, key) =>
  Array.from({ length: 2000 }, (_, i) => `${(i + 1) * frames} ${key} 3\n`).join("");
const ONE_PRESS = "20 A 3\n";
const PATIENCE_S = 8; // more than any wait but the one that a test brings about

function rom(known) {
  const bytes = readFileSync(join(build, "roms/gift.gb"));
  if (known) {
    bytes.write("PM_CRYSTAL", 0x134);
    bytes[0x14d] = bytes.subarray(0x134, 0x14d).reduce((sum, byte) => sum - byte - 1, 0);
  }
  return bytes;
}

const file = scratch();
let players = 0;

function play(t, url, { own, keys = "", args = [], known = true, patience = 600 }) {
  const id = players++;
  const before = Buffer.concat([own, Buffer.alloc(8192 - RECORDS)]);
  writeFileSync(file(`${id}-gift.gb`), rom(known));
  writeFileSync(file(`${id}-gift.sav`), before);
  writeFileSync(file(`${id}-keys`), keys);
  const program = start(t, "irrelay-play", [
    ...[
      file(`${id}-gift.gb`),
      "--headless",
      "--room",
      url,
      "--wait-for",
      2,
      "--patience",
      patience,
    ],
    ...[
      "--save",
      file(`${id}-gift.sav`),
      "--keys",
      file(`${id}-keys`),
      "--stats",
      file(`${id}-stats`),
      ...args,
    ],
  ]);
  const save = () => readFileSync(file(`${id}-gift.sav`));
  return Object.assign(program, {
    async receives(expected, errors = 0) {
      await program.says(/Exchanged gifts/);
      while (!save()[DONE]) await sleep(20);
      assert.deepEqual(save().subarray(RECORDS, ERRORS), expected);
      if (errors !== null) assert.equal(save()[ERRORS], errors);
    },
    async quits() {
      await program.stop();
      return {
        stats: JSON.parse(readFileSync(file(`${id}-stats`))),
        untouched: save().equals(before),
      };
    },
  });
}

async function pair(t, kris = {}, ethan = {}, roundTripMs = 100) {
  const relay = await startRelay(t);
  const url = (await startLag(t, relay, roundTripMs / 2, 10)).room("gift");
  return [
    play(t, url, { own: KRIS, keys: ONE_PRESS, ...kris }),
    play(t, url, { own: ETHAN, ...ethan }),
  ];
}

// The head of a LINK message, then the stand-in channel, an epoch and the kind "commit".
const COMMIT = /20ff(?:(?:[89a-f].)*[0-7].){3}01[0-7].03/;

// A line that stalls for `ms`, once, just as the relay gives the word to commit.
async function stallingLine(t, relay, ms) {
  const line = await proxy(t, relay, (near, far) => {
    near.pipe(far);
    far.on("data", async (bytes) => {
      if (!line.hasStalled && COMMIT.test(bytes.toString("hex"))) {
        far.pause();
        line.hasStalled = await sleep(ms, true);
      }
      near.write(bytes);
      far.resume();
    });
  });
  return line;
}

const noPause = { args: ["--no-pause"] };

describe("irrelay-play on the stand-in link", { concurrency: 3 }, () => {
  it("the cartridge's header picks the link, and both emulators look ahead", async (t) => {
    const [kris, ethan] = await pair(t);
    await Promise.all([kris.receives(ETHAN), ethan.receives(KRIS)]);
    for (const player of [kris, ethan]) {
      const { stats } = await player.quits();
      assert.equal(stats.link, "stand-in");
      assert.deepEqual([stats.exchanges, stats.failed_exchanges, stats.rollbacks], [1, 0, 1]);
      assert(stats.exchange_ms > 0);
    }
  });

  it("the first signal picks the link for an unknown game", async (t) => {
    // The first try begins on another link, and the change of link may break it.
    const unknown = { known: false, keys: every(31, "B") };
    const [kris, ethan] = await pair(
      t,
      { ...unknown, keys: unknown.keys + every(60, "A") },
      unknown,
    );
    await Promise.all([kris.receives(ETHAN, null), ethan.receives(KRIS, null)]);
  });

  it("a starter that cannot pause needs one pass", async (t) => {
    const [kris, ethan] = await pair(t, noPause);
    await Promise.all([kris.receives(ETHAN), ethan.receives(KRIS)]);
    const { stats } = await kris.quits();
    assert.deepEqual([stats.waited_ms, stats.rollbacks], [0, 0]);
  });

  it("a console gets its gift although the partner has had theirs and left", async (t) => {
    const [kris, ethan] = await pair(t, {}, noPause, 0);
    await ethan.says(/Exchanged gifts/);
    await ethan.quits();
    await kris.receives(ETHAN);
  });

  it("two that cannot pause need two passes, and one of them sees an error", async (t) => {
    const [kris, ethan] = await pair(t, { ...noPause, keys: ONE_PRESS + every(30, "B") }, noPause);
    await Promise.all([kris.receives(ETHAN, 1), ethan.receives(KRIS, 0)]);
    for (const player of [kris, ethan]) assert.match(player.stderr, /takes two passes/);
  });

  it("a refusal reaches both players and leaves both saves untouched", async (t) => {
    const both = await pair(t, { own: UNTERMINATED }, noPause);
    for (const player of both) await player.says(/refused a trainer's name that is not termin/);
    for (const player of both) assert((await player.quits()).untouched);
  });

  it("--trust lifts the guard", async (t) => {
    const [kris, ethan] = await pair(t, { own: UNTERMINATED }, { args: ["--trust"] });
    await Promise.all([kris.receives(ETHAN), ethan.receives(UNTERMINATED)]);
  });

  it("a partner that freezes holds the game up for no longer than --patience", async (t) => {
    const url = (await startRelay(t)).room("gift");
    const ethan = play(t, url, { own: ETHAN });
    await ethan.says(/seat A/);
    ethan.child.kill("SIGSTOP");
    try {
      const kris = play(t, url, {
        own: KRIS,
        keys: ONE_PRESS,
        patience: 0.2,
        args: ["--frames", 60],
      });
      assert.match((await kris.succeeds()).stderr, /kept waiting for too long/);
      assert((await kris.quits()).untouched);
    } finally {
      ethan.child.kill("SIGCONT");
    }
  });

  it("a game that is ready to commit waits for the word beyond --patience", async (t) => {
    const relay = await startRelay(t);
    const line = await stallingLine(t, relay, 1000 * (PATIENCE_S + 1));
    const kris = play(t, line.room("gift"), { own: KRIS, keys: ONE_PRESS, patience: PATIENCE_S });
    const ethan = play(t, relay.room("gift"), { own: ETHAN });
    const [outcome] = await kris.says(/Exchanged gifts|kept waiting/);
    assert.equal(outcome, "Exchanged gifts");
    await Promise.all([kris.receives(ETHAN), ethan.receives(KRIS)]);
    assert(line.hasStalled);
  });

  it("a player who quits in mid-exchange calls it off", async (t) => {
    const [kris, ethan] = await pair(t, noPause, noPause);
    await kris.says(/Press A to dismiss it/);
    await kris.quits();
    await ethan.says(/quit before the exchange was over/);
    assert((await ethan.quits()).untouched);
  });

  it("watchers get each console's light, and nothing that was looked ahead", async (t) => {
    const url = (await startRelay(t)).room("gift");
    const kris = play(t, url, { own: KRIS, keys: ONE_PRESS });
    await kris.says(/seat A/);
    const watcher = start(t, "irrelay", ["watch", url, "--json"]);
    await watcher.says(/joined/);
    const ethan = play(t, url, { own: ETHAN });
    await Promise.all([kris.receives(ETHAN), ethan.receives(KRIS)]);
    for (const seat of "AB") {
      await watcher.says(new RegExp(`"side":"B","seat":"${seat}".*"block".*ETHAN's party`));
    }
    const offers = jsonLines((await watcher.stop()).stdout)
      .filter(({ kind, record, seat }) => kind === "block" && record === "player" && seat === "A")
      .map(({ side, name }) => side + name);
    assert.deepEqual(offers, ["BETHAN", "AKRIS"]);
  });
});
