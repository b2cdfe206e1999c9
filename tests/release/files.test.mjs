// Files that the release wrote or shipped, read by today's programs.
import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { describe, it } from "node:test";
import { build, jsonLines, run, scratch, startRelay } from "../support/harness.mjs";
import { assertKept, released, unitFacts } from "./fixtures.mjs";

const stored = (name) => released(`files/${name}`);
const file = scratch();

async function output(program, args) {
  const { status, stdout, stderr } = await run(program, args);
  assert.equal(status, 0, stderr);
  return stdout;
}

// NAME.jsonl holds what the release decoded from NAME.
for (const expected of readdirSync(stored("")).filter((name) => name.endsWith(".jsonl"))) {
  const name = expected.replace(/\.jsonl$/, "");
  it(`${name} decodes to the same units`, async () => {
    const then = jsonLines(readFileSync(stored(expected), "utf8"));
    const now = jsonLines(await output("irrelay", ["decode", "--json", stored(name)]));
    assert(then.length > 0);
    assertKept(now.map(unitFacts), then.map(unitFacts));
  });
}

it("a profile keeps every value", async () => {
  const settings = (text) => text.match(/^\w.* = .*/gm);
  const now = settings(await output("irrelay", ["profile", stored("changed.profile")]));
  const then = settings(readFileSync(stored("changed.profile"), "utf8"));
  assert.deepEqual(
    then.filter((line) => !now.includes(line)),
    [],
  );
});

it("the relay starts with the released configuration", (t) =>
  startRelay(t, ["--config", stored("irrelayd.conf")]));

const skip = !existsSync(`${build}/bin/irrelay-play`) && "irrelay-play was not built";
describe("saves", { skip }, () => {
  const ROMS_OWN_BYTES = 16; // which the test ROMs write at every start

  async function reopen(name, rom, memoryBytes) {
    writeFileSync(file(name), readFileSync(stored(name)).fill(0, 0, ROMS_OWN_BYTES));
    const args = ["--headless", "--frames", 10, "--save", file(name)];
    await output("irrelay-play", [`${build}/roms/${rom}`, ...args]);
    const [now, then] = [file(name), stored(name)].map((path) => readFileSync(path));
    const memory = (save) => save.subarray(ROMS_OWN_BYTES, memoryBytes);
    assert.equal(now.length, then.length);
    assert.deepEqual(memory(now), memory(then));
    return now;
  }

  it("a HuC-1's keeps its memory", () => reopen("plain.sav", "probe_huc1.gb", 8192));
  it("a HuC-3's keeps its memory and its shape", () => reopen("huc3.sav", "probe_huc3.gb", 8192));
  it("a GBA's keeps its memory", () => reopen("gba.sav", "gate.gba", 32768));

  it("an MBC3's keeps its memory, and the game reads the clock that was stopped in it", async () => {
    const save = await reopen("clock.sav", "probe.gbc", 8192);
    const [seconds, minutes, hours, days] = save.subarray(2);
    assert.deepEqual([days, hours, minutes, seconds], [5, 10, 20, 0]);
  });
});
