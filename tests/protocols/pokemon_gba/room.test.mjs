// The test ROM in real irrelay-play processes, through a real relay and a delayed line. Its header
// is not a Pokémon game's, so it is known by its handshake.
import assert from "node:assert/strict";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, it } from "node:test";
import { make, rom, until } from "../../play/players.mjs";
import { jsonLines, run, scratch, start, startLag, startRelay } from "../../support/harness.mjs";

const PARTY_OFFSET = 160;
const RESULTS_OFFSET = 1020;

// Each side's blocks from the capture, in the order of club_records_t.
const capture = new URL("gen3-trade.edges", import.meta.url).pathname;
const units = jsonLines((await run("irrelay", ["decode", "--json", capture])).stdout);
function recordsOf(side) {
  const blocks = units.filter((unit) => unit.kind === "block" && unit.side === side);
  const wanted = [blocks[0], blocks[1], ...blocks.slice(3, 8)];
  return Buffer.from(wanted.map((block) => block.data).join(""), "hex");
}

function visit(t, url, seat, { args = [], change = () => {} } = {}) {
  const before = Buffer.alloc(32768);
  recordsOf(seat).copy(before);
  change(before);
  const save = scratch()("club.sav");
  writeFileSync(save, before);
  const player = start(t, "irrelay-play", [
    ...[rom("cable_club.gba"), "--headless", "--room", url, "--seat", seat, "--wait-for", 2],
    ...["--save", save, "--keys", make("keys", "30 A 5\n"), ...args],
  ]);
  async function ends() {
    const results = () => readFileSync(save).subarray(RESULTS_OFFSET);
    await until(player, () => results()[1] || results()[2]);
    const [commits, error] = results();
    return { commits, error, party: readFileSync(save).subarray(PARTY_OFFSET, PARTY_OFFSET + 100) };
  }
  return { player, save, before, ends };
}

const firstOf = ({ before }) => before.subarray(PARTY_OFFSET, PARTY_OFFSET + 100);
const farRoom = async (t) => (await startLag(t, await startRelay(t), 50, 10)).room("club");

async function assertTraded(a, b) {
  assert.deepEqual(await a.ends(), { commits: 1, error: 0, party: firstOf(b) });
  assert.deepEqual(await b.ends(), { commits: 1, error: 0, party: firstOf(a) });
}

describe("the Cable Club in a room", { concurrency: true, timeout: 300_000 }, () => {
  it("trades, shows a watcher what, and keeps the save from before", async (t) => {
    const url = await farRoom(t);
    const a = visit(t, url, "A");
    await a.player.says(/joined/);
    const watcher = start(t, "irrelay", ["watch", url]);
    await assertTraded(a, visit(t, url, "B"));
    await watcher.says(/BORIS offers PUDDLE.*ALICE offers SPARKY.*commit/s);
    const kept = readdirSync(dirname(a.save)).filter((name) => name.endsWith(".kept"));
    assert.equal(kept.length, 1);
    assert.deepEqual(readFileSync(join(dirname(a.save), kept[0])), a.before);
  });

  it("trades between consoles that cannot pause", async (t) => {
    const url = await farRoom(t);
    const options = { args: ["--no-pause"] };
    await assertTraded(visit(t, url, "A", options), visit(t, url, "B", options));
  });

  it("refuses a Bad Egg, and leaves the save as it was", async (t) => {
    const url = await farRoom(t);
    visit(t, url, "A", { change: (save) => (save[PARTY_OFFSET + 28] ^= 1) });
    const victim = visit(t, url, "B");
    assert.deepEqual(await victim.ends(), { commits: 0, error: 1, party: firstOf(victim) });
    await victim.player.says(/refused a Bad Egg/);
  });
});
